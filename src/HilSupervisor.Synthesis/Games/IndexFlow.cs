using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using HilSupervisor.Core;
using HilSupervisor.Core.Controllers;
using HilSupervisor.Core.Numerics;

namespace HilSupervisor.Synthesis.Games;

/// <summary>One mode's nominal flow over a period, from grid indices to fractional grid indices.</summary>
internal sealed class IndexFlow
{
    private readonly LaneMatrix matrix,
        size;
    private readonly Vector256<double> offset;

    /// <param name="grid">The grid.</param>
    /// <param name="flow">The flow in real coordinates.</param>
    /// <param name="reach">No successor is more than this many indices from the image.</param>
    public IndexFlow(Grid grid, AffineMap flow, Vector256<double> reach)
    {
        var n = grid.Dimension;
        var image = new double[n];
        flow.Apply(grid.First, image);
        matrix = new LaneMatrix(n, (i, j) => flow[i, j] * grid.Pitch[j] / grid.Pitch[i]);
        size = new LaneMatrix(n, (i, j) => Math.Abs(flow[i, j] * grid.Pitch[j] / grid.Pitch[i]));
        offset = (Lanes.From(image) - grid.InLanes.First) * grid.InLanes.PerPitch;
        Reach = reach;
    }

    public Vector256<double> Reach { get; }

    /// <summary>How the image moves per index along the first axis.</summary>
    public Vector256<double> Slope => matrix.FirstColumn;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector256<double> Image(Vector256<double> index) => matrix.Times(index) + offset;

    /// <summary>
    /// Tries to decide a row of states at once. Images are monotone along it, so its two ends bound them all.
    /// </summary>
    /// <param name="start">The image of the state that bit 0 stands for.</param>
    /// <returns>
    /// Whether every state within <see cref="Reach"/> of the row's images is in the goal, or none; null if some are.
    /// </returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool? AllOrNoneLeadInto(Vector256<double> start, uint states, StateSet goal)
    {
        var near = start + (Slope * BitOperations.TrailingZeroCount(states));
        var far = start + (Slope * BitOperations.Log2(states));
        var least = Vector256.Ceiling(Vector256.MinNative(near, far) - Reach);
        var most = Vector256.Floor(Vector256.MaxNative(near, far) + Reach);
        return !goal.ContainsAny(least, most) ? false
            : goal.ContainsAll(least, most) ? true
            : null;
    }

    /// <summary>
    /// How far the successors of a block with these half-widths can be from its centre's image, with room for rounding.
    /// </summary>
    public Vector256<double> ReachOfBlock(Vector256<double> halfWidths) =>
        size.Times(halfWidths) + Reach + Vector256.Create(0.01);
}
