using HilSupervisor.Core.Plants;
using HilSupervisor.Core.Text;

namespace HilSupervisor.Core.Problems;

/// <summary>What makes a PWM problem well formed. As in <see cref="ProblemRules"/>, take only the first.</summary>
internal static class PwmRules
{
    public const int MostCycles = 20_000;
    public const int MostEffort = 100;

    public static IEnumerable<Objection> Check(Problem problem, SynthesisOptions options) =>
        problem.Pwm is { } pwm
            ? CheckPlant(problem, options).Concat(CheckTimer(problem, pwm)).Concat(CheckRanges(problem))
            : CheckUnused(problem, options);

    private static IEnumerable<Objection> CheckUnused(Problem problem, SynthesisOptions options)
    {
        if (problem.Ranges != PartRanges.None)
        {
            yield return new("range", "needs a [pwm] section. Without one, give each part a [tolerance].");
        }

        if (problem.Goal.Steps != SteppedParts.None)
        {
            yield return new("goal.steps", "needs a [pwm] section. Without one, [tolerance] covers any change.");
        }

        if (options.Effort != 1)
        {
            yield return new("synthesis.effort", "needs a [pwm] section. Without one, a finer pitch buys more.");
        }

        if (options.Method == SynthesisMethod.Reachability)
        {
            yield return new("synthesis.method", "\"reachability\" needs a [pwm] section. Use \"robust\".");
        }
    }

    private static IEnumerable<Objection> CheckPlant(Problem problem, SynthesisOptions options)
    {
        if (problem.Plant.Converter is null)
        {
            yield return new("pwm", "needs a converter: plant.kind must be boost, buck or buck-boost.");
        }

        if (problem.Plant.Converter!.VoltageScale != 1)
        {
            yield return new("plant.voltage_scale", "cannot go with [pwm], whose states are in A and V. Remove it.");
        }

        if (problem.TimeUnit != 1)
        {
            yield return new("plant.time_unit", "cannot go with [pwm], whose times are in seconds. Remove it.");
        }

        if (problem.Delay != 1)
        {
            yield return new("control.delay", "must be 1 with [pwm]: a timer takes a new duty at a period's start.");
        }

        var onGrid = !options.Epsilon.IsEmpty || !options.Pitch.IsEmpty || !options.Lyapunov.IsEmpty || options.Bounds;
        if (options.Method != SynthesisMethod.Reachability || onGrid)
        {
            yield return new(
                "synthesis",
                "takes only effort with [pwm], whose method is \"reachability\". Remove the rest."
            );
        }

        if (options.Effort is < 1 or > MostEffort)
        {
            yield return new("synthesis.effort", $"must be from 1 to {MostEffort}.");
        }
    }

    private static IEnumerable<Objection> CheckTimer(Problem problem, Pwm pwm)
    {
        if (!(pwm.Frequency > 0 && double.IsFinite(pwm.Frequency)))
        {
            yield return new("pwm.frequency", "must be greater than zero.");
        }

        if (pwm.Levels is < 2 or > Pwm.MostLevels)
        {
            yield return new("pwm.levels", $"must be from 2 to {Pwm.MostLevels}.");
        }

        if (pwm.MaxDuty is not (> 0 and <= 1) || pwm.MaxLevel < 1)
        {
            yield return new("pwm.max_duty", "must allow at least one level, and be 100% at most. Write \"80%\".");
        }

        var cycles = problem.Period * pwm.Frequency;
        if (cycles > MostCycles + 0.5)
        {
            yield return new(
                "control.period",
                $"is more than {MostCycles} PWM cycles. Check its unit and pwm.frequency's."
            );
        }

        var whole = Math.Max(1, Math.Round(cycles));
        if (Math.Abs(cycles - whole) > 1e-9 * whole)
        {
            yield return new(
                "control.period",
                $"is {Quantity.Format(cycles, Unit.None, 10)} PWM cycles, but must be a whole number of them. "
                    + $"The nearest is \"{Quantity.Format(whole / pwm.Frequency, Unit.Second, 12)}\"."
            );
        }
    }

    private static IEnumerable<Objection> CheckRanges(Problem problem)
    {
        foreach (var part in ConverterPart.All)
        {
            if (part.Range(problem.Ranges) is { } range && FaultOf(range, part, problem.Plant.Converter!) is { } fault)
            {
                yield return new($"range.{part.Key}", fault);
            }
        }

        foreach (
            var (stepped, part) in new[]
            {
                (SteppedParts.Load, ConverterPart.Load),
                (SteppedParts.Source, ConverterPart.Source),
            }
        )
        {
            if (problem.Goal.Steps.HasFlag(stepped) && part.Range(problem.Ranges) is null)
            {
                yield return new(
                    "goal.steps",
                    $"names the {part.Key}, which has no range to step in. Set range.{part.Key}."
                );
            }
        }
    }

    private static string? FaultOf(PartRange range, ConverterPart part, Converter converter)
    {
        if (part.Value(converter) is not { } label)
        {
            return $"is set, but the plant has no {part.Key}.";
        }

        if (range.Least > range.Most)
        {
            return "is reversed. Write [least, most].";
        }

        if (!double.IsFinite(range.Most) || !(part.Required ? range.Least > 0 : range.Least >= 0))
        {
            return part.Required ? "must be greater than zero." : "must be zero or more.";
        }

        return label >= range.Least && label <= range.Most
            ? null
            : $"excludes the label, {Quantity.Format(label, part.Unit)}. Widen it, or correct plant.{part.Key}.";
    }
}
