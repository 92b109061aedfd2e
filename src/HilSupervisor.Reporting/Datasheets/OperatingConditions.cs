using HilSupervisor.Core;
using HilSupervisor.Core.Config;
using HilSupervisor.Core.Plants;
using HilSupervisor.Core.Text;

namespace HilSupervisor.Reporting.Datasheets;

/// <summary>What a datasheet's figures hold under, in words.</summary>
internal static class OperatingConditions
{
    public static IEnumerable<(string Name, string Value)> Of(Problem problem)
    {
        var plant = problem.Plant;
        foreach (var part in ConverterPart.All.Where(part => plant.Converter is { } parts && part.Value(parts) > 0))
        {
            yield return (Labels.Sentence(part.Key.Replace('_', ' ')), Describe(part, problem));
        }

        foreach (var condition in plant.Equations is null ? [] : OfEquations(problem))
        {
            yield return condition;
        }

        if (plant.Converter is { VoltageScale: not 1 and var scale })
        {
            yield return ("Units", $"per unit; voltages above are times {Labels.Number(scale)}");
        }

        if (problem.Tolerances.Disturbance.Any(bound => bound > 0))
        {
            yield return (
                "Disturbance of each rate",
                PerState(plant, axis => $"±{Labels.Number(problem.Tolerances.Disturbance[axis])}")
            );
        }

        if (problem.Pwm is { } pwm)
        {
            var most = Labels.Amount(pwm.MaxDuty, Unit.Fraction);
            yield return (
                "PWM",
                $"{Labels.Hertz(pwm.Frequency)}, {Labels.Count(pwm.Levels, "level")}, duty up to {most}"
            );
        }

        var delay = problem.Delay == 0 ? "no delay" : "one period of delay";
        yield return ("Control period", $"{Labels.Amount(problem.PeriodSeconds, Unit.Second)}, {delay}");
        if (problem.Dwell > 1)
        {
            yield return ("Dwell", $"each mode is kept for at least {Labels.Count(problem.Dwell, "period")}");
        }

        string ErrorOf(int axis) => $"±{Labels.Amount(problem.Sensor.ErrorOf(axis), Labels.UnitOf(plant, axis))}";
        yield return (
            "Sensor error",
            problem.Sensor.Error.All(error => error == 0) ? "none" : PerState(plant, ErrorOf)
        );
    }

    /// <summary>Such as "Boost converter with PWM, reach-and-stay goal".</summary>
    public static string Subject(Problem problem)
    {
        var goal = $"{Choice.NameOf(problem.Goal.Kind)} goal";
        if (problem.Plant.Converter is not { } parts)
        {
            var states = Labels.Count(problem.Plant.Dimension, "state");
            return $"A plant with {states} and {Labels.Count(problem.Inputs.Count, "mode")}, {goal}";
        }

        var drive = problem.Pwm is null ? "a switch that is held for each period" : "PWM";
        return $"{Labels.Sentence(Choice.NameOf(parts.Topology))} converter with {drive}, {goal}";
    }

    private static IEnumerable<(string Name, string Value)> OfEquations(Problem problem)
    {
        var equations = problem.Plant.Equations!;
        foreach (var (state, derivative) in equations.States.Zip(equations.Texts))
        {
            yield return ($"Rate of {state}", derivative);
        }

        foreach (var input in equations.Inputs)
        {
            yield return (input.Name, string.Join(", ", input.Values.Select(value => Labels.Number(value))));
        }

        foreach (var (index, (name, value)) in equations.Parameters.Index())
        {
            yield return (name, WithTolerance(Labels.Number(value), problem.Tolerances.OfParameter(index)));
        }
    }

    private static string WithTolerance(string text, double tolerance) =>
        tolerance > 0 ? $"{text}, ±{Labels.Amount(tolerance, Unit.Fraction)} at any time" : text;

    private static string PerState(Plant plant, Func<int, string> text) =>
        string.Join(", ", plant.States.Select((name, axis) => $"{name} {text(axis)}"));

    private static string Describe(ConverterPart part, Problem problem)
    {
        var parts = problem.Plant.Converter!;
        var unit = parts.VoltageScale == 1 ? part.Unit : Unit.None;
        var (least, most) = part.RangeIn(problem);
        var text =
            least < most
                ? $"{Labels.Amount(least, unit)} to {Labels.Amount(most, unit)}"
                : Labels.Amount(part.Value(parts), unit);
        return WithTolerance(text, part.Tolerance(problem.Tolerances));
    }
}
