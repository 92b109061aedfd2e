using HilSupervisor.Core;
using HilSupervisor.Core.OnDevice;
using HilSupervisor.Links;
using HilSupervisor.Links.Protocol.Messages;
using HilSupervisor.Runtime;
using HilSupervisor.Runtime.Loop;

namespace HilSupervisor.Tests.Running;

/// <summary>A verdict says only what was seen.</summary>
public sealed class FalsePassTests
{
    private const string Extremes = "tolerances = \"extremes\"\nnoise = \"extremes\"\n";

    private static readonly Lazy<DeviceTable> Table = new(() => DeviceTable.From(Controllers.For("fast-20khz")));

    [Theory]
    [InlineData(1, "stuck sensors", 800)]
    [InlineData(2, "a stuck current sensor", 4)]
    public void Frozen_sensors_cannot_hide_in_envelopes(int protocol, string cause, int within)
    {
        var faults = Configs.Faults(
            "kind = \"stuck-sensor\", channel = \"current\", at = 1003",
            "kind = \"stuck-sensor\", channel = \"voltage\", at = 1003"
        );
        using var trial = Enveloped(protocol, faults);
        Assert.InRange(trial.Run(Verdict.Inconclusive, cause).Steps - 1003, 1, within);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Healthy_runs_pass_with_envelopes_and_their_entry_bound_is_checked(int protocol)
    {
        for (var seed = 0; seed < 20; seed++)
        {
            using var trial = Enveloped(protocol, $"{Extremes}seed = {seed}");
            var summary = trial.Run(Verdict.Pass);
            Assert.InRange(summary.EntryStep!.Value, 1, summary.EntryBound!.Value);
        }
    }

    [Theory]
    [InlineData(1, 60)]
    [InlineData(2, 60)]
    [InlineData(1, 45)]
    [InlineData(2, 45)]
    public void Leaving_the_target_soon_after_entry_does_not_pass_with_envelopes(int protocol, int at)
    {
        using var trial = Enveloped(
            protocol,
            Configs.Faults($"kind = \"load-step\", factor = 1.5, at = {at}, steps = 50")
        );
        Assert.NotEqual(Verdict.Pass, trial.Run().Verdict);
        Assert.Contains(trial.Truth.Steps, step => step.State[1] > 15.61);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Entering_late_fails_with_envelopes(int protocol)
    {
        using var trial = Enveloped(protocol, Configs.Faults("kind = \"stuck-switch\", mode = 2, at = 0, steps = 40"));
        trial.Run(Verdict.Fail, "had not entered the target");
    }

    [Fact]
    public void An_envelope_that_holds_both_entry_and_an_excursion_does_not_pass_on_a_slow_link()
    {
        using var trial = Enveloped(1, Configs.Faults("kind = \"load-step\", factor = 1.5, at = 60, steps = 50"));
        trial.Tap.BytesPerSecond = 4000;
        trial.Run(Verdict.Inconclusive, "the target and every path to it");
    }

    [Theory]
    [InlineData(false, "applies mode 1")]
    [InlineData(true, "goes on sending samples")]
    public void A_device_that_only_says_it_has_stopped_is_not_confirmed_safe(bool runsOn, string cause)
    {
        using var trial = Trial.Of("bench-12v", 200);
        using var link = new Link(
            new Meddler(trial.Tap)
            {
                IgnoresDisarm = runsOn,
                AfterDisarm = status => status with { State = DeviceState.Idle, Mode = runsOn ? 2 : 1 },
            }
        );
        var summary = Supervision.RunUnrecorded(trial.Live, link, TestContext.Current.CancellationToken);

        Assert.Equal((Verdict.Inconclusive, false), (summary.Verdict, summary.SafeModeConfirmed));
        Assert.Contains(cause, summary.Reason);
    }

    [Fact]
    public void A_period_that_no_round_trip_can_keep_is_refused_before_arming()
    {
        using var folder = new Scratch();
        using var trial = new Trial(
            new RunSetup(Configs.Parse("bench-12v"), Controllers.For("bench-12v"))
            {
                WarmUp = true,
                Clock = new Hourglass { PerLook = 0.003 },
            }
        );
        var refusal = Assert.Throws<InputException>(() =>
            Supervision.Run(trial.Live, trial.Link, folder.Root, cancel: TestContext.Current.CancellationToken)
        );

        Assert.Contains("--on-device", refusal.Message);
        Assert.Equal(0, trial.Tap.Arms);
    }

    [Fact]
    public void A_run_in_which_nearly_every_command_was_late_does_not_pass()
    {
        using var trial = Trial.Of("paper-safety", 500, Configs.Faults("kind = \"late\", direction = \"to-device\""));
        trial.Run(Verdict.Inconclusive, "nearly every command was late");
    }

    [Theory]
    [InlineData(1, Verdict.Pass, true)]
    [InlineData(0.9, Verdict.Pass, null)]
    [InlineData(0.5, Verdict.Inconclusive, false)]
    [InlineData(2, Verdict.Inconclusive, false)]
    public void The_devices_clock_is_timed_and_a_stall_of_the_host_is_not_held_against_it(
        double rate,
        Verdict verdict,
        bool? held
    )
    {
        var clock = new Hourglass();
        using var trial = new Trial(
            new RunSetup(Configs.Parse("bench-12v"), Controllers.For("bench-12v"))
            {
                Steps = 1000,
                TimesDevice = true,
                Clock = clock,
            }
        );
        trial.Emulator.Stepped += (_, _, _) => clock.Seconds += 0.002 / rate;
        trial.Tap.BeforeCommand = (tick, _) => trial.Emulator.Stall(tick == 500 ? 60 : 0);
        var summary = trial.Run(verdict);

        Assert.Equal(held, summary.Assumptions.Single(one => one.Name == "clock").Held);
        Assert.Equal(rate != 1, summary.Reason.Contains($"ticked at {100 * rate}%", StringComparison.Ordinal));
    }

    [Fact]
    public void Sensors_are_trusted_and_never_said_to_have_held()
    {
        using var trial = Trial.Of(
            "bench-12v",
            500,
            Configs.Faults("kind = \"sensor-gain\", channel = 1, factor = 0.995")
        );
        var summary = trial.Run(Verdict.Pass);

        Assert.Contains(summary.Assumptions, one => one is { Name: "sensors", Held: null, Trusted: true });
        Assert.DoesNotContain(summary.Assumptions, one =>
            one.Held == true && one.Statement.Contains("sensor", StringComparison.Ordinal)
        );
    }

    [Theory]
    [InlineData("bench-12v", "extra-delay\"", "one period more of delay")]
    [InlineData("bench-12v", "extra-delay\", at = 300", "one period more of delay")]
    [InlineData("buck", "extra-delay\"", "one period more of delay")]
    [InlineData("bench-12v", "inverted-gate\"", "an inverted gate signal")]
    [InlineData("buck", "inverted-gate\"", "an inverted gate signal")]
    public void A_gate_that_is_late_or_inverted_is_not_called_stuck(string config, string fault, string cause)
    {
        using var trial = Trial.Of(config, 1000, Configs.Faults($"kind = \"{fault}"));
        var summary = trial.Run();

        Assert.NotEqual(Verdict.Pass, summary.Verdict);
        Assert.True(summary.Reason.Contains(cause, StringComparison.Ordinal), summary.Reason);
        Assert.DoesNotContain("stuck", summary.Reason);
    }

    [Fact]
    public void A_switch_that_is_open_from_the_start_is_not_called_inverted()
    {
        using var trial = Trial.Of("bench-12v", 1000, Configs.Faults("kind = \"stuck-switch\", mode = 2"));
        Assert.DoesNotContain("inverted", trial.Run(Verdict.Inconclusive, "a switch stuck in mode 2").Reason);
    }

    [Theory]
    [InlineData(0, 2.0)]
    [InlineData(0, 1.0)]
    [InlineData(1, 2.0)]
    [InlineData(30, 2.0)]
    public void One_spike_sets_neither_entry_nor_its_bound(int at, double volts)
    {
        var spikes = Configs.Faults(
            $"kind = \"spike\", at = {at}, channel = \"voltage\", offset = {volts}",
            $"kind = \"spike\", at = {at}, channel = \"current\", offset = {(at < 2 ? 0.2 : -0.1)}"
        );
        using var trial = Trial.Of("bench-12v", 300, spikes, lockstep: true);
        var summary = trial.Run(Verdict.Inconclusive, "does not match the model");

        Assert.Equal(0, summary.TargetViolations);
        Assert.InRange(summary.EntryStep!.Value, at + 2, summary.EntryBound!.Value);
        Assert.InRange(trial.Truth.Steps[(int)summary.EntryStep].State[1], 12.96, 14.16);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void One_spike_on_the_way_to_the_target_never_fails_a_run_with_envelopes(int protocol)
    {
        for (var at = 0; at < 30; at++)
        {
            using var trial = Enveloped(
                protocol,
                Configs.Faults(
                    $"kind = \"spike\", at = {at}, channel = \"voltage\", offset = {3 - (at * 0.05)}",
                    $"kind = \"spike\", at = {at}, channel = \"current\", offset = {(at < 2 ? 0.4 : 0)}"
                )
            );
            var summary = trial.Run();
            Assert.True(
                summary.Verdict == Verdict.Inconclusive || (at > 0 && summary.Verdict == Verdict.Pass),
                $"{at}: {summary.Reason}"
            );
        }
    }

    [Fact]
    public void A_verdict_has_one_short_sentence_and_margins_for_each_channel()
    {
        using var trial = Trial.Of("bench-12v", 1000, Configs.Faults("kind = \"load-step\", at = 300, factor = 0.5"));
        var summary = trial.Run(Verdict.Fail);
        var held = trial.Samples[(int)summary.EntryStep!..];

        Assert.Equal($"Left the target at step {summary.FirstViolationStep}.", summary.Headline);
        Assert.Equal(summary.Reason, string.Join("; ", summary.Details));
        Assert.Equal(["current A", "voltage V"], summary.Margins.Select(margin => $"{margin.Name} {margin.Unit}"));
        Assert.Equal(held.Min(sample => sample.State[1]) - 12.96, summary.Margins[1].Target!.Value, 1e-9);
        Assert.Equal(
            trial.Samples.Min(sample => Math.Min(sample.State[1] - 11.04, 14.28 - sample.State[1])),
            summary.Margins[1].Safe!.Value,
            1e-9
        );
        Assert.Equal(summary.MinMargin, summary.Margins.Min(margin => margin.Safe));
    }

    private static Trial Enveloped(int protocol, string more)
    {
        var text = Configs.Text("fast-20khz", $"protocol = {protocol}\n{more}");
        var config = HilConfig.Parse(text, "fast.toml");
        config = config with { Run = config.Run with { Reports = Core.Config.ReportForm.Envelopes } };
        return new(new RunSetup(config, Controllers.For("fast-20khz")) { Table = Table.Value, Steps = 4000 });
    }

    /// <summary>A clock that moves only when it is told to, or looked at.</summary>
    private sealed class Hourglass : TimeProvider
    {
        public double Seconds { get; set; }

        public double PerLook { get; init; }

        public override long GetTimestamp() => (long)((Seconds += PerLook) * TimestampFrequency);
    }
}
