using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using HilSupervisor.Core;
using HilSupervisor.Core.Controllers;
using HilSupervisor.Core.Numerics;
using HilSupervisor.Core.Plants;
using HilSupervisor.Core.Sets;
using HilSupervisor.Synthesis.Games;

namespace HilSupervisor.Synthesis.Robust;

/// <summary>
/// The robust method's abstraction. A state is the cell that the measurement falls in; its successors are all the
/// cells that the next measurement can fall in, whatever the tolerances and the sensors do.
/// </summary>
internal sealed class CellAbstraction : Abstraction
{
    private readonly StepEnclosure[] enclosures;
    private readonly IndexFlow[] flows;
    private readonly Vector256<double> error,
        half;
    private readonly bool enclosePaths;

    public CellAbstraction(Problem problem, Grid grid)
        : base(grid)
    {
        var n = grid.Dimension;
        enclosePaths = problem.HoldsBetweenSamples;
        error = Lanes.From(new Measurement(problem).StateError);
        half = Lanes.From(n, _ => 0.5);
        enclosures = new StepEnclosure[problem.Plant.ModeCount];
        flows = new IndexFlow[enclosures.Length];
        for (var mode = 0; mode < flows.Length; mode++)
        {
            var enclosure = enclosures[mode] = new StepEnclosure(problem, mode + 1, (grid.InLanes.Pitch * 0.5) + error);
            var radius = enclosure.EndRadius;

            // The radius is convex in the start state, so it is largest at a corner of the grid.
            for (var corner = 0; enclosePaths && corner < 1 << n; corner++)
            {
                enclosure.Enclose(
                    Lanes.From(n, axis => grid.Coordinate(axis, ((corner >> axis) & 1) * (grid.Counts[axis] - 1))),
                    out var end,
                    out _
                );
                radius = Vector256.Max(radius, (end.Upper - end.Lower) * 0.5);
            }

            flows[mode] = new IndexFlow(grid, enclosure.Nominal, ((radius + error) * grid.InLanes.PerPitch) + half);
        }
    }

    public override IReadOnlyList<IndexFlow> Flows => flows;

    public override StateSet StatesIn(Region region) =>
        StateSet.Inside(Grid, region, IsOptimistic ? -enclosures[0].StartRadius : enclosures[0].StartRadius);

    public override uint LeadInto(int mode, Vector256<double> first, uint states, StateSet goal, Corridor corridor) =>
        enclosePaths
            ? LeadIntoByPaths(mode, first, states, goal, corridor)
            : LeadIntoAtSamples(flows[mode], first, states, goal);

    /// <summary>With an exact model, every cell's successors are a box of the same size.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private uint LeadIntoAtSamples(IndexFlow flow, Vector256<double> first, uint states, StateSet goal)
    {
        var start = flow.Image(first);
        var slope = flow.Slope;
        if (flow.AllOrNoneLeadInto(start, states, goal) is { } all)
        {
            return all ? states : 0;
        }

        if (IsOptimistic)
        {
            return MayLeadInto(flow, start, states, goal);
        }

        var good = 0u;
        for (; states != 0; states &= states - 1)
        {
            var bit = BitOperations.TrailingZeroCount(states);
            var image = start + (slope * bit);
            good |= goal.ContainsAll(Vector256.Ceiling(image - flow.Reach), Vector256.Floor(image + flow.Reach))
                ? 1u << bit
                : 0;
        }

        return good;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static uint MayLeadInto(IndexFlow flow, Vector256<double> start, uint states, StateSet goal)
    {
        var good = 0u;
        for (; states != 0; states &= states - 1)
        {
            var bit = BitOperations.TrailingZeroCount(states);
            var image = start + (flow.Slope * bit);
            var touches = goal.ContainsAny(Vector256.Ceiling(image - flow.Reach), Vector256.Floor(image + flow.Reach));
            good |= touches ? 1u << bit : 0;
        }

        return good;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private uint LeadIntoByPaths(int mode, Vector256<double> first, uint states, StateSet goal, Corridor corridor)
    {
        var enclosure = enclosures[mode];
        var flow = flows[mode];
        var grid = Grid.InLanes;
        var start = flow.Image(first);
        var good = 0u;
        for (; states != 0; states &= states - 1)
        {
            // The nominal successor is the cheapest one to try, and most states fail on it.
            var bit = BitOperations.TrailingZeroCount(states);
            var nominal = Vector256.Floor(start + (flow.Slope * bit) + half);
            if (!goal.ContainsAll(nominal, nominal))
            {
                continue;
            }

            enclosure.Enclose(
                grid.First + ((first + Vector256.CreateScalar((double)bit)) * grid.Pitch),
                out var end,
                out var path
            );
            var lower = Vector256.Ceiling(((end.Lower - error - grid.First) * grid.PerPitch) - half);
            var upper = Vector256.Floor(((end.Upper + error - grid.First) * grid.PerPitch) + half);
            good |= corridor.Contains(path) && goal.ContainsAll(lower, upper) ? 1u << bit : 0;
        }

        return good;
    }
}
