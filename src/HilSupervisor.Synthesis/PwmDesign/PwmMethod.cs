using HilSupervisor.Core;
using HilSupervisor.Core.Switching;
using HilSupervisor.Synthesis.PwmAdvice;
using HilSupervisor.Synthesis.PwmModel;
using HilSupervisor.Synthesis.PwmProof;

namespace HilSupervisor.Synthesis.PwmDesign;

/// <summary>Finds a law for a PWM converter and proves it. docs/guarantees.md gives the argument.</summary>
internal static class PwmMethod
{
    /// <summary>A PC cannot keep a shorter period, so there the device decides and no command is late.</summary>
    public const double ShortestHostPeriod = 1e-3;

    // Under a minute on two cores, with the advice after it.
    private const long MostWork = 58 * Effort.Second;

    /// <exception cref="InputException">No law can meet the goal.</exception>
    /// <exception cref="NoControllerException">No proof was found.</exception>
    public static Controller Solve(Problem problem, Job job, UnitSlip? slip = null, int effort = 1)
    {
        var (attempt, law) = Search(problem, job, effort);
        return attempt.Controller
            ?? throw new NoControllerException(
                slip?.Explain() ?? new NoProofAdvice(problem, attempt, law, job).Explain(effort)
            );
    }

    /// <returns>The proof, or else the attempt that came nearest; and its law.</returns>
    public static (Attempt Attempt, PwmLaw Law) Search(Problem problem, Job job, int effort = 1)
    {
        if (Feasibility.Check(problem) is { } objection)
        {
            throw new InputException(objection);
        }

        var purse = new Purse(MostWork, effort);
        (Attempt Attempt, PwmLaw Law)? nearest = null;
        foreach (var (brief, ideal) in Candidates(problem, job))
        {
            var attempt = NoProofAdvice.Refute(problem, brief.Law, job) ?? Attempt.Of(brief, ideal, job, purse);
            nearest =
                nearest is null || attempt.Controller is not null || nearest.Value.Attempt.Held.IsEmpty
                    ? (attempt, brief.Law)
                    : nearest;
            if (attempt.Controller is not null || purse.IsEmpty)
            {
                break;
            }
        }

        return (nearest!.Value.Attempt with { RanOut = purse.IsEmpty }, nearest.Value.Law);
    }

    /// <summary>The most that can be promised comes first.</summary>
    private static IEnumerable<(Brief Brief, Excursion Ideal)> Candidates(Problem problem, Job job)
    {
        int?[] stalls = problem.Period < ShortestHostPeriod ? [0] : [null, 0];
        if (problem.Goal.Target is null)
        {
            foreach (var shape in new EnvelopeSearch(problem, stalls[0], job).Widest())
            {
                yield return (new(problem, shape.ToLaw(problem), stalls[0], job.Cancellation), Excursion.None);
            }

            yield break;
        }

        foreach (var most in stalls)
        {
            var trial = new LawSearch(problem, most, job).Best();
            Brief BriefOf(LawShape shape) => new(problem, shape.ToLaw(problem), most, job.Cancellation);
            yield return (BriefOf(trial.Shape), trial.Held);
            yield return (BriefOf(trial.Shape.Gentler()), Excursion.None);
        }
    }
}
