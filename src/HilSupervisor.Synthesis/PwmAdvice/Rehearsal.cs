using HilSupervisor.Core;
using HilSupervisor.Core.Switching;
using HilSupervisor.Core.Text;
using HilSupervisor.Synthesis.PwmDesign;

namespace HilSupervisor.Synthesis.PwmAdvice;

/// <summary>A law's simulated runs at the corners of the ranges, held against the goal.</summary>
internal sealed class Rehearsal
{
    private readonly Problem problem;
    private readonly SimulatedPath[] paths;
    private readonly List<SimulatedPath>[] runs;

    /// <param name="problem">The ranges and the goal.</param>
    /// <param name="law">The controller.</param>
    /// <param name="job">Threads and cancellation.</param>
    /// <param name="only">The corners to run, by index; null for all.</param>
    public Rehearsal(Problem problem, PwmLaw law, Job job, int[]? only = null)
    {
        Law = law;
        this.problem = problem;
        Converter[] corners = [.. Corners.Lively(problem).Where((_, index) => only?.Contains(index) != false)];
        runs = new List<SimulatedPath>[corners.Length];
        var options = new ParallelOptions
        {
            CancellationToken = job.Cancellation,
            MaxDegreeOfParallelism = job.Threads,
        };
        Parallel.For(0, runs.Length, options, k =>
            runs[k] = new CornerRun(problem, law, job.Cancellation).From(corners[k])
        );
        paths = [.. runs.SelectMany(run => run)];
    }

    public PwmLaw Law { get; }

    public Excursion Whole => Excursion.Hull(paths.Select(one => one.Path));

    public Excursion Held => Excursion.Hull(paths.Where(one => one.Stage == RunStage.Settled).Select(one => one.Path));

    /// <summary>
    /// How far the worst run passes a limit, as a share of that set's width. Negative for room to spare.
    /// </summary>
    public double Overreach => Worst.Share;

    public bool BreaksGoal => Overreach > 0;

    /// <summary>Set once safety is proved: from then on, a near miss of the safe set is no concern.</summary>
    public bool TargetOnly { get; init; }

    private Approach Worst => field ??= WorstOf(paths)!;

    /// <summary>The indexes of the corners that come nearest to a limit, or pass it furthest.</summary>
    public int[] WorstCorners(int count) =>
        [.. Enumerable.Range(0, runs.Length).OrderByDescending(k => WorstOf(runs[k])?.Share).Take(count)];

    /// <summary>The run that comes nearest to a limit, or passes it furthest.</summary>
    public string DescribeWorst()
    {
        var (run, key, axis, value, limit, _) = Worst;
        var unit = axis == 0 ? Unit.Ampere : Unit.Volt;
        var when = run.Stage switch
        {
            RunStage.Startup => "during the start from rest",
            RunStage.Settled => "long after it should have settled",
            _ => "after a step to these parts",
        };
        return $"With {Corners.Describe(problem, run.Parts)}, the {(axis == 0 ? "current" : "voltage")} reaches "
            + $"{Quantity.Format(value, unit)} {when}; {key} ends at {Quantity.Format(limit, unit)}.";
    }

    private Approach? WorstOf(IEnumerable<SimulatedPath> some) =>
        some.SelectMany(Approaches)
            .Where(approach => !TargetOnly || approach.Run.Stage == RunStage.Settled || approach.Share > 0)
            .MaxBy(approach => approach.Share);

    private IEnumerable<Approach> Approaches(SimulatedPath run)
    {
        var (key, box) =
            run.Stage == RunStage.Settled && problem.Goal.Target is { } target
                ? ("goal.target", target)
                : ("goal.safe", problem.Goal.Safe.Bounds);
        var path = run.Path.ToBox();
        for (var axis = 0; axis < 2; axis++)
        {
            var width = box.Width(axis);
            yield return new(
                run,
                key,
                axis,
                path.Upper[axis],
                box.Upper[axis],
                (path.Upper[axis] - box.Upper[axis]) / width
            );

            // A diode's zero is no near miss.
            if (axis == 1 || run.Parts.DiodeDrop is null || box.Lower[0] > 0)
            {
                yield return new(
                    run,
                    key,
                    axis,
                    path.Lower[axis],
                    box.Lower[axis],
                    (box.Lower[axis] - path.Lower[axis]) / width
                );
            }
        }
    }

    private sealed record Approach(SimulatedPath Run, string Key, int Axis, double Value, double Limit, double Share);
}
