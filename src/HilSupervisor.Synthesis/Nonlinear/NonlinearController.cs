using System.Globalization;
using HilSupervisor.Core;
using HilSupervisor.Core.Controllers;
using HilSupervisor.Core.Numerics;
using HilSupervisor.Core.Problems;
using HilSupervisor.Core.Sets;
using HilSupervisor.Synthesis.Lattices;
using HilSupervisor.Synthesis.Theory;

namespace HilSupervisor.Synthesis.Nonlinear;

/// <summary>
/// The paper's method for a nonlinear switched system: a lattice abstraction, its controller, and the concretization.
/// </summary>
public sealed class NonlinearController
{
    private const double MostStates = 4e6;

    // The share of the allowed distance to the lattice that goes to integration error.
    private const double IntegrationShare = 0.05;

    private readonly NonlinearSystem system;
    private readonly Grid grid;
    private readonly double epsilon;
    private readonly Decision[] decisions;

    private NonlinearController(NonlinearSystem system, Grid grid, double epsilon, Decision[] decisions)
    {
        this.system = system;
        this.grid = grid;
        this.epsilon = epsilon;
        this.decisions = decisions;
    }

    /// <summary>
    /// Synthesizes a controller whose guarantee holds at the samples, for an exact model and no delay.
    /// </summary>
    /// <param name="system">The vector fields and their Lyapunov function.</param>
    /// <param name="goal">Any of the three goals, in 1 to 4 states.</param>
    /// <param name="period">The sampling period.</param>
    /// <param name="epsilon">The precision; the coarsest valid pitch follows from it.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InputException">
    /// A stated constant is false, the goal is malformed, or the lattice is too large.
    /// </exception>
    /// <exception cref="NoControllerException">The abstraction has no winning state.</exception>
    public static NonlinearController Synthesize(
        NonlinearSystem system,
        Goal goal,
        double period,
        double epsilon,
        CancellationToken cancellation = default
    )
    {
        var n = goal.Safe.Bounds.Dimension;
        double[] constants = [period, epsilon, system.Lipschitz, system.Lo, system.Hi, system.Kappa];
        if (
            n is < 1 or > Plant.MostStates
            || system.Modes.Count is < 1 or > Plant.MostModes
            || !constants.All(value => value > 0 && double.IsFinite(value))
        )
        {
            throw new InputException(
                $"A nonlinear problem needs 1 to {Plant.MostStates} states, 1 to {Plant.MostModes} modes, "
                    + "and a period, an epsilon and constants greater than zero."
            );
        }

        if (ProblemRules.Check(goal, n).FirstOrDefault() is { } objection)
        {
            throw new InputException(objection);
        }

        ClaimCheck.Run(system, goal.Safe.Bounds, epsilon);
        var allowed = QuadraticLyapunov.LargestEta(system.Lo, system.Hi, system.Kappa, period) * epsilon;
        var pitch = Digits.RoundDown(2 * allowed * (1 - (1.01 * IntegrationShare)) / Math.Sqrt(n), 5);
        var inset = epsilon * (1 + LatticeDesign.Guard);
        var safe = goal.Safe.Grow(_ => -inset);
        var target = goal.Target?.Grow(_ => -inset);
        if (safe.Bounds.IsEmpty || target?.IsEmpty == true)
        {
            throw new InputException(
                $"Contracting by epsilon empties the {(safe.Bounds.IsEmpty ? "safe set" : "target")}. "
                    + "Use a smaller epsilon."
            );
        }

        var grid = Lattice(safe.Bounds, pitch);
        var eta = pitch * Math.Sqrt(n) / 2 * (1 + LatticeDesign.Guard);

        // One more state, which is unsafe, stands for all the lattice points off the grid.
        double[]?[] points = [.. Enumerable.Range(0, grid.Size).Select(grid.Coordinates), null];
        var abstraction = new TransitionSystem<double[]?>(points, system.Modes.Count, (state, mode) =>
        {
            cancellation.ThrowIfCancellationRequested();
            if (points[state] is not { } start)
            {
                return [state];
            }

            var end = NonlinearFlow.Follow(
                system.Modes[mode - 1],
                system.Lipschitz,
                start,
                period,
                allowed * IntegrationShare
            );
            return Around(grid, end, eta)
                .Where(near => NonlinearFlow.Distance(near.Point, end) <= eta)
                .Select(near => near.State)
                .DefaultIfEmpty(grid.Size);
        });

        var decisions = Reachability.Solve(
            abstraction,
            goal.Kind,
            point => point is not null && safe.Contains(point),
            point => point is not null && target!.Contains(point)
        );
        return decisions.Any(decision => !decision.Modes.IsEmpty)
            ? new NonlinearController(system, grid, epsilon, decisions)
            : throw new NoControllerException(
                "No lattice state is winning. Try a smaller epsilon, a shorter period or a wider window."
            );
    }

    /// <summary>
    /// The allowed modes at a state, by Theorems 3.6 and 4.4. It visits every lattice point within epsilon, and
    /// allocates.
    /// </summary>
    public Decision Lookup(ReadOnlySpan<double> state)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(state.Length, grid.Dimension);
        var best = default(Decision);
        foreach (var (index, point) in Around(grid, state.ToArray(), epsilon))
        {
            var decision = decisions[index];
            if (
                !decision.Modes.IsEmpty
                && !(decision.Steps > best.Steps)
                && system.Lyapunov(state, point) <= system.Lo * epsilon
            )
            {
                best =
                    decision.Steps == best.Steps
                        ? best with
                        {
                            Modes = new(best.Modes.Bits | decision.Modes.Bits),
                        }
                        : decision;
            }
        }

        return best;
    }

    private static Grid Lattice(Box box, double pitch)
    {
        double[] first = [.. box.Lower.Select(lower => Math.Ceiling(lower / pitch))];
        double[] counts =
        [
            .. box.Upper.Select((upper, axis) => Math.Max(1, Math.Floor(upper / pitch) - first[axis] + 1)),
        ];
        var states = counts.Aggregate(1.0, (product, count) => product * count);
        return states <= MostStates
            ? new Grid(
                [.. first.Select(index => index * pitch)],
                [.. first.Select(_ => pitch)],
                [.. counts.Select(count => (int)count)]
            )
            : throw new InputException(
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"The lattice would have {states:G3} states, and the limit for nonlinear systems is "
                        + $"{MostStates:N0}. Use a larger epsilon or period."
                )
            );
    }

    /// <summary>
    /// The lattice points in a cube, those off the grid as state Grid.Size. Every point is the same array, refilled.
    /// </summary>
    private static IEnumerable<(int State, double[] Point)> Around(Grid grid, double[] centre, double radius)
    {
        if (
            !centre
                .Select((value, axis) => Math.Abs(value - grid.First[axis]) / grid.Pitch[axis])
                .All(index => index < 1e9)
        )
        {
            yield break;
        }

        var range = grid.InLanes.IndicesWithin(
            LaneBox.Around(Lanes.From(centre), Lanes.From(centre.Length, _ => radius))
        );
        var cube = new Grid(
            grid.First,
            grid.Pitch,
            [.. centre.Select((_, axis) => (int)(range.Upper[axis] - range.Lower[axis]) + 1)]
        );
        var point = new double[centre.Length];
        for (var member = 0; member < cube.Size; member++)
        {
            var state = 0;
            var onGrid = true;
            for (var axis = 0; axis < point.Length; axis++)
            {
                var index = (int)range.Lower[axis] + cube.IndexOn(axis, member);
                point[axis] = grid.Coordinate(axis, index);
                state = state + (index * grid.Strides[axis]);
                onGrid = onGrid && index >= 0 && index < grid.Counts[axis];
            }

            yield return (onGrid ? state : grid.Size, point);
        }
    }
}
