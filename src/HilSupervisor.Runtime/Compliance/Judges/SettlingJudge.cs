using HilSupervisor.Core;
using HilSupervisor.Core.Switching;
using HilSupervisor.Runtime.Compliance.Findings;
using HilSupervisor.Runtime.Compliance.Model;
using HilSupervisor.Runtime.Compliance.Ranges;
using HilSupervisor.Runtime.Loop;

namespace HilSupervisor.Runtime.Compliance.Judges;

/// <summary>
/// Judges a PWM converter's start-up: it keeps within its bounds, and has settled once enough commands have come in
/// time. It may cross the target before that, so entry is the step from which it stayed. From then on the
/// <see cref="HoldJudge"/> takes over.
/// </summary>
/// <param name="setup">The run.</param>
/// <param name="sets">Its goal.</param>
/// <param name="steps">Shared with the check of the ranges.</param>
/// <param name="likeness">Gives a circuit that explains the run so far.</param>
internal sealed class SettlingJudge(RunSetup setup, GoalSets sets, StepWatch steps, Func<PwmCircuit> likeness)
    : IGoalJudge
{
    // How long a converter must have looked settled for a step to be permitted before the bound.
    private const int LeastStay = 3;

    private readonly PwmGuarantee guarantee = setup.Controller!.Guarantee!;
    private readonly ProvedBounds bounds = new(setup);

    private GoalProgress progress;
    private HoldJudge? hold;
    private long began,
        deadline,
        nextStep;
    private long? stayedFrom;
    private bool overdue,
        isFirstTry = true;

    public GoalProgress Progress => progress;

    public bool IsFinished => hold is not null && setup.Problem.Goal.Kind == GoalKind.Reach;

    public long? Begin(long step, ReadOnlySpan<double> state, int input, bool envelopes)
    {
        isFirstTry = progress.EntryStep is null || progress.IsUnsettled;
        hold = null;
        began = nextStep = step;
        deadline = step + guarantee.EntrySteps;
        stayedFrom = null;
        overdue = false;
        steps.MayStep = false;
        return deadline;
    }

    public Finding? Judge(ref Observation now, Fit fit)
    {
        // A period that was not seen may have had a late command, unless the device decides.
        var delay = setup.OnDevice ? 0 : now.FirstStep - nextStep + (now.Sample.PlanAge > 0 ? 1 : 0);
        nextStep = now.Sample.Step + 1;
        if (hold is null && steps.NoticedAt >= began && stayedFrom is not null)
        {
            Settle();
        }

        if (hold is not null)
        {
            now.Sample.Marks |= SampleMarks.Entered;
            return hold.Judge(ref now, fit, delay, ref progress);
        }

        deadline += overdue ? 0 : delay;
        return JudgeStartup(ref now, isBelieved: fit != Fit.Unexplained);
    }

    private Finding? JudgeStartup(ref Observation now, bool isBelieved)
    {
        var step = now.Sample.Step;
        var isDue = step >= deadline;
        var isThere = isBelieved && LooksSettled(now.Sample.State, isDue) && (isDue || StaysBetweenSamples(now.Sample));
        var wasThere = LooksSettled(now.Lowest, isDue) && LooksSettled(now.Highest, isDue);
        stayedFrom = isThere ? (wasThere ? stayedFrom : null) ?? step : null;
        now.Sample.Marks |= isThere ? SampleMarks.Entered : 0;
        steps.MayStep = guarantee.Step is not null && step - stayedFrom >= LeastStay;
        if (isFirstTry)
        {
            progress.EntryStep = stayedFrom;
            progress.EntryBound = deadline;
            progress.IsUnsettled = true;
        }

        Finding? finding = bounds.Breach(ProvedBound.Startup, now);
        if (isDue && isThere)
        {
            Settle();
            return finding
                ?? (Finding?)bounds.Breach(ProvedBound.Held, now.Sample)
                ?? new EnteredTarget(stayedFrom!.Value, deadline);
        }

        if (!isDue || overdue)
        {
            return finding;
        }

        overdue = true;
        now.Sample.Marks |= SampleMarks.Overdue;
        return isBelieved ? new MissedEntry(step, deadline) : new UnseenEntry(step, deadline);
    }

    /// <summary>
    /// Before the bound only a sample that is surely in the target counts. From then on the proof vouches.
    /// </summary>
    private bool LooksSettled(ReadOnlySpan<double> state, bool isDue) =>
        isDue
            ? sets.PossiblyInTarget!.Contains(state)
            : bounds.SurelyInTarget!.Contains(state) && bounds[ProvedBound.Held].Contains(state);

    /// <summary>Ripple and ringing can carry the state out of the target and back within a period.</summary>
    private bool StaysBetweenSamples(in RunSample sample)
    {
        var circuit = likeness();
        var path = Excursion.None;
        var current = circuit.Parts.DiodeDrop is null ? sample.State[0] : Math.Max(0, sample.State[0]);
        var voltage = sample.State[1];
        circuit.Run(ref current, ref voltage, sample.Mode, ref path);

        // The likeness may ring less than the converter does.
        var swing = (path.MostVoltage - path.LeastVoltage) / 2;
        return bounds.SurelyInTarget!.Contains([path.LeastCurrent, path.LeastVoltage - swing])
            && bounds.SurelyInTarget.Contains([path.MostCurrent, path.MostVoltage + swing]);
    }

    private void Settle()
    {
        hold = new HoldJudge(setup, sets, bounds, steps, began);
        progress.IsUnsettled = false;
    }
}
