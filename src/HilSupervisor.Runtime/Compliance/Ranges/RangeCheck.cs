using System.Runtime.Intrinsics;
using HilSupervisor.Runtime.Compliance.Findings;
using HilSupervisor.Runtime.Compliance.Model;
using HilSupervisor.Runtime.Loop;

namespace HilSupervisor.Runtime.Compliance.Ranges;

/// <summary>
/// Holds a PWM run against the ranges: some one set of parts within them must explain every period, save that the parts
/// which may step can take new values once the converter has settled.
/// </summary>
internal sealed class RangeCheck : IModelCheck
{
    // While mismatches come this thick the verdict is settled, and a thorough search would only make commands late.
    private const int Incident = 20;

    // The periods after a step in which the old parts may still explain the samples, though they have changed.
    private const int ToConfirm = 4;

    private readonly RunSetup setup;
    private readonly StepWatch steps;
    private readonly Witness witness;
    private readonly RangeDiagnosis diagnosis;
    private readonly NoiseWatch stillness;
    private QuickCircuit? beforeStep;
    private long? lastMismatch;
    private long incidentFrom;
    private int earlierLevel;
    private bool mayRetry;

    public RangeCheck(RunSetup setup, StepWatch steps)
    {
        this.setup = setup;
        this.steps = steps;
        var leeway = new Leeway(setup);
        witness = new Witness(setup, leeway);
        diagnosis = new RangeDiagnosis(setup, leeway, witness);
        stillness = new NoiseWatch(setup);
    }

    /// <summary>A converter within the ranges that explains the run so far.</summary>
    public QuickCircuit Likeness => witness.Circuit;

    public Mismatch? Check(in Observation before, in Observation now)
    {
        var period = Transit.Of(before, now, now.Envelope is null ? earlierLevel : before.Sample.Mode);
        var step = now.FirstStep;
        earlierLevel = period.Level;
        stillness.Note(before, now, levelChanged: period.Level != period.EarlierLevel);
        if (stillness.Silenced is not 0 and var stuck)
        {
            var axis = int.TrailingZeroCount(stuck);
            return new(step, period.Level, new(axis, period.To[axis], double.NaN, double.NaN), Suspect.Stuck(stuck));
        }

        if (witness.Explains(ref period, witness.Circuit))
        {
            witness.Keep(period);
        }
        else if (!Accommodate(period, step, isEnvelope: now.Envelope is not null))
        {
            return Blame(period, step);
        }

        ConfirmStep(period, step);
        return null;
    }

    private Mismatch Blame(in Transit period, long step)
    {
        incidentFrom = step - lastMismatch <= Incident ? incidentFrom : step;
        lastMismatch = step;
        beforeStep = null;
        if (step == incidentFrom)
        {
            diagnosis.BeginIncident();
        }

        var isFirst = step == incidentFrom && !(step - steps.NoticedAt <= StepWatch.PeriodsToLearn);

        // In a steady state readings repeat by chance, so one is stuck only if it was so before the trouble began.
        var still = stillness.StillFor(step - incidentFrom + 2);
        var predicted = period.Predict(witness.Circuit);
        var misfit = Vector128.Abs(period.Misfit(predicted));
        var worst = misfit[0] > misfit[1] ? 0 : 1;
        var miss = new OutOfBounds(
            worst,
            period.To[worst],
            (predicted - period.Room)[worst],
            (predicted + period.Room)[worst]
        );
        return new(step, period.Level, miss, diagnosis.Find(period, worst, still, isFirst));
    }

    private bool Accommodate(in Transit period, long step, bool isEnvelope)
    {
        if (!double.IsFinite(Vector128.Sum(period.From + period.To)))
        {
            return false;
        }

        if (witness.TryAdapt(period, thorough: false))
        {
            return true;
        }

        // What was just taken for a step may have been a search that failed, and must not stand in a real one's way.
        var isSecondTry = !steps.MayStep && mayRetry && step - steps.NoticedAt <= StepWatch.PeriodsToLearn;
        if (isSecondTry && witness.TryAdapt(period, thorough: true))
        {
            return true;
        }

        // Between two envelopes' first periods there is time for any step.
        if (
            (steps.MayStep || isSecondTry)
            && (isEnvelope || StepReach.Covers(setup.Problem, witness.Circuit.Parts, period))
        )
        {
            mayRetry = !isSecondTry;
            beforeStep = witness.Circuit;
            witness.Step();
            steps.Notice(step);
            stillness.NoteStep(step);
            return true;
        }

        return !isSecondTry && !(step - lastMismatch <= Incident) && witness.TryAdapt(period, thorough: true);
    }

    private void ConfirmStep(Transit period, long step)
    {
        // A glitch of one period spoils two, so the period after the step confirms nothing.
        if (beforeStep is not null && step > steps.NoticedAt + 1)
        {
            steps.IsConfirmed = !witness.Explains(ref period, beforeStep);
            beforeStep = steps.IsConfirmed || step - steps.NoticedAt >= ToConfirm ? null : beforeStep;
        }
    }
}
