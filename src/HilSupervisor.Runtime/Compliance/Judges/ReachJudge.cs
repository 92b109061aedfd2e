using HilSupervisor.Core;
using HilSupervisor.Runtime.Compliance.Findings;
using HilSupervisor.Runtime.Compliance.Model;
using HilSupervisor.Runtime.Loop;

namespace HilSupervisor.Runtime.Compliance.Judges;

/// <summary>
/// Judges entry, its bound and the stay, for a controller that gives each state its entry time. A sample that the model
/// cannot explain sets neither entry nor bound, and one that could not be checked sets them only until the next
/// contradicts it.
/// </summary>
internal sealed class ReachJudge(RunSetup setup, GoalSets sets) : IGoalJudge
{
    private readonly bool endsOnEntry = setup.Problem.Goal.Kind == GoalKind.Reach;
    private readonly TargetWatch target = new(sets.PossiblyInTarget!);
    private Approach? approach;
    private Standing standing;

    // What stood before a sample that nothing has vouched for yet.
    private Standing? beforeUnchecked;
    private bool overdue,
        isBlind;
    private int? stepsAtArming;
    private long began;

    public GoalProgress Progress => standing.Progress;

    public bool IsFinished { get; private set; }

    public long? Begin(long step, ReadOnlySpan<double> state, int input, bool envelopes)
    {
        standing = new Standing { Progress = standing.Progress };
        beforeUnchecked = null;
        overdue = false;
        began = step;
        stepsAtArming = setup.Law!.Allow(state, input).Steps;
        if (envelopes)
        {
            approach = new Approach(setup, sets.PossiblyInTarget!, state, input);
            SetDeadline(step + approach.Steps);
        }

        return standing.Deadline;
    }

    public Finding? Judge(ref Observation now, Fit fit)
    {
        ref var sample = ref now.Sample;
        if (fit == Fit.Unexplained && beforeUnchecked is { } earlier)
        {
            standing = earlier with { Doubted = standing.Deadline };
        }

        var unclear = WithdrawEntry(now);
        beforeUnchecked = fit == Fit.Unchecked || now.Envelope is not null ? standing : null;
        isBlind |= now.Envelope is not null || sample.Marks.Has(SampleMarks.AfterGap);
        IsFinished = sets.EndsRun(sample.State, now.Allowance);
        if (!standing.Entered)
        {
            var finding = JudgeApproach(ref now, fit);
            return finding is Violation ? finding : unclear ?? finding;
        }

        sample.Marks |= SampleMarks.Entered;
        return target.Uphold(ref sample, target.Examine(now));
    }

    /// <summary>
    /// The model cannot check the sample that ends an envelope. If that one showed entry before it was due, and the
    /// next envelope is outside the target, it may have been a spike.
    /// </summary>
    private UnclearEnvelope? WithdrawEntry(in Observation now)
    {
        if (now.Envelope is null || !standing.Entered || beforeUnchecked is not { Entered: false } earlier)
        {
            return null;
        }

        var wasFirst = now.FirstStep == began + 1;
        if (!(wasFirst || now.FirstStep <= earlier.Deadline) || target.Examine(now) is not LeftTarget)
        {
            return null;
        }

        standing = earlier;
        if (wasFirst)
        {
            WithdrawBound();
        }

        return new(now.FirstStep);
    }

    /// <summary>With envelopes the bound comes from the reading before arming, which may have been a spike.</summary>
    private void WithdrawBound()
    {
        standing.Doubted = standing.Deadline;
        standing.Deadline = null;
        standing.Progress.EntryBound = standing.Progress.EntryStep is null ? null : standing.Progress.EntryBound;
    }

    private Finding? JudgeApproach(ref Observation now, Fit fit)
    {
        ref var sample = ref now.Sample;
        var stray = now.Envelope is { } envelope ? approach?.Stray(envelope) : null;
        var isEntry = sets.IsEntry(sample.State, now.Allowance);
        if (stray is not null && stray.Step == began)
        {
            WithdrawBound();
        }

        // A run that ends on its first sample has no second one to bear it out, so the reading before arming must.
        var isSudden = IsFinished && fit == Fit.Unchecked && !isBlind && stepsAtArming > 1;
        if (fit == Fit.Unexplained || isSudden)
        {
            isBlind |= isEntry;
            return stray ?? (IsFinished ? Unseen(sample.Step) : JudgeDeadline(ref sample, isBelieved: false));
        }

        SetDeadline(sample.Step + now.Allowance.Steps);
        if (!isEntry)
        {
            return stray ?? JudgeDeadline(ref sample, isBelieved: true);
        }

        standing.Entered = true;
        standing.Progress.EntryStep ??= sample.Step;
        sample.Marks |= SampleMarks.Entered;
        return stray ?? (Finding)new EnteredTarget(sample.Step, standing.Deadline);
    }

    private Finding? JudgeDeadline(ref RunSample sample, bool isBelieved)
    {
        if (overdue || !(sample.Step >= (standing.Deadline ?? standing.Doubted)))
        {
            return null;
        }

        overdue = true;
        sample.Marks |= SampleMarks.Overdue;

        // A plain reach goal may have been met unseen. A target that must be held would still show it.
        var isMissed = standing.Deadline is not null && isBelieved && !(endsOnEntry && isBlind);
        return isMissed
            ? new MissedEntry(sample.Step, standing.Deadline!.Value) { EndsRun = endsOnEntry }
            : Unseen(sample.Step);
    }

    private UnseenEntry Unseen(long step) =>
        new(step, Math.Min(step, standing.Deadline ?? step)) { EndsRun = endsOnEntry };

    private void SetDeadline(long? step)
    {
        standing.Deadline ??= step;
        standing.Progress.EntryBound ??= step;
    }

    private record struct Standing
    {
        public GoalProgress Progress;
        public bool Entered;
        public long? Deadline;

        // A deadline that was withdrawn still ends a run in which no sample is ever explained.
        public long? Doubted;
    }
}
