using HilSupervisor.Links.Protocol.Messages;
using HilSupervisor.Links.Serial;
using HilSupervisor.Runtime;

namespace HilSupervisor.Tests.Running;

/// <summary>
/// What happens to a real supervisor's process, and the three things that <see cref="InjectedFaultTests"/> asserts.
/// </summary>
[Collection(typeof(AgainstTheClock))]
public sealed class ProcessFaultTests
{
    [Theory]
    [InlineData("INT")]
    [InlineData("TERM")]
    public void A_signal_ends_the_run_in_the_safe_mode_with_a_verdict(string signal)
    {
        using var rig = OnTerminal(out var link);
        using var supervisor = rig.Supervise(link, "--steps", "1000000");
        supervisor.Signal(signal);
        var result = supervisor.Wait().Expect(3).Json;

        rig.AssertSafeFrom(rig.Step + 1);
        Assert.Equal(DeviceState.Idle, rig.Emulator.State);
        Assert.Contains("stopped by an interrupt", result.GetProperty("reason").GetString());
    }

    [Fact]
    public void After_kill_9_the_device_is_safe_when_its_plan_ends_and_the_record_reads_as_interrupted()
    {
        using var rig = OnTerminal(out var link);
        using var supervisor = rig.Supervise(link);
        var folder = rig.Folder.PathOf("record");
        var committed = 0L;
        supervisor.WaitUntil(
            () =>
            {
                using var growing = RunRecord.Open(folder);
                return (committed = growing.LastStep) > 60;
            },
            "samples in the record"
        );
        supervisor.Signal("KILL");
        supervisor.Wait();
        var killedBy = rig.Step;
        rig.WaitForFault();

        rig.AssertSafeFrom(killedBy + WiredRig.PlanLength + 1);
        using var record = RunRecord.Open(folder);
        var samples = record.ReadSamples().ToList();
        var truth = rig.Truth.Steps;
        Assert.True(
            record.Summary is { Interrupted: true, Verdict: Verdict.Inconclusive }
                && record.Summary.Reason.StartsWith("interrupted", StringComparison.Ordinal)
        );
        Assert.True(samples.Count > committed && samples.Count == record.Summary.Steps);
        Assert.All(samples, sample => Assert.Equal(truth[(int)sample.Step].State, sample.State.ToArray()));
        Assert.Contains(record.ReadEvents(), entry => entry.Kind == "armed");
        Assert.Contains(
            "interrupted",
            Hil.Run(rig.Folder, "export", "record", "--format", "csv", "-o", "out.csv").Expect(0).Error
        );
    }

    [Fact]
    public void A_short_SIGSTOP_is_ridden_through()
    {
        using var rig = OnTerminal(out var link, planLength: 4000);
        using var supervisor = rig.Supervise(link);
        supervisor.Signal("STOP");
        rig.WaitForSteps(25);
        supervisor.Signal("CONT");
        WaitUntilRecorded(rig, supervisor);
        supervisor.Signal("TERM");
        var result = supervisor.Wait().Expect(0).Json;

        rig.AssertSafeFrom(rig.Step + 1);
        Assert.InRange(result.GetProperty("longest_stall").GetInt32(), 20, 4000);
        Assert.Contains("late commands", result.GetProperty("reason").GetString());
    }

    [Fact]
    public void After_a_long_SIGSTOP_the_device_is_safe_and_stays_so()
    {
        using var rig = OnTerminal(out var link);
        using var supervisor = rig.Supervise(link);
        supervisor.Signal("STOP");
        var stoppedBy = rig.Step + 20;
        rig.WaitForFault();
        supervisor.Signal("CONT");
        var reason = supervisor.Wait().Expect(3).Json.GetProperty("reason").GetString();

        rig.AssertSafeFrom(stoppedBy + WiredRig.PlanLength);
        Assert.Contains("the plan ran out", reason);
        Assert.Contains("the supervisor itself stalled", reason);
    }

    [Fact]
    public void A_second_supervisor_on_the_same_port_is_turned_away_and_the_first_passes()
    {
        using var rig = OnTerminal(out var link, planLength: 4000);
        using var first = rig.Supervise(link);
        Assert.Contains("in use", Hil.Run(rig.Folder, WiredRig.Arguments(link, "second")).Expect(2).Error);
        first.Signal("TERM");
        first.Wait().Expect(0);
        rig.AssertSafeFrom(rig.Step + 1);
    }

    [Fact]
    public void A_full_disk_stops_the_run_safely_and_loudly()
    {
        using var rig = OnTerminal(out var link);
        AssertFullDiskStopsRun(rig, link);
        rig.AssertSafeFrom(rig.Step + 1);
    }

    internal static void AssertFullDiskStopsRun(WiredRig rig, string link)
    {
        // A limit on file size stands in for the disk. It would also stop the runtime from mapping its code twice.
        var blocks = (new FileInfo(rig.Folder.PathOf("rig.hilc")).Length / 512) + 600;
        using var supervisor = new ChildProcess(
            "/bin/sh",
            [
                "-c",
                $"trap '' XFSZ; ulimit -f {blocks}; exec dotnet \"$@\"",
                "sh",
                Repo.HilAssembly,
                .. WiredRig.Arguments(link),
            ],
            rig.Folder.Root,
            new Dictionary<string, string> { ["DOTNET_EnableWriteXorExecute"] = "0" }
        );
        var result = supervisor.Wait().Expect(3).Json;

        Assert.Equal(DeviceState.Idle, rig.Emulator.State);
        Assert.Contains("the run record cannot be written", result.GetProperty("reason").GetString());
        using var record = RunRecord.Open(rig.Folder.PathOf("record"));
        Assert.Contains("the run record cannot be written", record.Summary.Reason);
        Assert.NotEmpty(record.ReadSamples());
    }

    /// <summary>Waits until the supervisor has caught up with where the device is now.</summary>
    internal static void WaitUntilRecorded(WiredRig rig, ChildProcess supervisor)
    {
        var step = rig.Step;
        supervisor.WaitUntil(
            () =>
            {
                using var record = RunRecord.Open(rig.Folder.PathOf("record"));
                return record.LastStep > step;
            },
            "the supervisor catch up"
        );
    }

    private static WiredRig OnTerminal(out string link, int planLength = WiredRig.PlanLength)
    {
        Outside.Linux();
        var terminal = new PseudoTerminal();
        link = $"serial:{terminal.Port}";
        return new WiredRig(terminal, planLength: planLength);
    }
}
