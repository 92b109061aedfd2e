using System.Collections.Immutable;
using System.Globalization;
using HilSupervisor.Core.Equations;
using HilSupervisor.Core.Numerics;
using HilSupervisor.Core.Plants;

namespace HilSupervisor.Core.Problems;

/// <summary>A rule that is broken, with the config key that it is about.</summary>
internal sealed record Objection(string Key, string Reason)
{
    /// <summary>Where the key holds a list: the index of the entry at fault.</summary>
    public int? Item { get; init; }
}

/// <summary>What makes a problem well formed, whether it comes from a config or from a program.</summary>
internal static class ProblemRules
{
    public const int MostHoles = 64;

    /// <summary>
    /// In the order in which to mend them: each rule relies on the ones before it, so take only the first.
    /// </summary>
    public static IEnumerable<Objection> Check(Problem problem, SynthesisOptions options) =>
        Check(problem.Plant)
            .Concat(Check(problem.Goal, problem.Plant.Dimension))
            .Concat(CheckAssumptions(problem))
            .Concat(CheckGap(options))
            .Concat(MemoryRules.Check(problem, options))
            .Concat(PwmRules.Check(problem, options))
            .Concat(problem.Plant.Equations is null ? [] : DomainCheck.Check(problem))
            .Concat(problem.Pwm is null ? Check(options, problem) : []);

    public static IEnumerable<Objection> Check(Plant plant)
    {
        if (plant.Converter is { } converter)
        {
            foreach (var part in ConverterPart.All)
            {
                if (
                    part.Value(converter) is { } value
                    && !(double.IsFinite(value) && (part.Required ? value > 0 : value >= 0))
                )
                {
                    yield return new(
                        $"plant.{part.Key}",
                        part.Required ? "must be greater than zero." : "must be zero or more."
                    );
                }
            }

            if (!IsPositive(converter.VoltageScale))
            {
                yield return new("plant.voltage_scale", "must be greater than zero.");
            }
        }

        if (plant.Dimension is < 1 or > Plant.MostStates || plant.States.Distinct().Count() != plant.Dimension)
        {
            yield return new("plant.states", $"needs 1 to {Plant.MostStates} different names.");
        }

        if (plant.Equations is null && plant.ModeCount is < 1 or > Plant.MostModes)
        {
            yield return new("plant.modes", $"has {plant.ModeCount} modes; a plant has 1 to {Plant.MostModes}.");
        }

        if (plant.Modes.Any(mode => mode.Dimension != plant.Dimension || !mode.IsFinite))
        {
            yield return new("plant", $"every mode needs finite coefficients for {plant.Dimension} states.");
        }

        if (plant.SafeMode < 1 || plant.SafeMode > plant.ModeCount)
        {
            yield return new("plant.safe_mode", $"must be a mode from 1 to {plant.ModeCount}.");
        }
    }

    public static IEnumerable<Objection> Check(Goal goal, int dimension)
    {
        bool IsProper(Box box) =>
            box.Dimension == dimension && Numbers.AllIndices(dimension, axis => IsPositive(box.Width(axis)));
        var shape = $"needs a [lower, upper] pair for each of the {dimension} states, with lower below upper.";
        if (!IsProper(goal.Safe.Bounds))
        {
            yield return new("goal.safe", shape);
        }

        if (goal.Safe.Holes.Length > MostHoles || !goal.Safe.Holes.All(IsProper))
        {
            yield return new("goal.avoid", $"takes up to {MostHoles} boxes, and each {shape}");
        }

        if (goal.Kind != GoalKind.Visit && (goal.Target is null) != (goal.Kind == GoalKind.Safety))
        {
            yield return new(
                "goal.target",
                goal.Target is null
                    ? "is missing; a reach goal needs a target."
                    : "has no meaning for a safety goal; remove it, or use kind = \"reach-and-stay\"."
            );
        }

        var key = goal.Target is null ? "goal.targets" : "goal.target";
        foreach (var target in goal.AllTargets)
        {
            if (!IsProper(target))
            {
                yield return new(key, shape);
            }

            if (!goal.Safe.Bounds.Contains(target))
            {
                yield return new(
                    key,
                    $"{target} is not inside the safe set {goal.Safe.Bounds}. Shrink the target or widen goal.safe."
                );
            }

            if (goal.Safe.Holes.FirstOrDefault(target.Touches) is { } hole)
            {
                yield return new(
                    key,
                    $"{target} touches {hole}, which goal.avoid cuts out of the safe set. Move one of them."
                );
            }
        }
    }

    private static IEnumerable<Objection> CheckAssumptions(Problem problem)
    {
        var plant = problem.Plant;
        var tolerances = problem.Tolerances;
        var sensor = problem.Sensor;
        if (problem.Pwm is null && plant.Converter?.DiodeDrop is not null && problem.Goal.Safe.Bounds.Lower[0] <= 0)
        {
            yield return new(
                "goal.safe",
                "allows zero current, where the diode blocks and the two-mode model is wrong. "
                    + "Raise the current's lower bound above zero, or remove plant.diode_drop if the "
                    + "converter is synchronous. With a [pwm] section, a blocking diode is part of the model."
            );
        }

        if (!IsPositive(problem.TimeUnit))
        {
            yield return new("plant.time_unit", "must be greater than zero.");
        }

        if (!IsPositive(problem.Period))
        {
            yield return new("control.period", "must be greater than zero.");
        }

        if (problem.Delay is not (0 or 1))
        {
            yield return new("control.delay", "must be 0 or 1.");
        }

        foreach (var part in ConverterPart.All.Where(part => part.Tolerance(tolerances) != 0))
        {
            if (part.Tolerance(tolerances) is not (> 0 and < 1))
            {
                yield return new(
                    $"tolerance.{part.Key}",
                    "must be from 0 up to, but not including, 100%. Write \"2%\" or 0.02."
                );
            }

            if (plant.Converter is null || part.Value(plant.Converter) is null)
            {
                yield return new($"tolerance.{part.Key}", $"is set, but the plant has no {part.Key}.");
            }
        }

        if (
            !tolerances.Disturbance.IsEmpty
            && (plant.Converter is not null || !AreBounds(tolerances.Disturbance, plant))
        )
        {
            yield return new(
                "tolerance.disturbance",
                "is not for converters, and needs one bound of zero or more per state."
            );
        }

        if (!sensor.Error.IsEmpty && !AreBounds(sensor.Error, plant))
        {
            yield return new("sensor.error", "needs one bound of zero or more per state.");
        }

        if (sensor.MeasuresOutputVoltage && plant.Converter is null)
        {
            yield return new("sensor.voltage", "is for converters; any other plant's sensors measure its states.");
        }

        if (sensor.Adc is { } adc)
        {
            if (adc.Bits is < 1 or > 16)
            {
                yield return new("sensor.bits", "must be from 1 to 16.");
            }

            if (
                adc.Gain.Length != plant.Dimension
                || adc.Offset.Length != plant.Dimension
                || !adc.Gain.All(gain => IsPositive(Math.Abs(gain)))
                || !adc.Offset.All(double.IsFinite)
            )
            {
                yield return new("sensor.gain", "needs one gain other than zero, and one offset, per state.");
            }

            foreach (
                var axis in Enumerable
                    .Range(0, plant.Dimension)
                    .Where(axis => sensor.ErrorOf(axis) < Math.Abs(adc.Gain[axis]) / 2)
            )
            {
                yield return new(
                    "sensor.error",
                    string.Create(
                        CultureInfo.InvariantCulture,
                        $"must cover quantisation: at least half a count, {Math.Abs(adc.Gain[axis]) / 2:G6}, "
                            + $"for {plant.States[axis]}."
                    )
                );
            }
        }
    }

    private static IEnumerable<Objection> CheckGap(SynthesisOptions options)
    {
        if (options.Gap is not null and not (> 0 and < 1))
        {
            yield return new("synthesis.gap", "must be between 0 and 100%. Write \"5%\" or 0.05.");
        }

        if (options.Gap is not null && !(options.Method == SynthesisMethod.Robust && options.Bounds))
        {
            yield return new("synthesis.gap", "needs method = \"robust\", and its bounds left on.");
        }

        if (options.MaxStates is { } states && (options.Gap is null || states < 1))
        {
            yield return new(
                "synthesis.max_states",
                "is a count that limits refining for synthesis.gap; set that too."
            );
        }
    }

    private static IEnumerable<Objection> Check(SynthesisOptions options, Problem problem)
    {
        var n = problem.Plant.Dimension;
        const string PerAxis = "needs one value greater than zero, or one per state.";
        bool IsPerAxis(ImmutableArray<double> values) =>
            (values.Length <= 1 || values.Length == n) && Numbers.All(values, IsPositive);
        if (!IsPerAxis(options.Epsilon))
        {
            yield return new("synthesis.epsilon", PerAxis);
        }

        if (!IsPerAxis(options.Pitch))
        {
            yield return new("synthesis.pitch", PerAxis);
        }

        if (options.Method == SynthesisMethod.Robust)
        {
            var unused =
                !options.Epsilon.IsEmpty ? "epsilon"
                : !options.Lyapunov.IsEmpty ? "lyapunov"
                : null;
            if (unused is not null)
            {
                yield return new($"synthesis.{unused}", "belongs to method = \"bisimulation\"; remove it.");
            }

            yield break;
        }

        var unmet =
            problem.Plant.Equations is not null ? "a plant given by equations"
            : !problem.Tolerances.IsExact ? "tolerances"
            : !problem.IsExact ? "sensor error"
            : problem.Delay != 0 ? "delay"
            : problem.BetweenSamples ? "states between samples"
            : null;
        if (unmet is not null)
        {
            yield return new(
                "synthesis.method",
                $"\"bisimulation\" proves nothing about {unmet}. "
                    + "Use method = \"robust\", without epsilon and lyapunov."
            );
        }

        if (options.Epsilon.IsEmpty)
        {
            yield return new(
                "synthesis.epsilon",
                "is missing; the bisimulation needs a precision, such as a tenth of the window's width."
            );
        }

        var m = options.Lyapunov;
        if (
            !m.IsEmpty
            && (
                m.Length != n * n
                || Enumerable.Range(0, n * n).Any(k => !double.IsFinite(m[k]) || m[k] != m[(k % n * n) + (k / n)])
            )
        )
        {
            yield return new("synthesis.lyapunov", $"must be a symmetric {n} by {n} matrix.");
        }
    }

    private static bool IsPositive(double value) => value > 0 && double.IsFinite(value);

    private static bool AreBounds(ImmutableArray<double> values, Plant plant) =>
        values.Length == plant.Dimension && Numbers.All(values, value => value >= 0 && double.IsFinite(value));
}
