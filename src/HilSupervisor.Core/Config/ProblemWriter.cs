using System.Collections.Immutable;
using System.Globalization;
using System.Text;
using HilSupervisor.Core.Numerics;
using HilSupervisor.Core.Plants;

namespace HilSupervisor.Core.Config;

/// <summary>
/// Writes a problem as the TOML that <see cref="ProblemReader"/> reads back to the very same numbers.
/// </summary>
internal static class ProblemWriter
{
    public static string ToToml(Problem problem, SynthesisOptions options)
    {
        var text = new StringBuilder();
        var current = "";
        foreach (
            var (section, key, value) in Settings(problem)
                .Concat(Calibration(problem.Sensor.Adc))
                .Concat(Settings(options, problem.Plant.Dimension))
        )
        {
            if (section != current)
            {
                text.Append(current.Length > 0 ? "\n[" : "[").Append(current = section).Append("]\n");
            }

            text.Append(key).Append(" = ").Append(value).Append('\n');
        }

        return text.ToString();
    }

    /// <summary>
    /// The first setting on which two problems disagree, with each one's value, or null when a proof for one is a proof
    /// for the other. The ADC's calibration is left out: the proof rests on the sensor error alone.
    /// </summary>
    public static (string Key, string First, string Second)? FirstDifference(Problem first, Problem second)
    {
        var a = ByKey(first);
        var b = ByKey(second);
        return a
            .Keys.Union(b.Keys)
            .Select(key =>
                (Key: key, First: a.GetValueOrDefault(key, "not set"), Second: b.GetValueOrDefault(key, "not set"))
            )
            .Where(setting => setting.First != setting.Second)
            .Cast<(string, string, string)?>()
            .FirstOrDefault();

        static Dictionary<string, string> ByKey(Problem problem) =>
            Settings(problem).ToDictionary(s => $"{s.Section}.{s.Key}", s => s.Value);
    }

    public static string Quote(string text)
    {
        var quoted = new StringBuilder("\"");
        foreach (var letter in text)
        {
            var isSpecial = letter is '"' or '\\' || char.IsControl(letter);
            quoted.Append(isSpecial ? $"\\u{(int)letter:X4}" : letter.ToString());
        }

        return quoted.Append('"').ToString();
    }

    // The sensor comes last, so that its calibration can follow in the same table.
    private static List<Setting> Settings(Problem problem)
    {
        var plant = problem.Plant;
        var goal = problem.Goal;
        var n = problem.Plant.Dimension;
        var settings = new List<Setting>();
        void Add(string section, string key, string? value) =>
            settings.AddRange(value is null ? [] : [new Setting(section, key, value)]);

        if (plant.Converter is { } converter)
        {
            Add("plant", "kind", Quote(Choice.NameOf(converter.Topology)));
            Array.ForEach(ConverterPart.All, part =>
                Add("plant", part.Key, part.Value(converter) is { } value ? Number(value) : null)
            );
            Add("plant", "voltage_scale", Number(converter.VoltageScale));
        }
        else if (plant.Equations is { } equations)
        {
            Add("plant", "kind", Quote(EquationReader.Kind));
            Add("plant", "states", List(n, axis => Quote(plant.States[axis])));
            Add("plant", "derivatives", List(n, axis => Quote(equations.Texts[axis])));
            Add("plant", "safe_mode", Number(plant.SafeMode));

            // One setting, because the order of the inputs numbers the modes.
            var inputs = equations.Inputs.Select(input => $"{Key(input.Name)} = {Vector([.. input.Values])}");
            Add("plant", "inputs", $"{{ {string.Join(", ", inputs)} }}");
        }
        else
        {
            Add("plant", "kind", Quote(PlantReader.AffineKind));
            string Mode(AffineMap map) =>
                $"{{ a = {Matrix(n, n, (i, j) => map[i, j])}, b = {List(n, i => Number(map[i, n]))} }}";
            Add("plant", "states", List(n, axis => Quote(plant.States[axis])));
            Add("plant", "safe_mode", Number(plant.SafeMode));
            Add("plant", "modes", List(plant.ModeCount, mode => Mode(plant.Modes[mode])));
        }

        Add("plant", "time_unit", Number(problem.TimeUnit));
        var parameters = plant.Equations?.Parameters ?? [];
        Array.ForEach(parameters, parameter => Add("plant.parameters", Key(parameter.Name), Number(parameter.Value)));
        for (var index = 0; index < parameters.Length; index++)
        {
            var fraction = problem.Tolerances.OfParameter(index);
            Add("tolerance", Key(parameters[index].Name), fraction == 0 ? null : Number(fraction));
        }

        Array.ForEach(ConverterPart.All, part =>
            Add("tolerance", part.Key, part.Tolerance(problem.Tolerances) is not 0 and var share ? Number(share) : null)
        );
        Add("tolerance", "disturbance", Bounds(problem.Tolerances.Disturbance));
        foreach (var part in ConverterPart.All)
        {
            Add("range", part.Key, part.Range(problem.Ranges) is { } range ? Vector([range.Least, range.Most]) : null);
        }

        if (problem.Pwm is { } pwm)
        {
            Add("pwm", "frequency", Number(pwm.Frequency));
            Add("pwm", "levels", Number(pwm.Levels));
            Add("pwm", "max_duty", Number(pwm.MaxDuty));
        }

        Add("goal", "kind", Quote(Choice.NameOf(goal.Kind)));
        Add("goal", "safe", Pairs(goal.Safe.Bounds));
        Add(
            "goal",
            "avoid",
            goal.Safe.Holes.IsEmpty ? null : List(goal.Safe.Holes.Length, k => Pairs(goal.Safe.Holes[k]))
        );
        Add("goal", "target", goal.Target is null ? null : Pairs(goal.Target));
        Add("goal", "targets", goal.Targets.IsEmpty ? null : List(goal.Targets.Length, k => Pairs(goal.Targets[k])));
        Add("goal", "repeat", goal.Repeat ? "true" : null);
        Add("goal", "between_samples", problem.HoldsBetweenSamples ? "true" : "false");
        var steps = PwmReader.NamesOf(goal.Steps);
        Add("goal", "steps", steps.Length == 0 ? null : List(steps.Length, k => Quote(steps[k])));
        Add("control", "period", Number(problem.Period));
        Add("control", "delay", Number(problem.Delay));
        Add("control", "dwell", problem.Dwell == 1 ? null : Number(problem.Dwell));
        Add("sensor", "error", Bounds(problem.Sensor.Error));
        Add("sensor", "voltage", problem.Sensor.MeasuresOutputVoltage ? "\"output\"" : null);
        return settings;
    }

    private static Setting[] Calibration(Adc? adc) =>
        adc is null
            ? []
            :
            [
                new("sensor", "bits", Number(adc.Bits)),
                new("sensor", "gain", Vector(adc.Gain)),
                new("sensor", "offset", Vector(adc.Offset)),
            ];

    private static IEnumerable<Setting> Settings(SynthesisOptions options, int n)
    {
        string PerAxis(ImmutableArray<double> values) => List(n, axis => Number(SynthesisOptions.OnAxis(values, axis)));
        yield return new("synthesis", "method", Quote(Choice.NameOf(options.Method)));
        yield return new("synthesis", "bounds", options.Bounds ? "true" : "false");
        if (options.Gap is { } gap)
        {
            yield return new("synthesis", "gap", Number(gap));
        }

        if (options.MaxStates is { } states)
        {
            yield return new("synthesis", "max_states", Number(states));
        }

        if (options.Effort != 1)
        {
            yield return new("synthesis", "effort", Number(options.Effort));
        }

        if (!options.Epsilon.IsEmpty)
        {
            yield return new("synthesis", "epsilon", PerAxis(options.Epsilon));
        }

        if (!options.Pitch.IsEmpty)
        {
            yield return new("synthesis", "pitch", PerAxis(options.Pitch));
        }

        if (!options.Lyapunov.IsEmpty)
        {
            yield return new("synthesis", "lyapunov", Matrix(n, n, (i, j) => options.Lyapunov[(i * n) + j]));
        }
    }

    private static string Key(string name) => name.All(char.IsAscii) ? name : Quote(name);

    // Adding zero turns -0 into 0; a whole number beyond TOML's integers already prints with an exponent.
    private static string Number(double value) => (value + 0.0).ToString("R", CultureInfo.InvariantCulture);

    private static string List(int length, Func<int, string> item)
    {
        var items = new string[length];
        for (var index = 0; index < length; index++)
        {
            items[index] = item(index);
        }

        return $"[{string.Join(", ", items)}]";
    }

    private static string Matrix(int rows, int columns, Func<int, int, double> entry) =>
        List(rows, i => List(columns, j => Number(entry(i, j))));

    private static string Vector(ImmutableArray<double> values) => List(values.Length, k => Number(values[k]));

    private static string? Bounds(ImmutableArray<double> values) => Numbers.AreZero(values) ? null : Vector(values);

    private static string Pairs(Box box) =>
        Matrix(box.Dimension, 2, (axis, side) => side == 0 ? box.Lower[axis] : box.Upper[axis]);

    private sealed record Setting(string Section, string Key, string Value);
}
