using System.Collections.Immutable;
using HilSupervisor.Core;
using HilSupervisor.Core.Controllers;
using HilSupervisor.Core.Equations;
using HilSupervisor.Core.Plants;
using HilSupervisor.Core.Problems;
using HilSupervisor.Synthesis.Games;

namespace HilSupervisor.Synthesis.Robust;

/// <summary>Synthesis under tolerances, sensor error and delay. docs/guarantees.md has the argument.</summary>
internal static class RobustMethod
{
    private const double FewestCells = 1e6,
        MostCells = 1.2e7,
        CellsPerStep = 40,
        MostIntegrations = 2e6;

    public static Controller Solve(Problem problem, SynthesisOptions options, Job job)
    {
        var pitch = options.Pitch.IsEmpty ? ChoosePitch(problem) : options.Pitch;
        var controller = SolveAt(problem, options with { Pitch = pitch }, job);
        return options.Gap is null ? controller : Refinement.Refine(controller, job);
    }

    public static Controller SolveAt(Problem problem, SynthesisOptions options, Job job)
    {
        var grid = Tile(problem, options.Pitch, tables: options.Bounds ? 2 : 1);
        var table = Game.Solve(Cells(problem, grid, isOptimistic: false, job), problem, job);
        return new Controller(problem, options, table, options.Bounds ? SolveBound(problem, grid, job) : null);
    }

    /// <summary>
    /// Makes one period's largest move the same number of cells on every axis: enough to resolve it, within a budget.
    /// </summary>
    public static ImmutableArray<double> ChoosePitch(Problem problem)
    {
        var safe = problem.Goal.Safe.Bounds;
        var n = problem.Plant.Dimension;
        var modes = problem.Plant.Modes;
        double Speed(AffineMap field, int i) =>
            Math.Abs(field[i, n] + Enumerable.Range(0, n).Sum(j => field[i, j] * (safe.Lower[j] + safe.Upper[j]) / 2))
            + Enumerable.Range(0, n).Sum(j => Math.Abs(field[i, j]) * safe.Width(j) / 2);

        var speeds = problem.Plant.Equations is { } equations
            ? SampledSpeeds(equations, safe)
            : [.. Enumerable.Range(0, n).Select(axis => modes.Max(field => Speed(field, axis)))];
        var weights = Enumerable
            .Range(0, n)
            .Select(axis => Math.Clamp(safe.Width(axis) / (speeds[axis] * problem.Period), 1, 1e5))
            .ToArray();
        var work = problem.Plant.ModeCount * new Layering(problem).Count;
        var steps = weights.Aggregate(1.0, (product, weight) => product * weight);
        var cells =
            Math.Clamp(steps * Math.Pow(CellsPerStep, n), n == 1 ? 65536 : FewestCells, MostCells)
            * Math.Min(1, 8.0 / work);
        if (problem.Plant.Equations is { } integrated && Enumerable.Range(0, n).All(integrated.DependsOn))
        {
            cells = Math.Min(cells, MostIntegrations / problem.Plant.ModeCount);
        }

        var scale = Math.Pow(cells / steps, 1.0 / n);
        return
        [
            .. weights.Select((weight, axis) => Digits.RoundDown(safe.Width(axis) / Math.Max(4, weight * scale), 2)),
        ];
    }

    /// <summary>
    /// Cells that cover, as nearly as they can, the measurements from which the true state must be safe.
    /// </summary>
    internal static Grid Tile(Problem problem, ImmutableArray<double> pitch, int tables = 1)
    {
        var safe = problem.Goal.Safe.Bounds;
        var n = problem.Plant.Dimension;
        var error = new Measurement(problem).StateError;
        var first = new double[n];
        var width = new double[n];
        var counts = new double[n];
        for (var axis = 0; axis < n; axis++)
        {
            // Keeps the outermost cells inside the safe set once the enclosure has added its slack to them.
            var slack = 4 * StepEnclosure.Slack * (safe.Magnitude(axis) + safe.Width(axis));
            var lower = safe.Lower[axis] + error[axis] + (2 * slack);
            var upper = safe.Upper[axis] - error[axis] - (2 * slack);
            if (!(lower < upper))
            {
                throw new InputException(
                    new Objection(
                        error[axis] > 0 ? "sensor.error" : "goal.safe",
                        $"leaves nothing of the safe set along {problem.Plant.States[axis]}. "
                            + "The set must be wider than twice the sensor error."
                    )
                );
            }

            (first[axis], width[axis], counts[axis]) = Fit(
                lower,
                upper,
                Math.Min(SynthesisOptions.OnAxis(pitch, axis), (upper - lower) / 2),
                slack,
                keepsGoodPitch: problem.Plant.Equations is not null
            );
        }

        return new Grid(first, width, GridLimits.Check(counts, problem, tables, "synthesis.pitch", Coarser));
    }

    private static Abstraction Cells(Problem problem, Grid grid, bool isOptimistic, Job job) =>
        problem.Plant.Equations is null
            ? new CellAbstraction(problem, grid) { IsOptimistic = isOptimistic }
            : new EquationAbstraction(problem, grid, job) { IsOptimistic = isOptimistic };

    /// <summary>
    /// The optimistic game, on the same cells and as many more as cover the safe set. Every controller must cope with
    /// the nominal plant and exact readings, so those alone are played.
    /// </summary>
    private static ControlTable SolveBound(Problem problem, Grid grid, Job job)
    {
        var safe = problem.Goal.Safe.Bounds;
        var first = new double[grid.Dimension];
        var counts = new double[grid.Dimension];
        for (var axis = 0; axis < grid.Dimension; axis++)
        {
            var below = Math.Ceiling((grid.First[axis] - safe.Lower[axis]) / grid.Pitch[axis]);
            first[axis] = grid.First[axis] - (below * grid.Pitch[axis]);
            counts[axis] = Math.Ceiling((safe.Upper[axis] - first[axis]) / grid.Pitch[axis]) + 1;
        }

        var ideal = problem with { Tolerances = Tolerances.None, Sensor = new(), BetweenSamples = false };
        var cover = new Grid(first, grid.Pitch, GridLimits.Check(counts, ideal, 2, "synthesis.pitch", Coarser));
        job = job with { Title = "Bounding the best controller" };
        return Game.Solve(Cells(ideal, cover, isOptimistic: true, job), ideal, job);
    }

    private static string Coarser(double factor) =>
        FormattableString.Invariant($"Use a pitch at least {factor:G3} times as large, or leave it out.");

    /// <summary>Per axis, the largest speed in any mode at the corners and the middle of a box.</summary>
    private static double[] SampledSpeeds(EquationSet equations, Box box)
    {
        var tape = new Tape(equations);
        var speeds = new double[box.Dimension];
        for (var mode = 1; mode <= equations.ModeCount; mode++)
        {
            var slots = equations.Slots(mode, Tolerances.None);
            for (var point = 0; point < Math.Pow(3, box.Dimension); point++)
            {
                for (int axis = 0, rest = point; axis < box.Dimension; axis++, rest /= 3)
                {
                    slots[axis] = box.Lower[axis] + (box.Width(axis) * (rest % 3) / 2);
                }

                var values = tape.Evaluate(slots);
                for (var axis = 0; axis < box.Dimension; axis++)
                {
                    speeds[axis] = double.MaxNumber(speeds[axis], values[tape.Derivatives[axis]].Magnitude);
                }
            }
        }

        return speeds;
    }

    /// <summary>
    /// Centres are multiples of the width, which is the only kind of grid that SCOTS can load. Narrowing the cells by
    /// one or two in all lets a cell's edge fall on one end of the range and close to the other.
    /// </summary>
    private static AxisCells Fit(double lower, double upper, double pitch, double slack, bool keepsGoodPitch)
    {
        AxisCells With(double width)
        {
            var first = Math.Ceiling(((lower - slack) / width) + 0.5);
            return new(first * width, width, Math.Floor(((upper + slack) / width) - 0.5) - first + 1);
        }

        // Targets and walls are often drawn to fit the pitch, which is worth more than a sliver at the ends.
        var best = With(pitch);
        if (keepsGoodPitch && (best.Count + 0.5) * pitch >= upper - lower)
        {
            return best;
        }

        var narrowest = pitch / (1 + (1.5 * pitch / (upper - lower)));
        foreach (var end in new[] { Math.Abs(lower), Math.Abs(upper) })
        {
            var cells = Math.Ceiling((end / pitch) - 0.5) + 0.5;
            for (var tried = 0; tried < 1000 && end / cells >= narrowest; tried++, cells++)
            {
                var fit = With(end / cells);
                best = fit.Count * fit.Width > best.Count * best.Width ? fit : best;
            }
        }

        return best;
    }

    private readonly record struct AxisCells(double First, double Width, double Count);
}
