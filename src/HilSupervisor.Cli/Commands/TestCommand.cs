using System.CommandLine;
using HilSupervisor.Cli.Output;
using HilSupervisor.Core;
using HilSupervisor.Links;
using HilSupervisor.Reporting.Report;
using HilSupervisor.Runtime;
using HilSupervisor.Runtime.Campaigns;
using HilSupervisor.Runtime.Loop;
using HilSupervisor.Runtime.Record;

namespace HilSupervisor.Cli.Commands;

internal sealed class TestCommand : HilCommand
{
    private readonly Argument<string> campaignFile = new("CAMPAIGN") { Description = "The TOML campaign." };
    private readonly Option<string> only = new("--only")
    {
        Description = "Run one scenario, or one case; a single case leaves a run record.",
        HelpName = "NAME",
    };
    private readonly Option<string> controller = new("--controller")
    {
        Description = "A controller file; without it one is synthesized, or taken from the cache.",
        HelpName = "FILE",
    };
    private readonly Option<string> link = new("--link")
    {
        Description = "A bench's link, for the scenarios that need no injection; the emulator by default.",
        HelpName = "LINK",
    };
    private readonly Option<bool> lockstep = new("--lockstep")
    {
        Description = "The device on --link runs in lockstep.",
    };
    private readonly Option<string> shield = new("--shield")
    {
        Description = "Test your own controller, as 'hil run --shield' runs it; each case starts it afresh.",
        HelpName = "COMMAND",
    };
    private readonly Option<string> output = FolderOption(
        "The folder for junit.xml and summary.html; a new one under runs/ by default."
    );
    private readonly Option<bool> force = ForceOption();
    private readonly Option<bool> json = JsonOption();

    public TestCommand()
        : base(
            "test",
            "Run a campaign of scenarios, each with an expected verdict.",
            "hil test hil-configs/campaigns/bench-12v.toml --out results",
            "hil test hil-configs/campaigns/bench-12v.toml --link serial:/dev/ttyACM0"
        )
    {
        Add(campaignFile);
        Array.ForEach<Option>([only, controller, link, lockstep, shield, output, force, json], Add);
    }

    protected override int Execute(ParseResult arguments, CancellationToken interrupted)
    {
        var campaign = Campaign.Load(arguments.GetRequiredValue(campaignFile));
        var cases = arguments.GetValue(only) is { } name ? campaign.Select(name) : [.. campaign.Cases];
        if (cases.Count > 1 && cases.Exists(one => one.Scenario.VariesParts))
        {
            SecondCore.Rehearse(SweepFigure.WarmUp);
        }

        var folder = arguments.GetValue(output) ?? RecordFiles.NewFolder(campaign.Name, TimeProvider.System);
        if (folder.Length == 0 || File.Exists(folder))
        {
            throw new InputException($"\"{folder}\" is not a folder. Name a folder for the results.");
        }

        var junit = Path.Combine(folder, "junit.xml");
        var page = Path.Combine(folder, "summary.html");
        OutputFile.Check(junit, FileKind.JUnit, arguments.GetValue(force));
        OutputFile.Check(page, FileKind.Page, arguments.GetValue(force));

        if (
            arguments.GetValue(shield) is null
            && cases.Find(one => one.Scenario.Expectation.MaxOverrides is not null) is { } limited
        )
        {
            throw new InputException(
                $"Scenario \"{limited.Scenario.Name}\" sets max_overrides. Name your controller with --shield."
            );
        }

        // Unlike a run, a campaign never takes its link from the config: it should not reach a bench unasked.
        var address = LinkAddress.Parse(arguments.GetValue(link) ?? "emulator");
        using var bench = RigLink.Open(address, interrupted);
        var proved = ControllerSource.Obtain(campaign.Config, arguments.GetValue(controller), interrupted);
        var setup = RunSetup.For(
            campaign.Config,
            proved,
            new RunOptions { Lockstep = arguments.GetValue(lockstep), ShieldCommand = arguments.GetValue(shield) },
            address,
            interrupted
        );
        Directory.CreateDirectory(folder);

        var done = 0;
        var failed = 0;
        var results = Terminal.Progress(progress =>
            new CampaignRunner(campaign, setup, bench)
            {
                RecordFolder = one =>
                    bench is not null || cases.Count == 1
                        ? RecordFiles.NewFolder(one.Id, TimeProvider.System, folder)
                        : null,
                Finished = result =>
                    progress?.Report(
                        $"{Interlocked.Increment(ref done)} of {cases.Count} cases, "
                            + $"{Interlocked.Add(ref failed, result.Outcome == Outcome.Failed ? 1 : 0)} failed"
                    ),
            }.Run(cases, interrupted)
        );

        var outcome = new CampaignResult(campaign.Name, results, one => Reproduce(arguments, one));
        var files = new CampaignOutput(outcome, junit, page);
        files.Save();
        if (arguments.GetValue(json))
        {
            JsonOutput.Print(files.WriteJson);
        }
        else
        {
            Console.Write(files.Describe());
        }

        if (outcome.Count(Outcome.Failed) > 0)
        {
            return ExitCode.Fail;
        }

        return interrupted.IsCancellationRequested || outcome.Count(Outcome.Passed) == 0
            ? ExitCode.Inconclusive
            : ExitCode.Done;
    }

    private static string Quote(string word) =>
        word.All(letter => char.IsAsciiLetterOrDigit(letter) || "-_./:=".Contains(letter, StringComparison.Ordinal))
            ? word
            : $"'{word.Replace("'", "'\\''", StringComparison.Ordinal)}'";

    private string Reproduce(ParseResult arguments, TestCase one)
    {
        var carried = new[] { controller, link, shield }
            .Where(option => arguments.GetValue(option) is not null)
            .SelectMany(option => new[] { option.Name, arguments.GetValue(option)! });
        string[] words =
        [
            "hil",
            "test",
            arguments.GetRequiredValue(campaignFile),
            only.Name,
            one.Id,
            .. carried,
            .. arguments.GetValue(lockstep) ? [lockstep.Name] : Array.Empty<string>(),
        ];
        return string.Join(' ', words.Select(Quote));
    }
}
