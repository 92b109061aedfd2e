using System.Text;
using HilSupervisor.Core;
using HilSupervisor.Core.Problems;
using HilSupervisor.Core.Switching;
using HilSupervisor.Synthesis.Proposal;
using HilSupervisor.Synthesis.PwmDesign;
using HilSupervisor.Synthesis.PwmModel;

namespace HilSupervisor.Synthesis.PwmAdvice;

/// <summary>Says whether a goal without a proof is really broken, and what would help. It only simulates.</summary>
internal sealed class NoProofAdvice(Problem problem, Attempt nearest, PwmLaw law, Job job)
{
    private const int MostRemedies = 4;
    private const int ScreenedCorners = 3;

    // As a share of a set's width: less is within the scatter of where a run happens to settle.
    private const double LeastGain = 0.02;

    /// <summary>A failed attempt if simulation refutes the law, which spares the proof; otherwise null.</summary>
    public static Attempt? Refute(Problem problem, PwmLaw law, Job job) =>
        new Rehearsal(problem, law, job).BreaksGoal
            ? new(null, Excursion.None, "the laws that were tuned for a proof break the goal in simulation")
            : null;

    /// <param name="effort">That the proof was given.</param>
    public string Explain(int effort)
    {
        job.Progress?.Report($"{job.Title}: no proof; simulating what would help");
        var best = BestFor(problem);
        var text = new StringBuilder(
            best.BreaksGoal
                ? $"a simulated run really breaks the goal, under every law that was tried.\n{best.DescribeWorst()}"
                : "no simulated run breaks the goal under the best law, so the proof may only be too coarse. "
                    + $"What stopped it: {nearest.Failure}.\nThe nearest miss: {best.DescribeWorst()}"
        );
        List(text, "A wider goal would help:", WiderGoal(best));
        List(
            text,
            best.BreaksGoal
                ? "In simulation, any one of these changes meets the goal:"
                : "In simulation, each of these changes leaves the proof more room:",
            Changes(Math.Min(0, best.Overreach - LeastGain), best.WorstCorners(ScreenedCorners))
        );
        if (!best.BreaksGoal && nearest.RanOut && effort < PwmRules.MostEffort)
        {
            var more = Math.Min(4 * effort, PwmRules.MostEffort);
            text.Append("\nThe proof ran out of work. It may succeed with synthesis.effort = ").Append(more);
            text.Append(", and take that many times the usual minute.");
        }

        if (!best.BreaksGoal && problem.Ranges != PartRanges.None)
        {
            text.Append("\nNarrower ranges make the proof finer; 'hil identify' measures the parts.");
        }

        if (!best.BreaksGoal && !problem.Tolerances.IsExact)
        {
            text.Append("\nThe proof also lets [tolerance] pump the circuit's ringing, which these runs do not. ");
            text.Append("Move what does not vary in time to [range].");
        }

        return text.ToString();
    }

    private static void List(StringBuilder text, string heading, IEnumerable<string> lines)
    {
        if (string.Join("\n  ", lines) is { Length: > 0 } joined)
        {
            text.Append('\n').Append(heading).Append("\n  ").Append(joined);
        }
    }

    /// <summary>
    /// The nearest law may be one that gave up accuracy for calm, so the usual ones get their turn too.
    /// </summary>
    private Rehearsal BestFor(Problem changed, int[]? corners = null)
    {
        List<PwmLaw> laws = changed.Pwm == problem.Pwm ? [law] : [];
        if (changed.Goal.Target is not null)
        {
            var aim = SteadyState.AimOf(changed);
            var step = LawShape.StrideOf(changed) * SteadyState.VoltsPerLevelAtAim(changed);
            var brisk = new LawShape(aim, Gain: 0.15, Slew: 0.016 * aim, Quiet: step);
            laws.AddRange([brisk.ToLaw(changed), brisk.Gentler().ToLaw(changed)]);
        }

        return laws.Select(one => Rehearse(changed, one, corners)).MinBy(rehearsal => rehearsal.Overreach)!;
    }

    private Rehearsal Rehearse(Problem changed, PwmLaw one, int[]? corners = null) =>
        new(changed, one, job, corners) { TargetOnly = !nearest.Held.IsEmpty };

    /// <summary>A few corners rank the changes, and the best are then held against all.</summary>
    private IEnumerable<string> Changes(double toBeat, int[] corners) =>
        Remedies
            .Of(problem)
            .Where(remedy => problem.Goal.Target is not null || remedy.Problem.Pwm == problem.Pwm)
            .Where(remedy => Feasibility.Check(remedy.Problem) is null)
            .Select(remedy => (remedy.Setting, remedy.Problem, Best: BestFor(remedy.Problem, corners)))
            .Where(tried => tried.Best.Overreach < toBeat)
            .OrderBy(tried => tried.Best.Overreach)
            .Where(tried => Rehearse(tried.Problem, tried.Best.Law).Overreach < toBeat)
            .Take(MostRemedies)
            .Select(tried => tried.Setting);

    /// <summary>Proved sets are wider than simulated ones, so each suggestion has room for that.</summary>
    private IEnumerable<string> WiderGoal(Rehearsal best)
    {
        var safe = Excursion.Of(problem.Goal.Safe.Bounds);
        var roomy = nearest.Held.IsEmpty ? Roomy(best.Whole, 0.25, 0.1) : safe;
        if (problem.Goal.Target is { } target)
        {
            var held = nearest.Held.IsEmpty ? Roomy(best.Held, 0.15, 0.4) : Roomy(nearest.Held, 0.02, 0.05);
            if (!held.IsInside(Excursion.Of(target)))
            {
                // The law steers to the target's middle, which must stay where it is.
                var twice = 2 * SteadyState.AimOf(problem);
                var mirrored = held with
                {
                    LeastVoltage = twice - held.MostVoltage,
                    MostVoltage = twice - held.LeastVoltage,
                };
                var wider = Excursion.Hull([held, mirrored, Excursion.Of(target)]);
                roomy.Add(wider);
                yield return $"goal.target = {TomlText.Pairs(wider.ToBox())}";
            }
        }

        if (!roomy.IsInside(safe))
        {
            yield return $"goal.safe = {TomlText.Pairs(Excursion.Hull([roomy, safe]).ToBox())}";
        }
    }

    private Excursion Roomy(Excursion path, double ofCurrent, double ofVoltage)
    {
        var box = path.ToBox();
        var wider = path.Widen(ofCurrent * box.Width(0), ofVoltage * box.Width(1));
        return problem.Plant.Converter!.DiodeDrop is null
            ? wider
            : wider with
            {
                LeastCurrent = Math.Max(0, wider.LeastCurrent),
            };
    }
}
