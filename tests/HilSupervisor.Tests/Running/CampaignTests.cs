using System.Xml.Linq;
using HilSupervisor.Core;
using HilSupervisor.Runtime;
using HilSupervisor.Runtime.Campaigns;
using HilSupervisor.Runtime.Loop;

namespace HilSupervisor.Tests.Running;

public sealed class CampaignTests : IDisposable
{
    private const string Mixed = """
        name = "<b>lab & co</b> \u0001"
        config = "rig.toml"
        steps = 200

        [[scenarios]]
        name = "as it is"

        [[scenarios]]
        name = "it's <sagging>"
        sweep = { source = [1.0, 0.98] }
        steps = 2000
        """;

    private readonly Scratch folder = new();

    public CampaignTests() =>
        folder.Write("rig.toml", Configs.Text("paper-safety", "[link]\nconnect_timeout = \"60 s\""));

    [Fact]
    public void The_shipped_campaign_passes()
    {
        var json = Hil.Run(folder, "test", Repo.PathOf("hil-configs/campaigns/bench-12v.toml"), "--json")
            .Expect(0)
            .Json;
        Assert.Equal(
            (1000, 0, 0),
            (
                json.GetProperty("passed").GetInt32(),
                json.GetProperty("failed").GetInt32(),
                json.GetProperty("skipped").GetInt32()
            )
        );
    }

    [Fact]
    public void A_failed_case_is_reported_everywhere_with_a_command_that_reproduces_it()
    {
        Outside.Linux();
        folder.Write("campaign.toml", Mixed);
        var run = Hil.Run(folder, "test", "campaign.toml", "--out", "results").Expect(1);
        string Line(string output, string label) =>
            output
                .Split('\n')
                .Select(line => line.Trim())
                .Single(line => line.StartsWith(label, StringComparison.Ordinal))[label.Length..]
                .Trim();

        var junit = XDocument.Load(folder.PathOf("results/junit.xml")).Root!;
        Assert.Equal(("3", "1"), (junit.Attribute("tests")!.Value, junit.Attribute("failures")!.Value));
        Assert.Null(junit.Attribute("skipped"));
        Assert.All(junit.Elements("testsuite"), suite => Assert.Equal("0", suite.Attribute("skipped")!.Value));
        var failure = Assert.Single(junit.Descendants("failure"));
        Assert.Equal(
            ("it's <sagging>#2", "expected pass, got fail"),
            (failure.Parent!.Attribute("name")!.Value, failure.Attribute("message")!.Value)
        );
        Assert.Contains(Line(run.Output, "reproduce"), failure.Value);

        var page = File.ReadAllText(folder.PathOf("results/summary.html"));
        Assert.Contains("2 passed, 1 failed", page);
        Assert.False(
            page.Contains("<b>", StringComparison.Ordinal) || page.Contains("<sagging>", StringComparison.Ordinal)
        );

        using var shell = new ChildProcess(
            "/bin/sh",
            ["-c", $"hil() {{ dotnet '{Repo.HilAssembly}' \"$@\"; }}; {Line(run.Output, "reproduce")}"],
            folder.Root,
            new Dictionary<string, string> { ["HIL_CACHE"] = Hil.Cache }
        );
        var again = shell.Wait().Expect(1).Output;
        Assert.Equal(Line(run.Output, "verdict"), Line(again, "verdict"));
        using var record = RunRecord.Open(folder.PathOf(Line(again, "record")));
        Assert.Contains("source 980 mV", record.ReadEvents()[0].Message);
    }

    [Fact]
    public void On_a_bench_link_the_scenarios_that_need_no_injection_run_and_the_rest_are_skipped()
    {
        Outside.Linux();
        folder.Write("campaign.toml", Mixed);
        using var device = Hil.Start(
            folder,
            "emulate",
            "rig.toml",
            "--lockstep",
            "--pty",
            "--link",
            $"serial:{folder.PathOf("port")}"
        );
        device.WaitForText("Ready");
        var run = Hil.Run(
                folder,
                "test",
                "campaign.toml",
                "--link",
                $"serial:{folder.PathOf("port")}",
                "--lockstep",
                "--out",
                "results"
            )
            .Expect(0);

        Assert.Contains("1 passed, 0 failed, 2 skipped", run.Output);
        Assert.Contains("'sweep' needs the emulator", run.Output);
        using var record = RunRecord.Open(Assert.Single(Directory.GetDirectories(folder.PathOf("results"))));
        Assert.Equal(200, record.Summary.Steps);
    }

    [Fact]
    public void Cases_are_every_start_with_every_point_of_the_sweep_and_draws_repeat()
    {
        var campaign = Load(
            "starts = [[1.2, 5.6], [1.3, 5.7]]\nruns = 2\n"
                + "sweep = { source = [1, 1.1], load = { from = 1, to = 2, count = 3 } }\n"
                + "vary = { inductance = \"10%\" }"
        );
        var setup = new RunSetup(campaign.Config, null);
        var drawn = campaign.Cases.Select(one => one.Draw(setup).Settings).ToList();

        Assert.Equal(24, drawn.Select(settings => settings.Seed).Distinct().Count());
        Assert.Equal(
            12,
            drawn
                .Select(settings =>
                    (settings.Start[0], settings.Plant.Converter!.Source, settings.Plant.Converter.Load)
                )
                .Distinct()
                .Count()
        );
        Assert.Equal([1, 1.5, 2], drawn.Select(settings => settings.Plant.Converter!.Load).Distinct());
        var inductances = drawn.Select(settings => settings.Plant.Converter!.Inductance).ToList();
        Assert.True(inductances.Min() is >= 2.7 and < 2.85 && inductances.Max() is > 3.15 and <= 3.3);
        Assert.Equal(inductances[16], campaign.Select("one#17")[0].Draw(setup).Settings.Plant.Converter!.Inductance);
    }

    [Fact]
    public void Neighbouring_cases_draw_their_parts_evenly_and_independently()
    {
        const int Bins = 5;
        var campaign = Load("starts = [[1.2, 5.6]]\nruns = 1001\nvary = { inductance = \"10%\", load = \"10%\" }");
        var setup = new RunSetup(campaign.Config, null);
        var drawn = campaign.Cases.Select(one => one.Draw(setup).Settings.Plant.Converter!).ToList();
        int Bin(double value, double label) => (int)(((value / label) - 0.9) / 0.2 * Bins);
        var inductances = drawn.ConvertAll(parts => Bin(parts.Inductance, 3));

        // Each pair of bins expects 40, with a standard deviation of 6.
        Assert.All([inductances.Skip(1), drawn.Select(parts => Bin(parts.Load, 1))], others =>
        {
            var counts = inductances.Zip(others).CountBy(pair => pair).ToList();
            Assert.Equal(Bins * Bins, counts.Count);
            Assert.All(counts, count => Assert.InRange(count.Value, 20, 60));
        });
    }

    [Theory]
    [InlineData("expect = \"fail\"", "expected fail, got pass")]
    [InlineData("reason = \"on fire\"", "does not say \"on fire\"")]
    [InlineData("min_margin = 0.2", "expected a margin of at least 0.2")]
    [InlineData("max_entry_step = 10", "expected entry by step 10, got step")]
    [InlineData(
        "max_late_commands = 4\nclock = \"free-running\"\n"
            + "faults = [{ kind = \"drop\", direction = \"to-device\", at = 5, steps = 5 }]",
        "at most 4 late commands, got 5"
    )]
    public void Each_limit_can_fail_a_case(string keys, string message)
    {
        folder.Write("rig.toml", Configs.Text("paper-reach"));
        var campaign = Load(keys);
        var result = Assert.Single(
            new CampaignRunner(campaign, new RunSetup(campaign.Config, Controllers.For("paper-reach")), null).Run(
                [.. campaign.Cases],
                TestContext.Current.CancellationToken
            )
        );
        Assert.Equal(Outcome.Failed, result.Outcome);
        Assert.Contains(message, result.Message);
    }

    [Fact]
    public void An_interrupted_campaign_skips_what_is_left()
    {
        var campaign = Load("runs = 200");
        using var stop = new CancellationTokenSource();
        var results = new CampaignRunner(campaign, new RunSetup(campaign.Config, Controllers.For("paper-safety")), null)
        {
            Finished = _ => stop.Cancel(),
        }.Run([.. campaign.Cases], stop.Token);
        Assert.Equal([Outcome.Passed, Outcome.Skipped], results.Select(result => result.Outcome).Distinct().Order());
    }

    [Theory]
    [InlineData("expcet = \"pass\"", "campaign.toml:4: scenarios.expcet", "expect")]
    [InlineData("expect = \"fine\"", "campaign.toml:4", "inconclusive")]
    [InlineData("max_entry_step = 3", "campaign.toml:4", "safety goal")]
    [InlineData("sweep = { load = [\"1 mH\"] }", "campaign.toml:4", "resistance")]
    [InlineData("sweep = { diode_drop = [1] }", "campaign.toml:4", "no diode_drop")]
    [InlineData("parts = \"random\"", "campaign.toml:4", "[range]")]
    [InlineData("part_steps = 1", "campaign.toml:4", "goal.steps")]
    [InlineData("max_overrides = \"150%\"", "campaign.toml:4", "share of the steps")]
    [InlineData("start = [1]", "campaign.toml:4", "list of 2")]
    [InlineData("runs = 100000\nsweep = { load = [1, 2] }", "campaign.toml:4", "more than 100000 cases")]
    [InlineData("[[scenarios]]\nname = \"one\"", "campaign.toml:5", "another scenario")]
    public void A_wrong_campaign_is_refused_at_its_line(string keys, string where, string cause)
    {
        var message = Assert.Throws<InputException>(() => Load(keys)).Message;
        Assert.Contains(where, message);
        Assert.Contains(cause, message);
    }

    [Fact]
    public void Cases_draw_parts_evenly_from_the_ranges_and_steps_that_the_guarantee_permits()
    {
        folder.Write("rig.toml", Configs.Text("boost-5v-12v"));
        var campaign = Load("runs = 1000\nparts = \"random\"\npart_steps = 2\nplant = { source = \"5.1 V\" }");
        var setup = new RunSetup(campaign.Config, Controllers.For("boost-5v-12v"));
        var guarantee = setup.Controller!.Guarantee!;
        var cases = campaign.Cases.Select(one => one.Draw(setup).Settings).ToList();

        var tenths = cases.CountBy(one => (int)((one.Plant.Converter!.Inductance - 376e-6) / 18.8e-6)).ToList();
        Assert.Equal(Enumerable.Range(0, 10), tenths.Select(tenth => tenth.Key).Order());
        Assert.All(tenths, tenth => Assert.InRange(tenth.Value, 65, 135));
        Assert.All(cases, one =>
        {
            var parts = one.Plant.Converter!;
            Assert.True(one.StartsAtRest && parts.Source == 5.1);
            Assert.InRange(parts.Load * one.Faults[0].Factor * one.Faults[1].Factor, 40, 100);
            Assert.True(
                one.Faults[0].At > guarantee.EntrySteps && one.Faults[1].At - one.Faults[0].At > guarantee.RecoverySteps
            );
        });
    }

    public void Dispose() => folder.Dispose();

    private Campaign Load(string keys) =>
        Campaign.Load(folder.Write("campaign.toml", $"config = \"rig.toml\"\n[[scenarios]]\nname = \"one\"\n{keys}\n"));
}
