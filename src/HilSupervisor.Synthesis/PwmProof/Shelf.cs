using HilSupervisor.Core.Numerics;
using HilSupervisor.Synthesis.PwmModel;
using HilSupervisor.Synthesis.PwmSets;

namespace HilSupervisor.Synthesis.PwmProof;

/// <summary>
/// What one set of a <see cref="BandLoop"/> stands for: a place, and a range of its orbits' voltages.
/// </summary>
/// <param name="Place">The pending level.</param>
/// <param name="Heights">The voltage of its orbit's valley.</param>
/// <param name="IsAbsolute">
/// The set holds the voltage itself, and not its distance from the orbit. That keeps it in place through a move whose
/// effect on the orbit is uncertain.
/// </param>
internal sealed record Shelf(Place Place, Interval Heights, bool IsAbsolute)
{
    /// <summary>Where the set's zero is, in volts.</summary>
    public Interval Zero => IsAbsolute ? 0 : Heights;

    /// <summary>For distances from any of its orbits.</summary>
    public PathBounds Path => field ??= PathAt(Heights);

    /// <summary>For distances from its lowest orbit, and from its highest.</summary>
    public (double Orbit, PathBounds Path)[] Ends =>
        field ??= [(Heights.Lower, PathAt(Heights.Lower)), (Heights.Upper, PathAt(Heights.Upper))];

    /// <summary>Holds the distances of a set from its orbits.</summary>
    public Patch Distances(Polygon set)
    {
        var (i, v) = set.Extent;
        return new(i, IsAbsolute ? new(v.Lower - Heights.Upper, v.Upper - Heights.Lower) : v);
    }

    private PathBounds PathAt(Interval heights)
    {
        var course = Place.Range.Course;
        return new(Place.Range, course, heights, heights + course.Ripple.V.Range);
    }
}

/// <summary>A shelf's set, without its model, so that a smaller piece can take it over.</summary>
internal sealed record Shelved(int Place, Interval Heights, bool IsAbsolute, Polygon Set);
