using System.Collections.Immutable;
using HilSupervisor.Core;

namespace HilSupervisor.Synthesis;

/// <summary>Synthesis under tolerances, sensor error and delay. docs/guarantees.md has the argument.</summary>
internal static class RobustMethod
{
    private const double AutomaticCells = 2e6;

    public static Controller Solve(Problem problem, SynthesisOptions options, Job job)
    {
        var pitch = options.Pitch.IsEmpty ? ChoosePitch(problem) : options.Pitch;
        var table = Game.Solve(new CellAbstraction(problem, Tile(problem, pitch)), problem, job);
        return new Controller(problem, options with { Pitch = pitch }, table);
    }

    /// <summary>Shares a fixed number of cells among the axes, with more for those that one period crosses slowly.</summary>
    public static ImmutableArray<double> ChoosePitch(Problem problem)
    {
        var (safe, n, modes) = (problem.Goal.Safe.Bounds, problem.Plant.Dimension, problem.Plant.Modes);
        double Speed(AffineMap field, int i) =>
            Math.Abs(field[i, n] + Enumerable.Range(0, n).Sum(j => field[i, j] * (safe.Lower[j] + safe.Upper[j]) / 2))
            + Enumerable.Range(0, n).Sum(j => Math.Abs(field[i, j]) * safe.Width(j) / 2);

        var weights = Enumerable.Range(0, n)
            .Select(axis => Math.Sqrt(Math.Clamp(safe.Width(axis) / (modes.Max(field => Speed(field, axis)) * problem.Period), 1, 1000)))
            .ToArray();
        var work = modes.Length * (problem.Delay == 0 ? 1 : modes.Length);
        var cells = n == 1 ? 65536 : AutomaticCells * Math.Min(1, 8.0 / work);
        var scale = Math.Pow(cells / weights.Aggregate(1.0, (product, weight) => product * weight), 1.0 / n);
        return [.. weights.Select((weight, axis) => Digits.RoundDown(safe.Width(axis) / Math.Max(4, weight * scale), 2))];
    }

    /// <summary>Cells no wider than the pitch that exactly cover the measurements from which the true state must be safe.</summary>
    private static Grid Tile(Problem problem, ImmutableArray<double> pitch)
    {
        var (safe, n) = (problem.Goal.Safe.Bounds, problem.Plant.Dimension);
        var error = new Measurement(problem).StateError;

        // Keeps the outermost cells inside the safe set once the enclosure has added its slack to them.
        var measured = safe.Grow(axis => -error[axis] - (8 * StepEnclosure.Slack * safe.Magnitude(axis)));
        var counts = new double[n];
        for (var axis = 0; axis < n; axis++)
        {
            if (!(measured.Width(axis) > 0))
            {
                throw new InputException(new Objection(error[axis] > 0 ? "sensor.error" : "goal.safe", $"leaves nothing of the safe set along {problem.Plant.States[axis]}. The set must be wider than twice the sensor error."));
            }

            counts[axis] = Math.Ceiling(measured.Width(axis) / SynthesisOptions.OnAxis(pitch, axis));
        }

        var whole = GridLimits.Check(counts, problem, 1, "synthesis.pitch", factor => FormattableString.Invariant($"Use a pitch at least {factor:G3} times as large, or leave it out."));
        double[] width = [.. counts.Select((count, axis) => measured.Width(axis) / count)];
        return new Grid([.. width.Select((cell, axis) => measured.Lower[axis] + (cell / 2))], width, whole);
    }
}
