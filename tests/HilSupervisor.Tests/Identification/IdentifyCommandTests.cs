using HilSupervisor.Core;
using HilSupervisor.Core.Plants;

namespace HilSupervisor.Tests.Identification;

public sealed class IdentifyCommandTests : IDisposable
{
    private static readonly string Bench = File.ReadAllText(Repo.Config("bench-12v"));

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData(1.15, 0.85, 1.15, "capacitor", "12.96 V")]
    [InlineData(0.85, 1.15, 0.85, "capacitor", "12.96 V")]
    // A sensor at the output adds error for which the usual window has no room.
    [InlineData(0.85, 0.85, 1.15, "output", "12.66 V", "--drift", "0")]
    public void The_controller_made_from_an_excitation_run_passes_on_a_converter_15_percent_off_its_label(
        double inductance,
        double capacitance,
        double load,
        string voltage,
        string windowFloor,
        params string[] options
    )
    {
        // The converter is bench-12v's, whose load suits the window. Its label is wrong.
        var label = Bench
            .Replace("\"240 mH\"", FormattableString.Invariant($"\"{240 / inductance} mH\""), StringComparison.Ordinal)
            .Replace("\"14 mF\"", FormattableString.Invariant($"\"{14 / capacitance} mF\""), StringComparison.Ordinal)
            .Replace("\"20 ohm\"", FormattableString.Invariant($"\"{20 / load} ohm\""), StringComparison.Ordinal)
            .Replace("12.96 V", windowFloor, StringComparison.Ordinal)
            .Replace("[sensor]", $"[sensor]\nvoltage = \"{voltage}\"", StringComparison.Ordinal);
        scratch.Write(
            "label.toml",
            label
                + "noise = [\"1.2 mA\", \"1.2 mV\"]\n[emulator.plant]\ninductance = \"240 mH\"\n"
                + "capacitance = \"14 mF\"\nload = \"20 ohm\"\n"
        );

        Hil.Run(scratch, "run", "label.toml", "--excite", "--lockstep", "--out", "excitation").Expect(0);
        var fit = Hil.Run(scratch, ["identify", "excitation", "-o", "fitted.toml", "--json", .. options])
            .Expect(0)
            .Json;
        var run = Hil.Run(scratch, "run", "fitted.toml", "--lockstep", "--steps", "3000", "--json").Expect(0).Json;

        var fitted = HilConfig.Load(scratch.PathOf("fitted.toml"));
        var truth = HilConfig.Load(Repo.Config("bench-12v")).Problem.Plant.Converter!;
        foreach (var part in ConverterPart.All.Where(part => part.Value(truth) is not null))
        {
            var error = Math.Abs((part.Value(truth)!.Value / part.Value(fitted.Problem.Plant.Converter!)!.Value) - 1);
            Assert.InRange(error, 0, Math.Min(part.Required ? 0.02 : 1, part.Tolerance(fitted.Problem.Tolerances)));
        }

        Assert.Equal(voltage, fit.GetProperty("voltage").GetString());
        Assert.Equal("pass", run.GetProperty("verdict").GetString());
        Assert.InRange(fitted.Problem.Tolerances.Load, 0.02, 0.022);
        Assert.Contains("# at rest with the switch open", fitted.Text, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("boost-5v-12v", 0.85, 1.1)]
    [InlineData("boost-24v-48v", 1.15, 1.12)]
    [InlineData("boost-discontinuous", 1.1, 0.88)]
    public void A_pwm_excitation_run_narrows_the_ranges_around_the_true_parts(
        string name,
        double inductance,
        double capacitance
    )
    {
        var config = HilConfig.Load(Repo.Config(name));
        var label = config.Problem.Plant.Converter!;
        var truth = label with
        {
            Inductance = label.Inductance * inductance,
            Capacitance = label.Capacitance * capacitance,
        };
        scratch.Write(
            "board.toml",
            FormattableString.Invariant(
                $"{config.Text}\n[emulator.plant]\ninductance = {truth.Inductance}\ncapacitance = {truth.Capacitance}\n"
            )
        );

        Hil.Run(scratch, "run", "board.toml", "--excite", "--lockstep", "--steps", "500", "--out", "run").Expect(0);
        Hil.Run(scratch, "identify", "run", "-o", "fitted.toml").Expect(0);

        var fitted = HilConfig.Load(scratch.PathOf("fitted.toml")).Problem;
        Assert.All(ConverterPart.All.Where(part => part.Value(truth) is not null), part =>
            Assert.InRange(part.Value(truth)!.Value, part.RangeIn(fitted).Least, part.RangeIn(fitted).Most)
        );
        Assert.All([ConverterPart.Inductance, ConverterPart.Capacitance], part =>
            Assert.InRange(part.RangeIn(fitted).Most / part.RangeIn(fitted).Least, 1, 1.35)
        );
    }

    [Theory]
    [InlineData(false, "[1.2, 5.6]", true)]
    [InlineData(false, "[1.11, 5.41]", false)]
    [InlineData(true, "[1.2, 5.6]", false)]
    public void An_excitation_is_advised_only_where_it_can_run_and_has_not(bool excited, string start, bool advised)
    {
        var text = File.ReadAllText(Repo.Config("paper-safety"));
        scratch.Write("rig.toml", text + "noise = [0.003, 0.003]\n");
        scratch.Write("label.toml", text.Replace("[1.2, 5.6]", start));
        string[] run = ["run", "rig.toml", "--lockstep", "--steps", "60", "--out", "run"];
        Hil.Run(scratch, excited ? [.. run, "--excite"] : run);
        var notes = Hil.Run(scratch, "identify", "run", "--config", "label.toml").Output;

        Assert.Contains("To narrow the ranges", notes);
        Assert.Equal(advised, notes.Contains("--excite", StringComparison.Ordinal));
    }

    [Fact]
    public void A_per_unit_config_keeps_its_coordinates_and_moves_to_the_robust_method()
    {
        scratch.Write(
            "paper.toml",
            File.ReadAllText(Repo.Config("paper-reach"))
                + "[emulator.plant]\ninductance = 3.3\n[run]\nmismatch_limit = 0\n"
        );
        Hil.Run(scratch, "run", "paper.toml", "--lockstep", "--out", "run").Expect(3);
        Hil.Run(scratch, "export", "run", "--format", "csv", "-o", "run.csv").Expect(0);

        Hil.Run(
                scratch,
                "identify",
                "run.csv",
                "--config",
                "paper.toml",
                "--known",
                "source",
                "--drift",
                "0.5%",
                "-o",
                "fitted.toml"
            )
            .Expect(0);

        var fitted = HilConfig.Load(scratch.PathOf("fitted.toml"));
        Assert.Equal(SynthesisMethod.Robust, fitted.Synthesis.Method);
        Assert.Contains("inductance = 3.3\ninductor_resistance = 0.05\n", fitted.Text, StringComparison.Ordinal);
        Assert.Equal(0, fitted.Problem.Tolerances.Source);
        Assert.InRange(fitted.Problem.Tolerances.Inductance, 0.005, 0.006);
    }

    [Fact]
    public void A_sensor_that_is_noisier_than_the_config_allows_is_pointed_out()
    {
        scratch.Write("noisy.toml", Bench + "noise = [\"1 mA\", \"5 mV\"]\n");
        Hil.Run(scratch, "run", "noisy.toml", "--excite", "--lockstep", "--out", "run").Expect(0);

        var output = Hil.Run(scratch, "identify", "run").Expect(0).Output;

        Assert.Contains("The voltage sensor is noisier than sensor.error allows", output, StringComparison.Ordinal);
        Assert.DoesNotContain("The current sensor", output, StringComparison.Ordinal);
    }

    [Fact]
    public void Data_that_determine_too_little_say_so_and_write_no_config()
    {
        scratch.Write(
            "rest.csv",
            "time,current,voltage,gate\n"
                + string.Concat(Enumerable.Range(0, 200).Select(row => $"{row} ms,0.571{row % 3},11.42{row % 7},0\n"))
        );

        var result = Hil.Run(scratch, "identify", "rest.csv", "--config", Repo.Config("bench-12v"), "-o", "fitted.toml")
            .Expect(3);

        Assert.Contains("The data cannot determine inductance", result.Output, StringComparison.Ordinal);
        Assert.Contains("The switch never moved", result.Output, StringComparison.Ordinal);
        Assert.False(File.Exists(scratch.PathOf("fitted.toml")));
    }

    [Fact]
    public void A_probe_that_is_ten_times_off_writes_no_config_until_its_factor_is_given()
    {
        var scope = new SimulatedScope(HilConfig.Load(Repo.Config("bench-12v")).Problem.Plant.Converter!);
        scratch.Write(
            "scope.csv",
            scope.ToCsv("time,CH1,CH2,CH3", (t, i, v, closed) => $"{t},{i / 10},{v},{(closed ? 1 : 0)}")
        );
        string[] command = ["identify", "scope.csv", "--config", Repo.Config("bench-12v"), "-o", "fitted.toml"];

        Assert.Contains("try --amps-per-volt 10.", Hil.Run(scratch, command).Expect(3).Output);
        Assert.False(File.Exists(scratch.PathOf("fitted.toml")));
        Hil.Run(scratch, [.. command, "--amps-per-volt", "10"]).Expect(0);
        Assert.Equal(20, HilConfig.Load(scratch.PathOf("fitted.toml")).Problem.Plant.Converter!.Load, 0.2);
    }

    [Theory]
    [InlineData("Did you mean \"--columns\"?", "scope.csv", "--colums", "1,2,3,4")]
    [InlineData("needs --config", "scope.csv")]
    [InlineData("is affine", "scope.csv", "--config", "rooms.toml")]
    [InlineData("is also an input", "scope.csv", "--config", "bench.toml", "-o", "bench.toml")]
    [InlineData("Did you mean \"source\"?", "scope.csv", "--config", "bench.toml", "--known", "sorce")]
    [InlineData("has no column \"CH9\"", "scope.csv", "--config", "bench.toml", "--columns", "1,CH9,3,4")]
    [InlineData("scope.csv:41: time: does not increase", "scope.csv", "--config", "bench.toml")]
    public void Bad_input_is_refused_with_its_cause(string message, params string[] arguments)
    {
        scratch.Write("bench.toml", Bench);
        File.Copy(Repo.Config("rooms"), scratch.PathOf("rooms.toml"));
        scratch.Write("scope.csv", string.Concat(Enumerable.Range(0, 80).Select(row => $"{row % 40},0.5,12,0\n")));

        Assert.Contains(
            message,
            Hil.Run(scratch, ["identify", .. arguments]).Expect(2).Error,
            StringComparison.Ordinal
        );
    }
}
