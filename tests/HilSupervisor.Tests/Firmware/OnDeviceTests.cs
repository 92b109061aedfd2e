using System.Text.RegularExpressions;

namespace HilSupervisor.Tests.Firmware;

/// <summary>fast-20khz, exported and built as docs/firmware.md says.</summary>
public sealed class OnDeviceTests : IDisposable
{
    private static readonly Lazy<string> Table = new(() =>
    {
        var export = new Scratch();
        AppDomain.CurrentDomain.ProcessExit += (_, _) => export.Dispose();
        Hil.Run(export, "synth", Repo.Config("fast-20khz"), "-o", "fast.hilc").Expect(0);
        Hil.Run(export, "export", "fast.hilc", "--format", "c", "-o", "table").Expect(0);
        return export.PathOf("table");
    });

    private readonly Scratch folder = new();

    private static string[] Variables => ["RIG=fast_20khz", $"TABLE={Table.Value}"];

    [Theory]
    [InlineData("samples", 3000)]
    [InlineData("envelopes", 20_000)]
    public void The_Cortex_M_image_holds_a_50_us_converter_by_itself(string reports, int steps)
    {
        using var firmware = RunningFirmware.CortexM(Variables);

        var json = Run(Config("[run]", $"[run]\nreports = \"{reports}\""), firmware.Link, steps).Expect(0).Json;

        Assert.Equal(
            ("pass", 0),
            (json.GetProperty("verdict").GetString(), json.GetProperty("lost_samples").GetInt32())
        );
        Assert.InRange(json.GetProperty("steps").GetInt32(), steps, 2 * steps);
        Assert.Equal(
            reports == "envelopes",
            json.GetProperty("reason").GetString()!.Contains("minima and maxima", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void The_sanitized_C_core_and_the_emulator_give_the_same_run()
    {
        using var firmware = RunningFirmware.Linux([.. Variables, "SANITIZE=1"], "--lockstep", "--counts");
        using var emulator = Hil.Start(folder, "emulate", Config(), "--link", "serial:rig", "--pty", "--lockstep");
        emulator.WaitForText("Ready");
        string Samples(string link, string name)
        {
            Run(Config(), link, 2000, "--out", name).Expect(0);
            Hil.Run(folder, "export", name, "--format", "csv", "-o", $"{name}.csv").Expect(0);
            return string.Join(
                '\n',
                File.ReadLines(folder.PathOf($"{name}.csv")).Select(line => string.Join(',', line.Split(',')[..5]))
            );
        }

        Assert.Equal(Samples("serial:rig", "emulator"), Samples(firmware.Link, "firmware"));
    }

    [Fact]
    public void The_C_core_keeps_a_tour_with_a_dwell_and_forgets_it_when_armed_again()
    {
        var tour = Regex.Replace(
            File.ReadAllText(Repo.Config("fast-20khz")),
            "kind = \"reach-and-stay\".*pitch = [^\n]*",
            """
            kind = "visit"
            safe = [[0.3, 1.45], [11, 15.9]]
            targets = [[[0.5, 1.3], [13.6, 14.4]], [[0.5, 1.3], [12.2, 13]]]
            repeat = true
            [control]
            period = "50 us"
            delay = 1
            dwell = 2
            [synthesis]
            pitch = [0.01, 0.004]
            """,
            RegexOptions.Singleline
        );
        var config = folder.Write("tour.toml", tour);
        Hil.Run(folder, "synth", config, "-o", "tour.hilc").Expect(0);
        Hil.Run(folder, "export", "tour.hilc", "--format", "c", "-o", "tour").Expect(0);
        string[] variables = ["RIG=fast_20khz", $"TABLE={folder.PathOf("tour")}", "SANITIZE=1"];
        using var firmware = RunningFirmware.Linux(variables, "--lockstep", "--counts");

        // Runs of several lengths end in either leg.
        foreach (var steps in (int[])[1500, 1600, 1700])
        {
            var json = Run(config, firmware.Link, steps).Expect(0).Json;
            Assert.Equal("device", json.GetProperty("control").GetString());
            Assert.InRange(json.GetProperty("visits").GetInt32(), 3, 100);
        }
    }

    [Fact]
    public void Firmware_with_another_controllers_table_is_not_armed()
    {
        using var firmware = RunningFirmware.Linux([.. Variables, "SANITIZE=1"], "--lockstep", "--counts");

        var error = Run(Config("[\"1.5 mA\", \"2 mV\"]", "[\"2 mA\", \"3 mV\"]"), firmware.Link, 10).Expect(2).Error;

        Assert.Contains("holds table", error, StringComparison.Ordinal);
    }

    [Fact]
    public void The_table_and_the_core_also_run_on_an_AVR_where_their_cycles_are_counted()
    {
        Outside.Program("avr-gcc", "gcc-avr");
        Outside.Program("simavr", "simavr");

        var result = ChildProcess
            .Run(
                Outside.Program("make", "make"),
                "-C",
                Repo.PathOf("firmware-stubs"),
                "cycles",
                $"OUT={folder.Root}",
                $"TABLE={Table.Value}"
            )
            .Expect(0);

        Assert.Matches(@"(?s)\d{5} points in the domain.*lookup: mean \d{3} cycles", result.Output + result.Error);
    }

    public void Dispose() => folder.Dispose();

    private string Config(string from = "[run]", string to = "[run]") =>
        folder.Write(
            "fast.toml",
            File.ReadAllText(Repo.Config("fast-20khz")).Replace(from, to, StringComparison.Ordinal)
                + "\n[link]\nconnect_timeout = \"120 s\"\n"
        );

    private Finished Run(string config, string link, int steps, params string[] more) =>
        Hil.Run(folder, ["run", config, "--link", link, "--lockstep", "--steps", $"{steps}", "--json", .. more]);
}
