using HilSupervisor.Core;
using HilSupervisor.Core.Plants;
using HilSupervisor.Core.Switching;
using HilSupervisor.Reporting.Signals;
using HilSupervisor.Runtime;

namespace HilSupervisor.Reporting.Responses;

/// <summary>One transient of the simulated runs: all of them together, and examples with the labelled parts.</summary>
internal sealed record SimulatedResponse(Waveforms All, List<Waveforms> Examples);

/// <summary>
/// Simulates a controller with its parts at every corner of their ranges, in each <see cref="Manner"/>. It finds bad
/// cases and proves nothing.
/// </summary>
internal sealed class ModelRuns
{
    /// <summary>The steps that are shown before a load or source step, which is at this one.</summary>
    public const int StepAt = 10;

    private const int ShortestRun = 40;
    private const int SafetyRun = 300;
    private const int StartsTried = 2000;
    private const int SlowestStarts = 8;

    private readonly Controller controller;
    private readonly Problem problem;
    private readonly ProvedFigures proved;
    private readonly CancellationToken cancel;
    private readonly Random random = new(1);

    /// <param name="steps">The length of the start-up that is drawn; null for one that suits the proof.</param>
    public ModelRuns(Controller controller, int? steps, CancellationToken cancel)
    {
        this.controller = controller;
        this.cancel = cancel;
        problem = controller.Problem;
        proved = ProvedFigures.Of(controller);
        Seen = new SeenFigures(problem.Plant.Dimension);
        StartUp = new(new Waveforms(problem, 0, (steps ?? LengthFor(proved.EntrySteps)) - 1), []);
        Step = proved.Step is null
            ? null
            : new(new Waveforms(problem, 0, StepAt + LengthFor(proved.RecoverySteps)), []);

        var starts = problem.Pwm is null ? TableStarts() : null;
        var labelled = problem.Plant.Converter;
        List<Converter?> corners =
        [
            labelled,
            .. labelled is null ? [] : PartCorners.Of(problem, labelled, ConverterPart.All),
        ];
        Manner[] manners = [Usual, .. Manner.Adverse(random)];
        var plants = corners
            .Distinct()
            .Select(parts => parts is null ? problem.Plant : new Plant(parts))
            .Concat(ParameterCorners.Of(problem, random));
        foreach (var corner in plants)
        {
            var parts = corner.Converter;
            var plant = IPeriodMap.For(problem with { Plant = corner });
            foreach (var (index, start) in (starts ?? [RestOf(parts!)]).Index())
            {
                Array.ForEach(manners, manner => Run(parts, plant, start, manner, isDrawn: index == 0));
            }
        }

        AddExamples(starts is null ? RestOf(labelled!) : starts.FirstOrDefault());
    }

    public SeenFigures Seen { get; }

    public int Count { get; private set; }

    /// <summary>Runs that came to a state at which the controller allows nothing, which its proof rules out.</summary>
    public int Stranded { get; private set; }

    public SimulatedResponse StartUp { get; }

    public SimulatedResponse? Step { get; }

    private Manner Usual => problem.Pwm is null ? Manner.Lazy : Manner.Eager;

    private static int LengthFor(int? bound) => bound is { } steps ? Math.Max(ShortestRun, steps * 7 / 5) : SafetyRun;

    private static double[] RestOf(Converter parts)
    {
        var (current, voltage) = PwmCircuit.RestOf(parts);
        return [current, voltage * parts.VoltageScale];
    }

    private IPeriodMap PlantWith(Converter? parts) =>
        IPeriodMap.For(parts is null ? problem : problem with { Plant = new Plant(parts) });

    private List<Converter> StepsFrom(Converter parts) =>
        PartCorners.Of(problem, parts, ProvedFigures.SteppedParts(problem));

    /// <summary>Rest if the controller serves it, then the states from which it promises least.</summary>
    private List<double[]> TableStarts()
    {
        var safe = problem.Goal.Safe.Bounds;
        double[] Draw() => [.. safe.Lower.Select((lower, axis) => lower + (random.NextDouble() * safe.Width(axis)))];
        bool IsServed(double[] start) =>
            problem.Goal.Safe.Contains(start) && ModelLoop.From(controller, start) is not null;
        var slowest = Enumerable
            .Range(0, StartsTried)
            .Select(_ => Draw())
            .Where(IsServed)
            .OrderByDescending(start => ModelLoop.From(controller, start)!.Value.StepsToGo)
            .Take(SlowestStarts);
        return problem.Plant.Converter is { } parts && IsServed(RestOf(parts))
            ? [RestOf(parts), .. slowest]
            : [.. slowest];
    }

    private void Run(Converter? parts, IPeriodMap plant, double[] start, Manner manner, bool isDrawn)
    {
        if (ModelLoop.From(controller, start) is not { } loop)
        {
            Stranded++;
            return;
        }

        Count++;
        var meter = new ResponseMeter(proved, new double[start.Length], Seen);
        var length = Math.Max(LengthFor(proved.EntrySteps), StartUp.All.LastStep + 1);
        if (!Follow(ref loop, plant, length, manner, meter, isDrawn ? StartUp.All : null) || Step is null)
        {
            return;
        }

        foreach (var after in StepsFrom(parts!).Where(after => after != parts))
        {
            var stepped = loop;
            TakeStep(ref stepped, plant, PlantWith(after), manner, meter, Step.All);
        }
    }

    private void TakeStep(
        ref ModelLoop loop,
        IPeriodMap before,
        IPeriodMap after,
        Manner manner,
        ResponseMeter? meter,
        Waveforms waves
    )
    {
        loop.Renumber(0);
        if (Follow(ref loop, before, StepAt, manner, meter, waves))
        {
            meter?.BeginStep();
            Follow(ref loop, after, waves.LastStep + 1 - StepAt, manner, meter, waves);
        }
    }

    /// <returns>Whether the run can go on.</returns>
    private bool Follow(
        ref ModelLoop loop,
        IPeriodMap plant,
        long length,
        Manner manner,
        ResponseMeter? meter,
        Waveforms? waves
    )
    {
        cancel.ThrowIfCancellationRequested();
        for (var period = 0; period < length; period++)
        {
            var isServed = loop.Step(plant, manner, out var sample, out var path);
            meter?.Add(sample, path);
            waves?.Add(sample);
            waves?.Add(path);
            var hasArrived =
                problem.Goal.Kind is GoalKind.Reach or GoalKind.Visit && (sample.Marks & SampleMarks.Entered) != 0;
            if (hasArrived || !isServed)
            {
                Stranded += hasArrived ? 0 : 1;
                return false;
            }
        }

        return true;
    }

    private void AddExamples(double[]? start)
    {
        if (start is null || ModelLoop.From(controller, start) is not { } fresh)
        {
            return;
        }

        var labelled = problem.Plant.Converter;
        var loop = fresh;
        StartUp.Examples.Add(new Waveforms(problem, 0, StartUp.All.LastStep));
        Follow(ref loop, PlantWith(labelled), StartUp.All.LastStep + 1, Usual, meter: null, StartUp.Examples[0]);

        // From each end of the range to the other.
        var ends = Step is null ? [] : StepsFrom(labelled!);
        foreach (var (before, after) in ends.Zip(Enumerable.Reverse(ends)))
        {
            loop = new ModelLoop(controller, RestOf(before), problem.Inputs.Safe);
            Step!.Examples.Add(new Waveforms(problem, 0, Step.All.LastStep));
            Follow(ref loop, PlantWith(before), LengthFor(proved.EntrySteps), Usual, meter: null, waves: null);
            TakeStep(ref loop, PlantWith(before), PlantWith(after), Usual, meter: null, Step.Examples[^1]);
        }
    }
}
