using HilSupervisor.Core;
using HilSupervisor.Core.Controllers;
using HilSupervisor.Synthesis.Verification;

namespace HilSupervisor.Tests.Synthesis;

/// <summary>Controllers with a dwell or a visit goal, for a heater that is on or off.</summary>
public sealed class MemoryTests
{
    public const string Once = "kind = \"visit\"\ntargets = [[[0.6, 0.8]], [[0.2, 0.3]], [[0.45, 0.55]]]";
    public const string ForEver = Once + "\nrepeat = true";
    public const string Stay = "kind = \"reach-and-stay\"\ntarget = [[0.4, 0.7]]";

    public static TheoryData<string, int, int> Cases { get; } =
        new()
        {
            { "kind = \"safety\"", 5, 0 },
            { "kind = \"reach\"\ntarget = [[0.6, 0.8]]", 3, 1 },
            { Stay, 4, 1 },
            { Once, 1, 0 },
            { ForEver, 1, 1 },
            { ForEver, 3, 0 },
        };

    [Theory]
    [MemberData(nameof(Cases))]
    public void Any_allowed_choice_keeps_the_dwell_the_safe_set_and_each_leg_s_bound(string goal, int dwell, int delay)
    {
        var made = Controllers.FromToml(Config(goal, dwell, delay));
        var controller = ControllerFile.Decode(ControllerFile.Encode(made), "c");
        Assert.Null(Check(controller));
        var targets = controller.Problem.Goal.AllTargets;
        var random = new Random(1);
        var x = 0.35;
        int mode = 1,
            held = dwell,
            entries = 0,
            due = int.MaxValue;
        for (var step = 0; step < 3000; step++)
        {
            double[] reading = [x + (0.001 * ((2 * random.Next(2)) - 1))];
            var decision = controller.LookupAfter(reading, mode, held, (entries % Math.Max(1, targets.Length)) + 1);
            if (decision.Steps == 0)
            {
                Assert.True(targets[entries++ % targets.Length].Contains([x]));
                due = int.MaxValue;
                if (goal != Stay && goal != ForEver && entries == targets.Length)
                {
                    return;
                }

                decision = controller.LookupAfter(reading, mode, held, (entries % targets.Length) + 1);
            }

            due = Math.Min(due, step + decision.Steps ?? int.MaxValue);
            Assert.True(step < due || decision.Steps == 0);
            var chosen = random.GetItems(decision.Modes.ToArray(), 1)[0];
            Assert.True(chosen == mode || held >= dwell);
            var heat = (delay == 0 ? chosen : mode) - 1;
            x = heat + ((x - heat) * Math.Exp(-0.05));
            Assert.InRange(x, 0.1, 0.9);
            held = chosen == mode ? held + 1 : 1;
            mode = chosen;
        }

        Assert.True(targets.IsEmpty || entries > 30);
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_run_passes_and_keeps_the_dwell(string goal, int dwell, int delay)
    {
        using var folder = new Scratch();
        folder.Write("c.toml", Config(goal, dwell, delay));
        var run = Hil.Run(folder, "run", "c.toml", "--lockstep", "--steps", "400", "--out", "r", "--json").Expect(0);
        Hil.Run(folder, "export", "r", "--format", "csv", "-o", "r.csv").Expect(0);
        Assert.InRange(run.Json.GetProperty("visits").GetInt32(), goal == ForEver ? 10 : 0, goal == Once ? 3 : 400);
        var rows = File.ReadAllLines(folder.PathOf("r.csv")).Select(line => line.Split(',')).ToList();
        var modes = rows.Skip(1).SkipLast(1).Select(row => row[Array.IndexOf(rows[0], "mode")]).ToList();
        var switches = Enumerable.Range(1, modes.Count - 1).Where(k => modes[k] != modes[k - 1]).ToList();
        Assert.All(switches.Zip(switches.Skip(1)), pair => Assert.InRange(pair.Second - pair.First, dwell, 400));
    }

    [Fact]
    public void The_monitor_fails_a_later_leg_that_outlasts_its_bound()
    {
        using var folder = new Scratch();
        folder.Write("c.toml", Config(ForEver, 1, 0));
        var controller = Controllers.FromToml(Config(ForEver, 1, 0));
        foreach (ref var steps in controller.Table.Steps.AsSpan(controller.Table.Grid.Size, controller.Table.Grid.Size))
        {
            steps = steps is > 3 and not ControlTable.Never ? (ushort)3 : steps;
        }

        Assert.Equal("entry time", Check(controller)?.Property);
        controller.Save(folder.PathOf("c.hilc"));
        var run = Hil.Run(folder, "run", "c.toml", "--controller", "c.hilc", "--lockstep", "--steps", "400", "--json");
        Assert.Equal("fail", run.Expect(1).Json.GetProperty("verdict").GetString());
        Assert.Equal(1, run.Json.GetProperty("visits").GetInt32());
    }

    [Fact]
    public void The_checker_finds_an_early_switch_and_a_leg_that_leads_nowhere()
    {
        var dwelling = Controllers.FromToml(Config(Stay, 4, 0));
        dwelling.Table.SetModes(dwelling.Table.Grid.CellOf([0.6]), 3);
        Assert.Equal("dwell", Check(dwelling)?.Property);

        var touring = Controllers.FromToml(Config(Once, 1, 0));
        touring.Table.Fill(touring.Table.Grid.Size, touring.Table.Grid.Size, ControlTable.Never, 0);
        Assert.Contains("the next one cannot start", Check(touring)?.Reason);
    }

    [Fact]
    public void A_tour_with_no_way_back_can_be_made_once_but_not_repeated()
    {
        var text = Config("kind = \"visit\"\ntargets = [[[0.8, 0.88]], [[0.2, 0.3]]]", 1, 0)
            .Replace("b = [1]", "b = [0.7]");
        Assert.False(Controllers.FromToml(text).Lookup([0.85]).Modes.IsEmpty);
        Assert.Throws<NoControllerException>(() =>
            Controllers.FromToml(text.Replace("[control]", "repeat = true\n[control]"))
        );
    }

    [Theory]
    [InlineData("kind = \"visit\"", "goal.targets: needs 1 to 16 boxes")]
    [InlineData("kind = \"visit\"\ntargets = [[[0.2, 0.3]], [[0.3, 0.4]]]", "the one before it")]
    [InlineData("kind = \"visit\"\ntargets = [[[0.2, 1.3]]]", "goal.targets: [0.2, 1.3] is not inside")]
    [InlineData(Stay + "\nrepeat = true", "goal.repeat: belongs to")]
    public void A_malformed_visit_is_refused(string goal, string reason) =>
        Assert.Contains(reason, Assert.Throws<InputException>(() => HilConfig.Parse(Config(goal, 1, 0), "c")).Message);

    [Fact]
    public void A_saved_tour_with_a_dwell_still_opens_and_verifies()
    {
        var controller = Controller.Load(Repo.PathOf("tests/HilSupervisor.Tests/Fixtures/controllers/v2-visit.hilc"));
        Assert.Equal("2", controller.LookupAfter([0.5], mode: 2, held: 1, leg: 2).Modes.ToString());
        Assert.Equal("1", controller.LookupAfter([0.5], mode: 2, held: 3, leg: 2).Modes.ToString());
        Assert.Null(Check(controller));
    }

    private static Counterexample? Check(Controller controller) =>
        ProofChecker.Check(controller, cancellation: TestContext.Current.CancellationToken);

    public static string Config(string goal, int dwell, int delay) =>
        $$"""
            [plant]
            kind = "affine"
            states = ["x"]
            safe_mode = 1
            modes = [{ a = [[-1]], b = [0] }, { a = [[-1]], b = [1] }]
            [sensor]
            error = [0.001]
            [goal]
            safe = [[0.1, 0.9]]
            {{goal}}
            [control]
            period = 0.05
            dwell = {{dwell}}
            delay = {{delay}}
            [synthesis]
            pitch = 0.001
            [emulator]
            start = [0.35]
            """;
}
