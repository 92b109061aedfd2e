using System.Collections.Concurrent;
using HilSupervisor.Core;

namespace HilSupervisor.Tests.PwmProofs;

/// <summary>PWM converters whose ranges are narrow enough for a quick proof.</summary>
internal static class SmallConverters
{
    public const string Buck = """
        [plant]
        kind = "buck"
        source = "12 V"
        inductance = "220 uH"
        inductor_resistance = "0.4 ohm"
        capacitance = "100 uF"
        load = "10 ohm"

        [range]
        source = "1%"
        load = ["8 ohm", "12 ohm"]

        [pwm]
        frequency = "40 kHz"
        levels = 256
        max_duty = "80%"

        [sensor]
        error = ["20 mA", "20 mV"]

        [goal]
        kind = "reach-and-stay"
        safe = [["-1 A", "2 A"], ["-1 V", "7 V"]]
        target = [["-1 A", "2 A"], ["4.7 V", "5.3 V"]]
        steps = ["load"]

        [control]
        period = "1 ms"
        delay = 1

        """;

    private static readonly Lazy<Controller> ProvedBuck = new(() => Controllers.FromToml(Buck));
    private static readonly ConcurrentDictionary<int, Lazy<Controller>> Made = new();

    public static Controller BuckController => ProvedBuck.Value;

    public static Controller Drawn(int seed) =>
        Made.GetOrAdd(seed, _ => new(() => Controllers.FromToml(Draw(seed)))).Value;

    /// <summary>Its current only just falls to zero at the target, or only just does not.</summary>
    /// <param name="kind">The circuit.</param>
    /// <param name="lighter">Multiplies the load's resistance, which takes it away from that edge.</param>
    public static string Idling(string kind, double lighter = 1)
    {
        var (load, aim) = kind switch
        {
            "boost" => (62, 15),
            "buck" => (16, 5),
            _ => (26, 7),
        };
        return FormattableString.Invariant(
            $"""
            [plant]
            kind = "{kind}"
            source = 10
            inductance = "150 uH"
            inductor_resistance = 0.3
            capacitance = "220 uF"
            capacitor_resistance = 0.05
            load = {lighter * load}
            diode_drop = 0.4

            [range]
            source = "1%"
            load = "10%"
            inductance = "5%"
            capacitance = "3%"

            [pwm]
            frequency = "30 kHz"
            levels = 256
            max_duty = "75%"

            [sensor]
            error = [0.02, 0.03]

            [goal]
            kind = "reach-and-stay"
            safe = [[0, 5], [-2, {1.4 * aim}]]
            target = [[0, 5], [{0.9 * aim}, {1.1 * aim}]]
            steps = ["load"]

            [control]
            period = "2 ms"
            delay = 1
            """
        );
    }

    /// <summary>Six seeds in a row give each circuit with and without a diode.</summary>
    private static string Draw(int seed)
    {
        var random = new Random(seed);
        double Between(double least, double most) => Math.Round(least + ((most - least) * random.NextDouble()), 2);
        var (kind, ratio) = new[] { ("boost", 1.7), ("buck", 0.5), ("buck-boost", 0.9) }[seed % 3];
        var diode = seed % 2 == 1;
        var source = Between(9, 15);
        var aim = source * ratio * Between(0.9, 1.1);
        var load = aim * Between(1, 1.6);
        var steps = new[] { "\"load\"", "\"source\"", "\"load\", \"source\"", "\"source\"" }[seed % 4];
        var current = FormattableString.Invariant($"[{(diode ? 0 : -4)}, 5]");
        return FormattableString.Invariant(
            $"""
            [plant]
            kind = "{kind}"
            source = {source}
            inductance = "{Between(200, 330)} uH"
            inductor_resistance = {Between(0.3, 0.5)}
            capacitance = "{Between(100, 220)} uF"
            capacitor_resistance = {Between(0.02, 0.1)}
            load = {load}
            {(diode ? "diode_drop = 0.4" : "")}

            [range]
            source = "1%"
            load = "5%"
            inductance = "2%"

            [tolerance]
            source = "0.1%"
            load = "0.3%"
            capacitance = "0.1%"

            [pwm]
            frequency = "30 kHz"
            levels = 256
            max_duty = "75%"

            [sensor]
            voltage = "{(seed % 4 < 2 ? "output" : "capacitor")}"
            error = [0.02, {aim * Between(2, 6) / 1000}]

            [goal]
            kind = "reach-and-stay"
            safe = [{current}, [-2, {1.4 * aim}]]
            target = [{current}, [{0.92 * aim}, {1.08 * aim}]]
            steps = [{steps}]

            [control]
            period = "2 ms"
            delay = 1
            """
        );
    }
}
