using HilSupervisor.Core;
using HilSupervisor.Runtime.Compliance.Findings;
using HilSupervisor.Runtime.Compliance.Model;
using HilSupervisor.Runtime.Compliance.Ranges;
using HilSupervisor.Runtime.Loop;

namespace HilSupervisor.Runtime.Compliance.Judges;

/// <summary>
/// Judges a PWM converter that has settled. It stays in the held band, but for the recovery from a permitted step, and
/// may leave the target then only if the samples show that there was one.
/// </summary>
/// <param name="began">When the device was armed. A step before that is of no account.</param>
internal sealed class HoldJudge(RunSetup setup, GoalSets sets, ProvedBounds bounds, StepWatch steps, long began)
{
    // A step late in a period shows in the next one, and is confirmed after that.
    private const int Grace = 4;

    private readonly PwmGuarantee guarantee = setup.Controller!.Guarantee!;
    private readonly TargetWatch target = new(sets.PossiblyInTarget!);
    private long? noticed = steps.NoticedAt < began ? steps.NoticedAt : null,
        recoveredBy;
    private long departed;
    private bool wasHeld = true,
        isCounted = true,
        isExplained;

    // Whether something has happened in this recovery that no permitted step explains.
    private bool isRefuted;

    /// <param name="now">Gets its marks.</param>
    /// <param name="fit">What the model says of it.</param>
    /// <param name="delay">How many periods since the last sample do not count, since their commands were late.</param>
    /// <param name="progress">Gets the steps and excursions.</param>
    public Finding? Judge(ref Observation now, Fit fit, long delay, ref GoalProgress progress)
    {
        isRefuted |= fit == Fit.Unexplained;
        var outside = target.Examine(now);

        // Extremes that may lie outside the target may lie outside the held band, and so may show a step.
        var isHeld = bounds.Holds(ProvedBound.Held, now) && outside is not UnclearEnvelope;
        var finding = guarantee.Step is null
            ? outside ?? bounds.Breach(ProvedBound.Held, now)
            : JudgeWithSteps(ref now, isHeld, outside, delay, ref progress);
        wasHeld = isHeld;
        return target.Uphold(ref now.Sample, finding);
    }

    private Finding? JudgeWithSteps(
        ref Observation now,
        bool isHeld,
        Finding? outside,
        long delay,
        ref GoalProgress progress
    )
    {
        recoveredBy += delay;
        Follow(now, isHeld, ref progress);
        if (recoveredBy is not { } due)
        {
            isRefuted = false;
            return outside;
        }

        if (now.FirstStep >= due)
        {
            recoveredBy = isHeld ? null : due;
            return Overdue(now, outside, ref progress);
        }

        if (isRefuted)
        {
            return Convict(outside, ref progress);
        }

        if (!bounds.Holds(ProvedBound.Step, now))
        {
            return outside ?? bounds.Breach(ProvedBound.Step, now);
        }

        now.Sample.Marks |= SampleMarks.Excursion;
        progress.Excursions += outside is LeftTarget ? 1 : 0;
        progress.Unexplained = isExplained ? null : progress.Unexplained ?? outside as LeftTarget;
        return now.Sample.Step - progress.Unexplained?.Step >= Grace ? Convict(outside, ref progress) : null;
    }

    /// <summary>
    /// Starts the clock of a recovery, at a step that was noticed or at a departure from the held band.
    /// </summary>
    private void Follow(in Observation now, bool isHeld, ref GoalProgress progress)
    {
        var step = now.Sample.Step;
        var isNoticed = steps.NoticedAt != noticed;

        // Envelopes hide a step, so each new departure is trusted to be one.
        var isHidden = now.Envelope is not null || now.Sample.Marks.Has(SampleMarks.AfterGap);
        if (isNoticed || (!isHeld && wasHeld && (recoveredBy is null || isHidden)))
        {
            isExplained &= recoveredBy is not null;
            isCounted &= !isNoticed;
            noticed = steps.NoticedAt;
            departed = now.FirstStep;
            recoveredBy = step + guarantee.RecoverySteps;
        }

        var isNew = noticed is not null && steps.IsConfirmed && !isCounted;
        progress.Steps += isNew ? 1 : 0;
        isCounted |= isNew;
        isExplained |= isNew || isHidden;
        steps.MayStep |= now.Envelope is not null || (isHeld && !(step - noticed < StepWatch.PeriodsToLearn));
    }

    private Finding? Overdue(in Observation now, Finding? outside, ref GoalProgress progress)
    {
        if (progress.Unexplained is not null)
        {
            return Convict(outside, ref progress);
        }

        return outside is LeftTarget left && isExplained
            ? new SlowRecovery(left.Step, departed, guarantee.RecoverySteps, left.State)
            : outside ?? bounds.Breach(ProvedBound.Held, now);
    }

    /// <summary>No step has come to explain why the state left the target.</summary>
    private static Finding? Convict(Finding? outside, ref GoalProgress progress)
    {
        var first = progress.Unexplained;
        progress.Unexplained = null;
        return first ?? outside;
    }
}
