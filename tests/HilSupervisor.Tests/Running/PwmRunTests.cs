using HilSupervisor.Core;
using HilSupervisor.Core.OnDevice;
using HilSupervisor.Core.Switching;
using HilSupervisor.Runtime;
using HilSupervisor.Runtime.Loop;
using HilSupervisor.Tests.Running.Hunt;

namespace HilSupervisor.Tests.Running;

/// <summary>A PWM converter is held against its guarantee.</summary>
public sealed class PwmRunTests
{
    private const string Name = "boost-5v-12v";

    private static Controller Proved => Controllers.For(Name);

    private static PwmGuarantee Guarantee => Proved.Guarantee!;

    [Theory]
    [InlineData("boost-5v-12v", false)]
    [InlineData("boost-5v-12v", true)]
    [InlineData("boost-24v-48v", true)]
    [InlineData("boost-discontinuous", false)]
    public void Healthy_runs_pass_anywhere_in_the_ranges_and_stay_in_the_target_from_their_entry(
        string name,
        bool onDevice
    )
    {
        var controller = Controllers.For(name);
        var table = onDevice ? DeviceTable.From(controller, TestContext.Current.CancellationToken) : null;
        for (var seed = 0; seed < 24; seed++)
        {
            var parts = seed % 2 == 0 ? "corner" : "random";
            var config = Configs.Pwm(
                name,
                $"seed = {seed}\nparts = \"{parts}\"\nnoise = \"extremes\"\ntolerances = \"extremes\""
            );
            using var trial = new Trial(new RunSetup(config, controller) { Steps = 250, Table = table });
            var summary = trial.Run(Verdict.Pass, "held it");

            Assert.Equal(controller.Guarantee!.EntrySteps, summary.EntryBound);
            Assert.InRange(summary.EntryStep!.Value, 1, summary.EntryBound!.Value);
            var held = trial.Truth.Steps.Take(250).Skip((int)summary.EntryStep);
            Assert.All(held, step => Assert.True(config.Problem.Goal.Target!.Contains(step.State)));
        }
    }

    [Fact]
    public void A_healthy_start_up_passes_where_the_label_has_the_diode_block_and_the_true_parts_do_not()
    {
        const string name = "boost-discontinuous";
        const string parts =
            "{ source = 5.25, inductance = 157e-6, inductor_resistance = 0.2, capacitance = 563e-6, load = 25 }";
        for (var seed = 0; seed < 40; seed++)
        {
            var config = Configs.Pwm(name, $"seed = {seed}\nnoise = \"extremes\"\nplant = {parts}");
            using var trial = new Trial(new RunSetup(config, Controllers.For(name)) { Steps = 60 });
            Assert.Null(trial.Run().AssumptionBrokenStep);
        }
    }

    [Fact]
    public void It_arms_only_from_rest()
    {
        using var trial = Run("start = [\"0.5 A\", \"12 V\"]");
        Assert.Equal(0, trial.Run(Verdict.Inconclusive, "not armed", "not at rest").Steps);
    }

    [Theory]
    [InlineData(10)]
    [InlineData(200)]
    public void A_stall_of_half_a_second_keeps_the_level_and_does_not_count_towards_the_bound(int at)
    {
        using var trial = Run("", steps: 450);
        trial.Tap.BeforeCommand = (tick, _) => trial.Emulator.Stall(tick == at ? 125 : 0);
        var summary = trial.Run(Verdict.Pass, "kept its level for 125 late commands");

        Assert.Single(trial.Truth.Steps.Skip(at - 1).Take(126).Select(step => step.Mode).Distinct());
        Assert.Equal(Guarantee.EntrySteps + (at < Guarantee.EntrySteps ? 125 : 0), summary.EntryBound);
        Assert.Contains(summary.Assumptions, one => one is { Name: "timing", Held: true });
    }

    [Fact]
    public void The_device_does_not_keep_its_level_for_longer_than_the_proof_covers()
    {
        using var trial = Run("", Claiming(Guarantee with { StallSteps = 5 }));
        trial.Tap.BeforeCommand = (tick, _) => trial.Emulator.Stall(tick == 150 ? 20 : 0);
        Assert.Equal(5, trial.Run(Verdict.Inconclusive, "watchdog").LongestStall);
    }

    [Fact]
    public void A_run_that_ends_before_it_is_sure_to_stay_does_not_pass()
    {
        using var trial = Run("", Claiming(Guarantee with { EntrySteps = 200 }), steps: 150);
        trial.Run(Verdict.Inconclusive, "before step 200");
    }

    [Fact]
    public void Missing_the_entry_bound_fails()
    {
        using var trial = Run("", Claiming(Guarantee with { EntrySteps = 10 }));
        Assert.Equal(10, trial.Run(Verdict.Fail, "had not entered the target by step 10").FirstViolationStep);
    }

    [Fact]
    public void Leaving_the_proved_bounds_keeps_a_run_from_passing_even_inside_the_goal()
    {
        using Trial early = Run("", Claiming(Guarantee with { Startup = new([0, 0], [2, 10]) })),
            late = Run("", Claiming(Guarantee with { Held = new([0, 12.4], [2, 12.5]) }));
        early.Run(Verdict.Inconclusive, "left the proved bounds for the start-up");
        late.Run(Verdict.Inconclusive, "left the proved held band");
    }

    [Fact]
    public void An_excursion_that_a_permitted_step_explains_is_no_violation()
    {
        var excursions = 0L;
        for (var phase = 0.0; phase < 1; phase += 0.05)
        {
            using Trial heavier = Run(Step(100, 0.4, phase, source: 4.75)),
                lighter = Run(Step(40, 2.5, phase, source: 4.75));
            excursions += heavier.Run(Verdict.Pass, "1 permitted step").Excursions;
            excursions += lighter.Run(Verdict.Pass, "1 permitted step").Excursions;
        }

        Assert.NotEqual(0, excursions);
    }

    [Fact]
    public void One_that_outlasts_the_recovery_is()
    {
        // A law that stops correcting once it has settled, and a target so narrow that the step leaves it for good.
        var config = HilConfig.Parse(
            Configs.Text(Name, $"[emulator]\n{Step(100, 0.4, 0)}").Replace("\"11.4 V\"", "\"11.75 V\""),
            "narrow.toml"
        );
        var band = new LawBand(0, config.Problem.Goal.Safe.Bounds, [10.5, 11.95], [new(2, 2), new(0, 0), new(0, 0)]);
        var climbing = band with { Moves = [new(2, 2), new(1, 1), new(0, 0)] };
        var law = new PwmLaw([climbing, band with { FirstLevel = 154 }], config.Problem.Pwm!.MaxLevel);
        var wide = config.Problem.Goal.Safe.Bounds;
        var guarantee = Guarantee with
        {
            EntrySteps = 120,
            RecoverySteps = 20,
            Held = config.Problem.Goal.Target!,
            Startup = wide,
            Step = wide,
        };
        using var trial = new Trial(
            new RunSetup(config, new Controller(config.Problem, law, guarantee, new([]))) { Steps = 300 }
        );

        Assert.InRange(trial.Run(Verdict.Fail, "left the target for too long").FirstViolationStep!.Value, 170, 173);
    }

    [Theory]
    [InlineData("source = \"4.4 V\"", "the source")]
    [InlineData("load = \"28 ohm\"", "the load")]
    [InlineData("load = \"250 ohm\"", "the load")]
    public void A_part_outside_its_range_is_caught_and_named(string part, string cause)
    {
        using var trial = Run($"start = [\"0.08 A\", \"4.5 V\"]\n[emulator.plant]\n{part}");
        var summary = trial.Run();
        Assert.NotEqual(Verdict.Pass, summary.Verdict);
        Assert.True(summary.Reason.Contains(cause, StringComparison.Ordinal), summary.Reason);
    }

    [Theory]
    [InlineData(0.95)]
    [InlineData(0.9)]
    [InlineData(0.8)]
    [InlineData(0.5)]
    public void A_sagging_source_is_neither_a_permitted_step_nor_a_stuck_switch(double factor)
    {
        for (var seed = 0; seed < 10; seed++)
        {
            var sag = Configs.Faults($"kind = \"source-step\", at = 150, factor = {factor}, phase = {seed / 10.0}");
            using var trial = Run($"seed = {seed}\nnoise = \"extremes\"\n{sag}");
            var summary = trial.Run();

            Assert.NotEqual(Verdict.Pass, summary.Verdict);
            Assert.True(summary.Reason.Contains("the source", StringComparison.Ordinal), summary.Reason);
            Assert.DoesNotContain("stuck", summary.Reason);
        }
    }

    [Theory]
    [InlineData("boost-5v-12v", "factor = 1.08, steps = 1")]
    [InlineData("boost-discontinuous", "factor = 0.85")]
    public void A_change_of_the_source_that_leaves_the_target_does_not_pass_for_load_steps(string name, string change)
    {
        var departures = 0;
        for (var seed = 0; seed < 40; seed++)
        {
            var fault = Configs.Faults($"kind = \"source-step\", at = 120, phase = {seed / 40.0}, {change}");
            var config = Configs.Pwm(name, $"seed = {seed}\nparts = \"random\"\nnoise = \"extremes\"\n{fault}");
            var setup = new RunSetup(config, Controllers.For(name)) { Steps = 250 };
            using var trial = new Trial(setup);
            var truth = new GroundTruth(setup, trial.Emulator);
            var summary = trial.Run();
            if (summary.EntryStep is not null && truth.Against(summary, stepAt: null) == Breach.Plain)
            {
                departures++;
                Assert.NotEqual(Verdict.Pass, summary.Verdict);
            }
        }

        Assert.NotEqual(0, departures);
    }

    [Fact]
    public void A_device_that_applies_another_level_fails()
    {
        using var trial = Run("");
        trial.Tap.BeforeCommand = (tick, plan) => plan[0] += (ushort)(tick == 150 ? 1 : 0);
        Assert.Equal(150, trial.Run(Verdict.Fail, "the device applied level").FirstViolationStep);
    }

    [Theory]
    [InlineData("boost-5v-12v")]
    [InlineData("boost-24v-48v")]
    [InlineData("boost-discontinuous")]
    public void An_excitation_covers_many_levels_and_stays_safe_anywhere_in_the_ranges(string name)
    {
        for (var seed = 0; seed < 8; seed++)
        {
            var config = Configs.Pwm(name, $"seed = {seed}\nparts = \"corner\"\nnoise = \"extremes\"");
            using var trial = new Trial(new RunSetup(config, null) { Steps = 1000 });
            var safe = config.Problem.Goal.Safe;
            var reached = Excursion.None;
            trial.Emulator.Swept += (step, sweep) =>
            {
                if (step < 999)
                {
                    reached.Add(new(sweep.Least[0], sweep.Most[0], sweep.Least[1], sweep.Most[1]));
                }
            };

            Assert.InRange(trial.Run(Verdict.Pass, "the excitation").Switches, 150, 1000);
            Assert.True(reached.IsInside(Excursion.Of(safe.Bounds)), $"{reached}");
            Assert.InRange(trial.Samples.Max(sample => config.Problem.Pwm!.DutyOf(sample.Mode)), 0.3, 0.8);
        }
    }

    [Fact]
    public void The_record_holds_levels_and_duties_and_marks_entry_only_from_where_it_stayed()
    {
        using var folder = new Scratch();
        Proved.Save(folder.PathOf("rig.hilc"));
        var result = Hil.Run(
                folder,
                "run",
                Repo.Config(Name),
                "--controller",
                "rig.hilc",
                "--lockstep",
                "--steps",
                "200",
                "--out",
                "record",
                "--json"
            )
            .Expect(0)
            .Json;
        Hil.Run(folder, "export", "record", "--format", "csv", "-o", "out.csv").Expect(0);

        var lines = File.ReadAllLines(folder.PathOf("out.csv"));
        var rows = lines[1..].Select(line => Array.ConvertAll(line.Split(','), double.Parse)).ToList();
        Assert.Equal("step,time_s,x1,x2,mode,margin,marks,plan_age,duty", lines[0]);
        Assert.Equal((200, 0, 2), (rows.Count, rows[0][4], result.GetProperty("format_version").GetInt32()));
        Assert.All(rows, row => Assert.Equal(row[4] / 256, row[8]));
        var entry = result.GetProperty("entry_step").GetInt32();
        Assert.All(rows, row => Assert.Equal(row[0] >= entry, ((SampleMarks)row[6]).HasFlag(SampleMarks.Entered)));
    }

    [Fact]
    public void The_shipped_campaign_passes()
    {
        using var folder = new Scratch();
        Proved.Save(folder.PathOf("rig.hilc"));
        var result = Hil.Run(
            folder,
            "test",
            Repo.PathOf($"hil-configs/campaigns/{Name}.toml"),
            "--controller",
            "rig.hilc",
            "--json"
        );
        Assert.Equal(626, result.Expect(0).Json.GetProperty("passed").GetInt32());
    }

    private static string Step(double load, double factor, double phase, double source = 5) =>
        Configs.Faults($"kind = \"load-step\", at = 150, factor = {factor}, phase = {phase:F2}")
        + $"[emulator.plant]\nload = {load}\ninductor_resistance = 0.45\nsource = {source}";

    private static Controller Claiming(PwmGuarantee guarantee) => new(Proved.Problem, Proved.Law!, guarantee, new([]));

    private static Trial Run(string emulator, Controller? controller = null, long steps = 300) =>
        new(new RunSetup(Configs.Pwm(Name, emulator), controller ?? Proved) { Steps = steps });
}
