using HdrHistogram;
using HilSupervisor.Core;
using HilSupervisor.Core.Config;
using HilSupervisor.Core.Plants;
using HilSupervisor.Reporting.Responses;
using HilSupervisor.Reporting.Signals;
using HilSupervisor.Runtime;
using HilSupervisor.Runtime.Live;
using HilSupervisor.Runtime.Loop;
using HilSupervisor.Runtime.Results;

namespace HilSupervisor.Reporting.Plots;

/// <summary>All that a report draws, from one pass over a record and a closer look at its transients.</summary>
internal sealed class RunDigest
{
    private const int MostSteps = 5;
    private const int StepsBefore = 20;
    private const int ShortestCloseUp = 120;
    private const int ShortestResponse = 300;
    private const int LongestResponse = 300_000;

    private readonly LongHistogram latency = new(int.MaxValue, 3);
    private readonly StepFinder finder;
    private readonly ResponseMeter? meter;
    private readonly List<long> steps = [];

    // A visit goal's entries are events, and leave no mark on their samples.
    private readonly long? firstVisit;
    private long lastJudged;

    public RunDigest(RunRecord record, IProgress<string>? progress, CancellationToken cancel)
    {
        Record = record;
        Controller = record.LoadController();

        // An excitation run is judged on the safe set alone.
        Problem = Controller is null ? new RunSetup(record.Config, null).Problem : record.Config.Problem;
        var last = Math.Max(0, record.LastStep);
        Plane = Plane.Of(Problem, last);
        Trail = new Trail(Plane, "this run", MapChoice.For(Controller));
        Whole = new Waveforms(Problem, 0, last);
        finder = new StepFinder(Problem);
        foreach (var entry in record.ReadEvents().Where(entry => entry.Kind == Choice.NameOf(EventKind.Step)))
        {
            finder.Announce(entry.Step);
        }

        if (Problem.Goal.Kind == GoalKind.Visit)
        {
            firstVisit = record
                .ReadEvents()
                .FirstOrDefault(entry => entry.Kind == Choice.NameOf(EventKind.Entry))
                ?.Step;
        }

        Seen = new SeenFigures(Problem.Plant.Dimension);
        meter = Controller is null
            ? null
            : new(ProvedFigures.Of(Controller), new Measurement(Problem).StateError, Seen);
        Scan(progress, cancel);

        // What a device captured after its fault is no longer the controller's doing.
        last = lastJudged;
        long[] starts = [0, .. steps, last + 1];
        FirstStepAt = starts[1];
        StartUp = Response(0, FirstStepAt - 1);
        Steps = [.. steps.Take(MostSteps).Select((step, index) => Response(step, starts[index + 2] - 1))];

        var calmSince = Math.Max(starts[^2], record.Summary.EntryStep ?? 0);
        Ending = Read(Math.Max(last - Waveforms.MostColumns + 1, last - ((last - calmSince) / 4)), last);
    }

    public RunRecord Record { get; }

    public Controller? Controller { get; }

    public Problem Problem { get; }

    public Plane Plane { get; }

    public Trail Trail { get; }

    public Waveforms Whole { get; }

    /// <summary>From the first sample until well after the signals have settled, or until the first step.</summary>
    public Waveforms StartUp { get; }

    /// <summary>The same for the first few load or source steps.</summary>
    public Waveforms[] Steps { get; }

    /// <summary>Past the end of a run that has none.</summary>
    public long FirstStepAt { get; }

    public long StepCount { get; private set; }

    /// <summary>The last samples, well after the entry and the last step.</summary>
    public Waveforms Ending { get; }

    public Incidents Incidents { get; } = new();

    public SeenFigures Seen { get; }

    /// <summary>What the proof says of each part of the run.</summary>
    public IReadOnlyList<ProvedLeg> Course => meter?.Course ?? [];

    /// <summary>
    /// In seconds; null when no sample was timed. A killed run's summary has none, so it is taken from the samples.
    /// </summary>
    public double? LatencyAt(double percentile) =>
        latency.TotalCount == 0 ? null : latency.GetValueAtPercentile(percentile) / 1e9;

    /// <summary>The summary's, or for a record of a release that had none, those of the waveforms.</summary>
    public ChannelMargin MarginOf(int axis)
    {
        double? Inside(Box? box, Spread seen) =>
            box is null || seen.IsEmpty ? null : Math.Min(seen.Least - box.Lower[axis], box.Upper[axis] - seen.Most);
        return Record.Summary.Margins.ElementAtOrDefault(axis)
            ?? new(
                Problem.Plant.States[axis],
                Problem.Plant.UnitOf(axis).Symbol,
                Inside(Problem.Goal.Safe.Bounds, Spread.Of(Whole.States[axis])),
                Inside(Problem.Goal.Target, Seen.Of(Stage.Held, axis))
            );
    }

    public Waveforms Read(long firstStep, long lastStep) => Waveforms.Read(Record, Problem, firstStep, lastStep);

    /// <summary>The part of a transient that is worth a picture, with a little of what came before.</summary>
    public Excerpt CloseUp(Waveforms transient)
    {
        var seconds = transient.States.Max(state =>
            Measurements.SettlingTime(transient, state) ?? double.PositiveInfinity
        );
        var length = Math.Max(ShortestCloseUp, 3 * seconds / Problem.PeriodSeconds);
        var last = (long)Math.Min(transient.LastStep, transient.FirstStep + length - 1);
        return new(Read(transient.FirstStep - StepsBefore, last), transient.FirstStep);
    }

    private Waveforms Response(long first, long last)
    {
        for (var length = ShortestResponse; ; length *= 3)
        {
            var waves = Read(first, Math.Min(last, first + length - 1));
            var half = length * Problem.PeriodSeconds / 2;
            var isSettled = Array.TrueForAll(waves.States, state => Measurements.SettlingTime(waves, state) < half);
            if (isSettled || first + length > last || 3 * length > LongestResponse)
            {
                return waves;
            }
        }
    }

    private void Scan(IProgress<string>? progress, CancellationToken cancel)
    {
        // The scan reads ahead on the record's own connection.
        using var again = RunRecord.Open(Record.Folder);
        using var envelopes = again.ReadEnvelopes().GetEnumerator();
        var hasEnvelope = envelopes.MoveNext();
        RunReader.Scan(
            Record,
            (in sample) =>
            {
                var range = new StateRange(sample.Step, 1, sample.Vector, sample.Vector);
                while (hasEnvelope && envelopes.Current.FirstStep + envelopes.Current.Length - 1 <= sample.Step)
                {
                    range = envelopes.Current;
                    Whole.Add(range);
                    hasEnvelope = envelopes.MoveNext();
                }

                Add(sample, range);
            },
            progress,
            cancel
        );
        for (; hasEnvelope; hasEnvelope = envelopes.MoveNext())
        {
            Whole.Add(envelopes.Current);
        }
    }

    private void Add(in RunSample sample, in StateRange range)
    {
        Trail.Add(sample);
        Whole.Add(sample);
        Incidents.Add(sample);
        if (sample.LatencyNanoseconds > 0)
        {
            latency.RecordValue(sample.LatencyNanoseconds);
        }

        // A capture goes back over steps that envelopes have covered.
        if ((sample.Marks & SampleMarks.Captured) != 0)
        {
            return;
        }

        lastJudged = sample.Step;
        if (finder.Add(sample) && sample.Step > 0)
        {
            // One step more than is shown marks where the last response ends, and the latest where the calm begins.
            if (++StepCount > MostSteps + 2)
            {
                steps.RemoveAt(steps.Count - 1);
            }

            steps.Add(sample.Step);
            meter?.BeginStep();
        }

        meter?.Add(
            sample.Step == firstVisit ? sample with { Marks = sample.Marks | SampleMarks.Entered } : sample,
            range
        );
    }
}
