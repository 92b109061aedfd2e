using System.CommandLine;
using HilSupervisor.Core;
using HilSupervisor.Core.Text;
using HilSupervisor.Reporting;
using HilSupervisor.Reporting.Drawing;
using HilSupervisor.Reporting.Plots;
using HilSupervisor.Reporting.Responses;

namespace HilSupervisor.Cli.Commands;

internal sealed class PlotCommand : HilCommand
{
    private const int MostTrails = 24;
    private const int UsualSteps = 300;

    private readonly Argument<string> source = new("SOURCE") { Description = Subject.Description };
    private readonly Option<string> output = OutputOption("The picture to write: .svg or .png.");
    private readonly Option<bool> force = ForceOption();
    private readonly Option<bool> entryTime = new("--entry-time")
    {
        Description = "Draw the entry times in place of the allowed modes.",
    };
    private readonly Option<string[]> from = new("--from")
    {
        Description = "Add a trajectory of the model from this state, such as 0.9,5.2. Repeatable.",
        HelpName = "STATE",
    };
    private readonly Option<string[]> runs = new("--run")
    {
        Description = "Add a recorded run's trajectory. Repeatable.",
        HelpName = "RUN_DIR",
    };
    private readonly Option<int?> steps = new("--steps")
    {
        Description = "The longest trajectory of the model; 0 for none. Default: 300, or for PWM past the entry bound.",
        HelpName = "N",
    };
    private readonly Option<string[]> show = new("--show")
    {
        Description = "For PWM, draw only the start-up, the step response or the law. Repeatable.",
        HelpName = "startup|step|law",
    };
    private readonly Option<int?> pending = new("--pending")
    {
        Description = "With delay = 1, draw only the map for this pending mode, or the law for this level.",
        HelpName = "MODE",
    };
    private readonly Option<int?> leg = new("--leg")
    {
        Description = "For a visit goal, draw the map that leads to this target. Default: 1.",
        HelpName = "N",
    };
    private readonly Option<string> axes = new("--axes")
    {
        Description = "The two states to draw, by name or number. Default: the first two.",
        HelpName = "X,Y",
    };
    private readonly Option<string[]> slice = new("--slice")
    {
        Description = "Hold a state that is not drawn at this value. Default: the middle of the target.",
        HelpName = "STATE=VALUE",
    };
    private readonly Option<bool> noBounds = new("--no-bounds")
    {
        Description = "Leave out the bound on the best possible controller, or for PWM the proved bounds.",
    };

    public PlotCommand()
        : base(
            "plot",
            "Draw a controller as SVG or PNG: its responses and law under PWM, or its modes and entry times.",
            "hil plot hil-configs/boost-5v-12v.toml --show startup -o startup.png",
            "hil plot reach.hilc --from 0.9,5.2 -o modes.svg",
            "hil plot hil-configs/paper-reach.toml --entry-time -o entry.png"
        )
    {
        Add(source);
        Option[] options = [output, force, entryTime, from, runs, steps, show, pending, leg, axes, slice, noBounds];
        Array.ForEach(options, Add);
    }

    protected override int Execute(ParseResult arguments, CancellationToken interrupted)
    {
        var input = arguments.GetRequiredValue(source);
        var path = arguments.GetRequiredValue(output);
        var extension = Path.GetExtension(path).ToLowerInvariant();
        if (extension is not (".svg" or ".png"))
        {
            throw new InputException($"{path}: the name must end in .svg or .png, which chooses the format.");
        }

        OutputFile.Check(path, extension == ".png" ? FileKind.Png : FileKind.Svg, arguments.GetValue(force), input);
        using var records = Subject.RunsOf(input, arguments.GetValue(runs));
        var subject = Subject.Load(input, records, interrupted);
        var states = subject.Problem.Plant.States;
        if (records.Find(record => !record.Config.Problem.Plant.States.SequenceEqual(states)) is { } foreign)
        {
            throw new InputException($"{foreign.Folder} is the run of a plant with other states.");
        }

        var picture = Terminal.Progress(progress =>
        {
            if (subject.Controller?.Guarantee is not null)
            {
                var figure = ComposePwm(arguments, subject, records, progress, interrupted).Draw(interrupted);
                return Figure.Encode(_ => figure, extension == ".png");
            }

            var plot = Compose(arguments, subject, records, progress, interrupted);
            return Figure.Encode(detail => plot.Draw(detail, interrupted), extension == ".png");
        });
        AtomicFile.Write(path, stream => stream.Write(picture));
        OutputFile.Announce(path, $"Wrote {path}.");
        return ExitCode.Done;
    }

    private static void Refuse(bool isWrong, string why)
    {
        if (isWrong)
        {
            throw new InputException(why);
        }
    }

    private void CheckCounts(ParseResult arguments, Problem problem, int mostSteps)
    {
        var inputs = problem.Inputs;
        var wanted = arguments.GetValue(pending);
        Refuse(
            arguments.GetValue(steps) < 0 || arguments.GetValue(steps) > mostSteps,
            $"--steps must be from 0 to {mostSteps}."
        );
        Refuse(
            wanted is { } input && !inputs.Contains(input),
            $"--pending {wanted}: this plant's {inputs.Noun}s are {inputs.First} to {inputs.Last}."
        );
        var legs = problem.Goal.Targets.Length;
        Refuse(
            arguments.GetValue(leg) is { } next && (next < 1 || next > legs),
            legs == 0 ? "--leg is for a visit goal." : $"--leg must be from 1 to {legs}."
        );
    }

    private PwmPlot ComposePwm(
        ParseResult arguments,
        Subject subject,
        RunRecords records,
        IProgress<string>? progress,
        CancellationToken cancel
    )
    {
        var controller = subject.Controller!;
        var views = Array.ConvertAll(arguments.GetValue(show) ?? [], PlotArguments.View);
        var unsuited = Array.Find<Option>([entryTime, from, axes, slice], option =>
            arguments.GetResult(option) is { Implicit: false }
        );
        var foreign = records.Find(record => record.Summary.ControllerHash != controller.Hash);
        CheckCounts(arguments, subject.Problem, mostSteps: 10_000);
        Refuse(
            unsuited is not null,
            $"{unsuited?.Name} is for a map of modes. A PWM controller is drawn from rest against time; see --show."
        );
        Refuse(
            views.Contains(PwmView.Step) && ProvedFigures.Of(controller).Step is null,
            "--show step: this controller has no proved step response, which takes a target and goal.steps."
        );
        Refuse(
            foreign is not null,
            $"{foreign?.Folder} is the run of another controller, so these bounds are not its own. "
                + "Use 'hil report' to overlay such runs."
        );
        Refuse(records.Count >= Palette.Runs.Length, $"A PWM picture holds at most {Palette.Runs.Length - 1} runs.");
        return new PwmPlot(controller, [.. records.Select(record => new RunDigest(record, progress, cancel))])
        {
            Title = Labels.Plain(subject.Name),
            Views = views,
            Steps = arguments.GetValue(steps),
            ShowBounds = !arguments.GetValue(noBounds),
            Pending = arguments.GetValue(pending),
        };
    }

    private ControllerPlot Compose(
        ParseResult arguments,
        Subject subject,
        RunRecords records,
        IProgress<string>? progress,
        CancellationToken cancel
    )
    {
        var (name, config, controller) = subject;
        var problem = subject.Problem;
        var length = arguments.GetValue(steps) ?? UsualSteps;
        var times = arguments.GetValue(entryTime);
        var starts = (arguments.GetValue(from) ?? []).Select(text => PlotArguments.State(text, problem.Plant)).ToList();
        CheckCounts(arguments, problem, mostSteps: 10_000_000);
        Refuse(arguments.GetValue(show)?.Length > 0, "--show is for a PWM controller. Leave it out to draw the map.");
        Refuse(
            controller is null && (times || starts.Count > 0),
            "an excitation run has no controller, which --entry-time and --from need."
        );
        Refuse(
            times && problem.Goal.Kind == GoalKind.Safety,
            "--entry-time: a safety goal has no target to enter. Leave it out to draw the allowed modes."
        );
        Refuse(starts.Count + records.Count > MostTrails, $"a picture holds at most {MostTrails} trajectories.");
        var outside = starts.Find(start => !StartingPoints.IsInDomain(controller!, start));
        Refuse(
            outside is not null,
            $"--from {string.Join(",", outside ?? [])}: the controller allows no mode there. "
                + "Choose a state in the coloured part of its map."
        );

        var longest = records
            .Select(record => record.LastStep)
            .Append(records.Count > 0 && starts.Count == 0 ? 0 : length)
            .Max();
        var plane = PlotArguments.Plane(problem, longest, arguments.GetValue(axes), arguments.GetValue(slice) ?? []);
        if (starts.Count + records.Count == 0 && !times)
        {
            starts = StartingPoints.Choose(controller!, plane, config?.Emulator.Start.ToArray());
        }

        var maps = MapChoice.For(controller, arguments.GetValue(pending));
        var trails = new List<Trail>();
        foreach (var start in starts.Where(_ => length > 0))
        {
            trails.Add(new Trail(plane, "trajectory of the model", maps));
            trails[^1].Simulate(controller!, start, length, cancel);
        }

        foreach (var record in records)
        {
            trails.Add(new Trail(plane, "recorded run", maps));
            RunReader.Scan(record, (in sample) => trails[^1].Add(sample), progress, cancel);
        }

        return new ControllerPlot(plane, controller)
        {
            Title = Labels.Plain(name),
            EntryTimes = times,
            ShowBound = !arguments.GetValue(noBounds),
            Pending = arguments.GetValue(pending),
            Leg = arguments.GetValue(leg) ?? 1,
            Trails = trails,
        };
    }
}
