using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using HilSupervisor.Core;
using HilSupervisor.Core.Controllers;
using HilSupervisor.Core.Numerics;
using HilSupervisor.Core.Sets;
using HilSupervisor.Synthesis.Games;

namespace HilSupervisor.Synthesis.Lattices;

/// <summary>
/// The paper's abstraction: states are the multiples of the pitch, and the successors of q are all lattice points
/// within eta of the exact flow from q.
/// </summary>
internal sealed class LatticeAbstraction : Abstraction
{
    private readonly Func<int, double> growth;
    private readonly IndexFlow[] flows;
    private readonly Vector256<double> perReach;

    private LatticeAbstraction(Problem problem, LatticeDesign design, Grid grid, Func<int, double> growth)
        : base(grid)
    {
        this.growth = growth;
        var reach = Lanes.From(grid.Dimension, axis =>
            design.Eta * (1 + LatticeDesign.Guard) * design.Epsilon[axis] / design.Pitch[axis]
        );
        perReach = Lanes.From(grid.Dimension, axis => 1 / reach[axis]);
        flows = [.. problem.Plant.Modes.Select(field => new IndexFlow(grid, field.Flow(problem.Period), reach))];
    }

    public override IReadOnlyList<IndexFlow> Flows => flows;

    /// <summary>The abstraction for the goal's epsilon-contraction, or for its expansion.</summary>
    public static LatticeAbstraction Create(Problem problem, LatticeDesign design, bool expanded, bool pitchIsGiven)
    {
        // Half of the guard on R pays for keeping points that lie on a face, whichever way they round.
        double Growth(int axis) => design.Epsilon[axis] * ((expanded ? 1 : -1) + (LatticeDesign.Guard / 2));
        var safe = problem.Goal.Safe.Bounds.Grow(Growth);
        double[] first = [.. safe.Lower.Select((lower, axis) => Math.Ceiling(lower / design.Pitch[axis]))];
        var counts = GridLimits.Check(
            [
                .. safe.Upper.Select(
                    (upper, axis) => Math.Max(1, Math.Floor(upper / design.Pitch[axis]) - first[axis] + 1)
                ),
            ],
            problem,
            copies: problem.Plant.Dimension == 1 ? 5 : 3,
            pitchIsGiven ? "synthesis.pitch" : "synthesis.epsilon",
            factor =>
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"The pitch must be about {factor:G3} times as large, "
                        + $"which a larger epsilon or period allows; or use method = \"robust\"."
                )
        );
        return new(
            problem,
            design,
            new Grid([.. first.Select((index, axis) => index * design.Pitch[axis])], design.Pitch, counts),
            Growth
        );
    }

    public override StateSet StatesIn(Region region)
    {
        var bounds = region.Bounds.Grow(growth);

        // A hole's faces belong to the hole, so there the guard works the other way.
        var holes = region.Holes.Select(hole =>
            hole.Grow(axis => (Math.Abs(growth(axis)) * LatticeDesign.Guard * Math.Sign(-growth(axis))) - growth(axis))
        );
        return StateSet.Of(
            Grid,
            Grid.InLanes.IndicesWithin(LaneBox.From(bounds)),
            holes.Select(hole => Grid.InLanes.IndicesWithin(LaneBox.From(hole)))
        );
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override uint LeadInto(int mode, Vector256<double> first, uint states, StateSet goal, Corridor corridor)
    {
        var flow = flows[mode];
        var start = flow.Image(first);
        if (flow.AllOrNoneLeadInto(start, states, goal) is { } all)
        {
            return all ? states : 0;
        }

        var good = 0u;
        for (; states != 0; states &= states - 1)
        {
            // The nearest point is always a successor, and the box around the ball holds them all.
            var bit = BitOperations.TrailingZeroCount(states);
            var image = start + (flow.Slope * bit);
            var nearest = Vector256.Round(image);
            var lower = Vector256.Ceiling(image - flow.Reach);
            var upper = Vector256.Floor(image + flow.Reach);
            good |=
                goal.ContainsAll(nearest, nearest)
                && (goal.ContainsAll(lower, upper) || BallIsInside(image, lower, upper, goal))
                    ? 1u << bit
                    : 0;
        }

        return good;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool BallIsInside(Vector256<double> image, Vector256<double> lower, Vector256<double> upper, StateSet goal)
    {
        for (var w = lower[3]; w <= upper[3]; w++)
        {
            for (var z = lower[2]; z <= upper[2]; z++)
            {
                for (var y = lower[1]; y <= upper[1]; y++)
                {
                    for (var x = lower[0]; x <= upper[0]; x++)
                    {
                        var point = Vector256.Create(x, y, z, w);
                        var offset = (point - image) * perReach;
                        offset *= offset;
                        if (offset[0] + offset[1] + offset[2] + offset[3] <= 1 && !goal.ContainsAll(point, point))
                        {
                            return false;
                        }
                    }
                }
            }
        }

        return true;
    }
}
