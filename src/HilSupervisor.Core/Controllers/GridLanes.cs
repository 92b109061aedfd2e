using System.Runtime.Intrinsics;
using HilSupervisor.Core.Numerics;
using HilSupervisor.Core.Sets;

namespace HilSupervisor.Core.Controllers;

/// <summary>
/// A grid's measures in <see cref="Lanes"/>. They are kept apart from it, because no method can be precompiled that
/// takes an object with a vector field.
/// </summary>
internal sealed class GridLanes
{
    public GridLanes(double[] first, double[] pitch, int[] counts)
    {
        First = Lanes.From(first);
        Pitch = Lanes.From(pitch);
        PerPitch = Lanes.From(Numbers.Of(counts.Length, axis => 1 / pitch[axis]));
        LastIndex = Lanes.From(Numbers.Of(counts.Length, axis => counts[axis] - 1));
    }

    public Vector256<double> First { get; }

    public Vector256<double> Pitch { get; }

    public Vector256<double> PerPitch { get; }

    public Vector256<double> LastIndex { get; }

    /// <summary>The range of indices of the points inside a box. It may be empty, or reach past the grid.</summary>
    public LaneBox IndicesWithin(LaneBox box) =>
        new(Vector256.Ceiling((box.Lower - First) * PerPitch), Vector256.Floor((box.Upper - First) * PerPitch));
}
