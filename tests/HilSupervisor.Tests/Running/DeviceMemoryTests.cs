using HilSupervisor.Core;
using HilSupervisor.Core.OnDevice;
using HilSupervisor.Emulation;
using HilSupervisor.Emulation.Device;
using HilSupervisor.Runtime;
using HilSupervisor.Runtime.Live;
using HilSupervisor.Runtime.Loop;
using HilSupervisor.Tests.Synthesis;

namespace HilSupervisor.Tests.Running;

/// <summary>A device that decides for itself with a dwell or a visit goal.</summary>
public sealed class DeviceMemoryTests
{
    [Theory]
    [InlineData("kind = \"safety\"", 5, 0, 0)]
    [InlineData(MemoryTests.Stay, 4, 1, 0)]
    [InlineData(MemoryTests.Once, 1, 0, 3)]
    [InlineData(MemoryTests.Once, 3, 1, 3)]
    [InlineData(MemoryTests.ForEver, 1, 1, 20)]
    [InlineData(MemoryTests.ForEver, 3, 0, 20)]
    public void It_passes_its_audit_and_keeps_the_dwell(string goal, int dwell, int delay, int visits)
    {
        foreach (var lockstep in (bool[])[true, false])
        {
            using var trial = new Trial(Setup(goal, dwell, delay, "noise = \"extremes\"") with { Lockstep = lockstep });
            var summary = trial.Run(Verdict.Pass);

            Assert.Equal("device", summary.Control);
            Assert.InRange(summary.Visits, visits, visits < 20 ? visits : 600);
            var modes = trial.Samples.SkipLast(1).Select(sample => sample.Mode).ToList();
            var switches = Enumerable.Range(1, modes.Count - 1).Where(k => modes[k] != modes[k - 1]).ToList();
            Assert.NotEmpty(switches);
            Assert.All(switches.Zip(switches.Skip(1)), pair => Assert.InRange(pair.Second - pair.First, dwell, 600));
        }
    }

    [Fact]
    public void A_device_that_switches_too_soon_fails()
    {
        var setup = Setup("kind = \"safety\"", 5, 0, "") with { Lockstep = true };
        var restless = new ModeTable(setup.Table!.Hash, 0, (_, previous, _) => 3 - previous);
        using var emulator = new Emulator(setup.Config, EmulatorClock.Lockstep, restless, setup.Table.Adc);
        var cancel = TestContext.Current.CancellationToken;

        var summary = Supervision.RunUnrecorded(new LiveRun(setup, 4), emulator.Connect(), cancel);

        Assert.Equal(Verdict.Fail, summary.Verdict);
        Assert.Contains("step 1", summary.Reason);
    }

    [Theory]
    [InlineData(MemoryTests.Stay, 0, "lost")]
    [InlineData(MemoryTests.Stay, 1, "lost")]
    [InlineData(MemoryTests.ForEver, 0, "which target")]
    public void Lost_samples_are_never_blamed_on_the_device_and_end_only_a_tour(string goal, int delay, string reason)
    {
        for (var onset = 100; onset < 130; onset++)
        {
            var drop = $"faults = [{{ kind = \"drop\", direction = \"from-device\", at = {onset}, steps = 2 }}]";
            using var trial = new Trial(Setup(goal, 4, delay, drop));
            var summary = trial.Run(Verdict.Inconclusive, reason);
            Assert.Equal(goal == MemoryTests.Stay, trial.Samples[^1].Step == 599);
            Assert.Equal(2, summary.LostSamples);
        }
    }

    [Fact]
    public void Minima_and_maxima_are_refused_with_the_cause()
    {
        using var trial = new Trial(Setup(MemoryTests.Stay, 4, 0, "[run]\nreports = \"envelopes\""));
        Assert.Contains("neither a dwell", Assert.Throws<InputException>(() => trial.Run()).Message);
    }

    private static RunSetup Setup(string goal, int dwell, int delay, string more)
    {
        var text = MemoryTests.Config(goal, dwell, delay);
        var controller = Controllers.FromToml(text);
        return new(HilConfig.Parse($"{text}\n{more}", "c.toml"), controller)
        {
            Table = DeviceTable.From(controller),
            Steps = 600,
        };
    }
}
