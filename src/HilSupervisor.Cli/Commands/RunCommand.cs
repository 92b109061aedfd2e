using System.CommandLine;
using System.Globalization;
using HilSupervisor.Cli.Output;
using HilSupervisor.Core;
using HilSupervisor.Links;
using HilSupervisor.Runtime;
using HilSupervisor.Runtime.Live;
using HilSupervisor.Runtime.Loop;
using HilSupervisor.Runtime.Record;

namespace HilSupervisor.Cli.Commands;

internal sealed class RunCommand : HilCommand
{
    private readonly Argument<string> config = ConfigArgument();
    private readonly Option<string> controller = new("--controller")
    {
        Description = "A controller file; without it one is synthesized, or taken from the cache.",
        HelpName = "FILE",
    };
    private readonly Option<string> link = new("--link")
    {
        Description = "emulator (the default), serial:PORT[?baud=N] or mqtt[s]://HOST:PORT/RIG.",
        HelpName = "LINK",
    };
    private readonly Option<bool> lockstep = new("--lockstep")
    {
        Description = "Let plant time wait for the supervisor: repeatable, and as fast as the link.",
    };
    private readonly Option<string> steps = new("--steps")
    {
        Description = "End after this many periods; without it, on entry for a reach goal, or at Ctrl-C.",
        HelpName = "N",
    };
    private readonly Option<string> output = FolderOption(
        "The folder for the run record; a new one under runs/ by default."
    );
    private readonly Option<bool> clearFault = new("--clear-fault")
    {
        Description = "Arm even if the device has a latched fault from an earlier run.",
    };
    private readonly Option<bool> onDevice = new("--on-device")
    {
        Description = "Let the device decide from its exported table, and audit it; as run.on_device does.",
    };
    private readonly Option<bool> excite = new("--excite")
    {
        Description = "Use no controller: stir the plant at random, for 'hil identify'.",
    };
    private readonly Option<string> shield = new("--shield")
    {
        Description = "Let your own program choose each mode or level, within what the proof allows.",
        HelpName = "COMMAND",
    };
    private readonly Option<bool> json = JsonOption();
    private readonly RunObservers observers = new();

    public RunCommand()
        : base(
            "run",
            "Supervise a plant, judge the run and record it.",
            "hil run hil-configs/boost-5v-12v.toml --steps 1000",
            "hil run my.toml --link serial:/dev/ttyACM0 --out runs/first"
        )
    {
        Add(config);
        Array.ForEach<Option>(
            [controller, link, lockstep, steps, output, clearFault, onDevice, excite, shield, json],
            Add
        );
        observers.AddOptionsTo(this);
    }

    private static int ExitCodeOf(Verdict verdict) =>
        verdict switch
        {
            Verdict.Pass => ExitCode.Done,
            Verdict.Fail => ExitCode.Fail,
            _ => ExitCode.Inconclusive,
        };

    protected override int Execute(ParseResult arguments, CancellationToken interrupted)
    {
        SecondCore.Rehearse(Recorder.WarmUp);
        var settings = HilConfig.Load(arguments.GetRequiredValue(config));
        var options = ReadOptions(arguments);
        var address = Connector.Resolve(options.Link, settings);

        // A missing port or broker shows before the synthesis, not after it.
        using var outside = RigLink.Open(address, interrupted);
        var proved = arguments.GetValue(excite)
            ? null
            : ControllerSource.Obtain(settings, arguments.GetValue(controller), interrupted);
        var live = new LiveRun(RunSetup.For(settings, proved, options, address, interrupted));
        using var inside = outside is null ? RigLink.Emulate(live.Setup) : null;
        var emulator = inside?.Emulator;

        using var attached = observers.Attach(arguments, live, emulator, interrupted);
        var result = Terminal.Progress(progress =>
            Supervision.Run(
                live,
                (outside ?? inside!).Link,
                options.Folder,
                new RunProgress(live, progress).Show,
                interrupted
            )
        );
        if (arguments.GetValue(json))
        {
            JsonOutput.Print(writer => RunOutput.WriteJson(writer, result));
        }
        else
        {
            Console.Write(RunOutput.Describe(result));
        }

        return ExitCodeOf(result.Summary.Verdict);
    }

    private static long? ReadSteps(string? given)
    {
        if (given is null)
        {
            return null;
        }

        return long.TryParse(given, CultureInfo.InvariantCulture, out var whole) && whole >= 1
            ? whole
            : throw new InputException($"--steps must be a whole number from 1 up, not '{given}'.");
    }

    private RunOptions ReadOptions(ParseResult arguments)
    {
        var usesController =
            arguments.GetValue(controller) is not null
            || arguments.GetValue(shield) is not null
            || arguments.GetValue(onDevice);
        if (arguments.GetValue(excite) && usesController)
        {
            throw new InputException("--excite uses no controller. Leave out --controller, --on-device and --shield.");
        }

        var periods = ReadSteps(arguments.GetValue(steps));

        if (arguments.GetValue(output) is { } folder)
        {
            RecordFiles.RequireFree(folder);
        }

        return new RunOptions
        {
            Link = arguments.GetValue(link),
            Lockstep = arguments.GetValue(lockstep),
            Steps = periods,
            Folder = arguments.GetValue(output),
            ClearFault = arguments.GetValue(clearFault),
            OnDevice = arguments.GetValue(onDevice),
            ShieldCommand = arguments.GetValue(shield),
        };
    }
}
