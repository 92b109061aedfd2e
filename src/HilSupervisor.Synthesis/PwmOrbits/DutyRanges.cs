using HilSupervisor.Core.Numerics;
using HilSupervisor.Synthesis.PwmModel;

namespace HilSupervisor.Synthesis.PwmOrbits;

/// <summary>
/// The duties around a setpoint. Place n has those from n to n + 1 strides above it. Neighbours share a model, and
/// more of them the further out they are.
/// </summary>
/// <param name="piece">The parts.</param>
/// <param name="setpoint">Their duty.</param>
/// <param name="stride">In duty.</param>
/// <param name="fewest">The places that the nearest models have.</param>
internal sealed class DutyRanges(PieceModel piece, Setpoint setpoint, double stride, int fewest)
{
    private readonly Conduction conduction = new(piece);
    private readonly List<DutyRange> above = [];
    private readonly List<DutyRange> below = [];

    private int ranges;

    public int Built => ranges + conduction.Built;

    public DutyRange this[int place] => place >= 0 ? Find(above, place, 1) : Find(below, -1 - place, -1);

    /// <summary>The voltage of the orbit's valley, in a part of a place.</summary>
    public Interval HeightsAt(int place, Interval share)
    {
        var range = this[place];
        var distances = stride * (place + share);
        return range.HeightAt(distances.Lower).Join(range.HeightAt(distances.Upper));
    }

    /// <summary>One orbit less another, which lies at the same share of its place.</summary>
    public Patch Apart(int from, int to)
    {
        var slope = this[from].Slope;
        for (var place = Math.Min(from, to); place <= Math.Max(from, to); place++)
        {
            slope = slope.Hull(this[place].Slope);
        }

        var distance = (Interval)stride * (from - to);
        return new(distance * slope.I, distance * slope.V);
    }

    private DutyRange Find(List<DutyRange> side, int index, int sign)
    {
        while (side.Count <= index)
        {
            var places = Math.Max(fewest, side.Count / 3);
            var near = sign * side.Count * stride;
            var height = side.Count == 0 ? setpoint.Voltage : side[^1].HeightAt(near);
            var range = new DutyRange(piece, setpoint, near, sign * (side.Count + places) * stride, height, conduction);
            side.AddRange(Enumerable.Repeat(range, places));
            ranges++;
        }

        return side[index];
    }
}
