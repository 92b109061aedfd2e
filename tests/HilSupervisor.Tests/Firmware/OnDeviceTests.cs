using System.Text.RegularExpressions;
using HilSupervisor.Core;
using HilSupervisor.Core.Controllers;
using HilSupervisor.Core.OnDevice;

namespace HilSupervisor.Tests.Firmware;

/// <summary>fast-20khz, exported and built as docs/firmware.md says.</summary>
public sealed class OnDeviceTests : IDisposable
{
    private const string TourGoal = """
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
        """;

    private const string Patience = "\n[link]\nconnect_timeout = \"120 s\"\n";

    private static readonly string Shipped = File.ReadAllText(Repo.Config("fast-20khz"));
    private static readonly Lazy<string> Table = new(() => Export(Shipped));
    private static readonly Lazy<string> Tour = new(() =>
        Export(Regex.Replace(Shipped, "kind = \"reach-and-stay\".*pitch = [^\n]*", TourGoal, RegexOptions.Singleline))
    );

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

    [Theory]
    [InlineData("linux")]
    [InlineData("cortex-m")]
    public void The_C_core_keeps_a_tour_with_a_dwell_and_forgets_it_when_armed_again(string port)
    {
        var config = Path.Combine(Tour.Value, "c.toml");
        string[] variables = ["RIG=fast_20khz", $"TABLE={Tour.Value}"];
        using var firmware =
            port == "linux"
                ? RunningFirmware.Linux([.. variables, "SANITIZE=1"], "--lockstep", "--counts")
                : RunningFirmware.CortexM(variables);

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

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void An_AVR_gives_the_hosts_answers_and_its_cycles_are_counted(bool isTour)
    {
        var table = (isTour ? Tour : Table).Value;
        Outside.Program("avr-gcc", "gcc-avr");
        Outside.Program("simavr", "simavr");

        var result = ChildProcess
            .Run(
                Outside.Program("make", "make"),
                "-C",
                Repo.PathOf("firmware-stubs"),
                "cycles",
                $"OUT={folder.Root}",
                $"TABLE={table}"
            )
            .Expect(0);

        var printed = result.Output + result.Error;
        Assert.Matches($@"\d{{5}} points in the domain, checksum {ChecksumOf(table, asks: isTour ? 3 : 1)}\b", printed);
        Assert.Matches(isTour ? @"lookup: mean \d{3,4} cycles" : @"lookup: mean \d{3} cycles", printed);
    }

    public void Dispose() => folder.Dispose();

    /// <returns>A folder with the config, the controller and its table.</returns>
    private static string Export(string config)
    {
        var export = new Scratch();
        AppDomain.CurrentDomain.ProcessExit += (_, _) => export.Dispose();
        Hil.Run(export, "synth", export.Write("c.toml", config + Patience), "-o", "c.hilc").Expect(0);
        Hil.Run(export, "export", "c.hilc", "--format", "c", "-o", ".").Expect(0);
        return export.Root;
    }

    /// <summary>The host's twin of the table, asked as tests/avr_cycles.c asks.</summary>
    private static uint ChecksumOf(string export, int asks)
    {
        const int Grid = 128;
        var controller = Controller.Load(Path.Combine(export, "c.hilc"));
        var table = DeviceTable.From(controller, TestContext.Current.CancellationToken);
        var course = Course.Rested(controller.Problem);
        ushort Count(int index) => (ushort)((index << table.Adc.Bits) / Grid);
        var checksum = 0u;
        for (var turn = 0; turn < Grid * Grid * 2 * asks; turn++)
        {
            var mode = (turn / asks % 2) + 1;
            var point = turn / asks / 2;
            var answer = table.Step([Count(point % Grid), Count(point / Grid)], mode, mode, ref course);
            checksum = (checksum * 31) + (uint)answer;
        }

        return checksum;
    }

    private string Config(string from = "[run]", string to = "[run]") =>
        folder.Write("fast.toml", Shipped.Replace(from, to, StringComparison.Ordinal) + Patience);

    private Finished Run(string config, string link, int steps, params string[] more) =>
        Hil.Run(folder, ["run", config, "--link", link, "--lockstep", "--steps", $"{steps}", "--json", .. more]);
}
