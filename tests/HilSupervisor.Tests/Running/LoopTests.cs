using HilSupervisor.Core;
using HilSupervisor.Runtime;
using HilSupervisor.Runtime.Loop;

namespace HilSupervisor.Tests.Running;

public sealed class LoopTests
{
    [Theory]
    [InlineData("paper-safety", true)]
    [InlineData("paper-safety", false)]
    [InlineData("bench-12v", true)]
    [InlineData("bench-12v", false)]
    public void The_samples_are_what_the_plant_did_and_the_choice_is_lazy(string config, bool lockstep)
    {
        using var trial = Trial.Of(config, 600, lockstep: lockstep);
        var summary = trial.Run(Verdict.Pass);

        var controller = Controllers.For(config);
        var truth = trial.Truth.Steps;
        var samples = trial.Samples;
        Assert.Equal((600, 0, 0), (summary.Steps, summary.LateCommands, summary.LostSamples));
        Assert.Equal(Enumerable.Range(0, 600), samples.Select(sample => (int)sample.Step));
        Assert.InRange(summary.Switches, 20, 590);
        for (var k = 1; k < 599; k++)
        {
            Assert.Equal(truth[k].State, samples[k].State.ToArray());
            var (state, pending) = truth[k - controller.Problem.Delay];
            Assert.Equal(controller.Lookup(state, pending).Modes.Prefer(truth[k - 1].Mode), truth[k].Mode);
            Assert.Equal(truth[k].Mode, samples[k].Mode);
        }
    }

    [Theory]
    [InlineData("paper-reach", true)]
    [InlineData("paper-reach", false)]
    [InlineData("peer-reach", false)]
    public void A_reach_run_ends_at_the_first_sample_in_the_target(string config, bool lockstep)
    {
        var settings = Configs.Parse(config).From(0.9, 5.2);
        using var trial = new Trial(new RunSetup(settings, Controllers.For(config)) { Lockstep = lockstep });
        var summary = trial.Run(Verdict.Pass, "entered the target");

        var samples = trial.Samples;
        Assert.Equal(Controllers.For(config).Lookup([0.9, 5.2]).Steps, summary.EntryBound);
        Assert.InRange(summary.EntryStep!.Value, 1, summary.EntryBound!.Value);
        Assert.Equal(
            summary.EntryStep,
            Array.FindIndex(samples, sample => settings.Problem.Goal.Target!.Contains(sample.State))
        );
        Assert.Equal((summary.EntryStep, 2), (samples[^1].Step, samples[^1].Mode));
    }

    [Theory]
    [InlineData("paper-reach")]
    [InlineData("paper-safety")]
    [InlineData("bench-12v")]
    public void With_an_exact_model_a_stall_of_20_periods_anywhere_causes_no_violation(string config)
    {
        for (var at = 1; at < 100; at += config == "paper-reach" ? 1 : 7)
        {
            using var trial = Trial.Of(config, 200);
            var stalled = false;
            trial.Tap.BeforeCommand = (tick, _) => trial.Emulator.Stall(tick == at && (stalled = true) ? 20 : 0);
            var summary = trial.Run(Verdict.Pass);

            Assert.Equal((0, 0, 0), (summary.SafetyViolations, summary.DisallowedModes, summary.LostSamples));
            Assert.Equal(stalled, summary.LateCommands > 0);
            Assert.True(summary.LongestStall == 20 || config == "paper-reach");
            trial.AssertOnlyFreshPlansWereApplied();
            if (config == "paper-reach")
            {
                Assert.All(trial.Truth.Steps.Skip((int)summary.EntryStep!), step => Assert.Equal(2, step.Mode));
            }
        }
    }

    [Fact]
    public void A_converter_within_its_tolerances_rides_through_stalls_while_it_holds_the_target()
    {
        for (var seed = 0; seed < 20; seed++)
        {
            using var trial = Trial.Of(
                "bench-12v",
                800,
                $"seed = {seed}\nnoise = \"extremes\"\ntolerances = \"extremes\""
            );
            trial.Tap.BeforeCommand = (tick, _) => trial.Emulator.Stall(tick is 300 or 450 or 600 ? 10 : 0);
            Assert.Equal(30, trial.Run(Verdict.Pass, "30 late commands").LateCommands);
        }
    }

    [Fact]
    public void A_plant_with_more_than_two_modes_rides_through_too()
    {
        using var trial = Trial.Of("rooms", 400);
        trial.Tap.BeforeCommand = (tick, _) => trial.Emulator.Stall(tick is 10 or 200 ? 20 : 0);
        Assert.Equal(40, trial.Run(Verdict.Pass).LateCommands);
        trial.AssertOnlyFreshPlansWereApplied();
    }

    [Fact]
    public void The_centre_policy_keeps_further_from_the_boundary_and_switches_more()
    {
        using Trial lazy = Trial.Of("paper-safety", 2000),
            centre = Trial.Of("paper-safety", 2000, "[run]\npolicy = \"centre\"");
        var one = lazy.Run(Verdict.Pass);
        var other = centre.Run(Verdict.Pass);
        Assert.True(other.MinMargin > one.MinMargin && other.Switches > one.Switches);
    }

    [Theory]
    [InlineData(1.0, 5.6, "outside the safe set")]
    [InlineData(1.101, 5.401, "outside the controller's domain, the states")]
    public void It_does_not_arm_outside_the_domain_and_says_why(double current, double voltage, string why)
    {
        using var trial = new Trial(
            new RunSetup(Configs.Parse("paper-safety").From(current, voltage), Controllers.For("paper-safety"))
            {
                Steps = 10,
            }
        );
        Assert.Equal(0, trial.Run(Verdict.Inconclusive, "not armed", $"current {current} A", why).Steps);
        Assert.Equal(0, trial.Tap.Arms);
    }

    [Fact]
    public void An_exception_in_the_loop_leaves_the_device_in_its_safe_mode()
    {
        using var trial = Trial.Of("paper-safety", 100);
        trial.Tap.BeforeCommand = (tick, plan) =>
            plan[0] = tick == 30 ? throw new InvalidOperationException("Broken on purpose.") : plan[0];
        Assert.True(trial.Run(Verdict.Inconclusive, "Broken on purpose").SafeModeConfirmed);
    }

    [Theory]
    [InlineData("paper-safety", null, 30, Verdict.Pass, "stayed in the safe set")]
    [InlineData("paper-safety", 100L, 30, Verdict.Inconclusive, "short of the 100 asked for")]
    [InlineData("bench-12v", null, 30, Verdict.Inconclusive, "before entering the target")]
    [InlineData("bench-12v", null, 200, Verdict.Pass, "held it")]
    [InlineData("paper-reach", null, 10, Verdict.Inconclusive, "stopped by the test")]
    public void A_stopped_run_passes_only_if_it_has_done_what_was_asked(
        string config,
        long? steps,
        int stopAt,
        Verdict verdict,
        string reason
    )
    {
        using var trial = Trial.Of(config, steps);
        trial.Tap.BeforeCommand = (tick, _) =>
        {
            if (tick == stopAt)
            {
                trial.Live.RequestStop("the test");
            }
        };
        Assert.Equal(stopAt, trial.Run(verdict, reason).Steps);
    }

    [Fact]
    public void Spinning_at_real_time_priority_is_refused() =>
        Assert.Contains(
            "run.busy_poll",
            Assert
                .Throws<InputException>(() => Configs.Parse("bench-12v", "[run]\nbusy_poll = true\npriority = 50"))
                .Message
        );

    [Fact]
    public void Too_few_steps_to_enter_are_inconclusive()
    {
        using var trial = Trial.Of("paper-reach", 5, lockstep: true);
        Assert.Null(trial.Run(Verdict.Inconclusive, "ended after 5 steps, before entering").EntryStep);
    }

    [Fact]
    public void Only_a_run_that_predicts_says_so()
    {
        using Trial clocked = Trial.Of("paper-safety", 10),
            stepped = Trial.Of("paper-safety", 10, lockstep: true);
        Assert.Contains(clocked.Run().Assumptions, assumption => assumption is { Name: "prediction", Held: true });
        Assert.DoesNotContain(stepped.Run().Assumptions, assumption => assumption.Name == "prediction");
    }

    [Theory]
    [InlineData(20_500, 32)]
    [InlineData(40_000, 96)]
    [InlineData(1e6, 250)]
    public void A_plan_is_cut_to_fit_the_line(double bytesPerSecond, int length)
    {
        using var trial = Trial.Of("bench-12v", 10);
        trial.Tap.BytesPerSecond = bytesPerSecond;
        trial.Run();
        Assert.Equal(length, trial.Tap.Plans[5].Length);
    }

    [Fact]
    public void A_line_too_slow_for_the_samples_is_refused()
    {
        using var trial = Trial.Of("bench-12v", 10);
        trial.Tap.BytesPerSecond = 11_520;
        Assert.Contains("Raise the baud rate", Assert.Throws<InputException>(() => trial.Run()).Message);
        Assert.Equal(0, trial.Tap.Arms);
    }
}
