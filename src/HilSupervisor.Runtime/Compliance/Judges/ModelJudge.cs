using HilSupervisor.Runtime.Compliance.Findings;
using HilSupervisor.Runtime.Compliance.Model;
using HilSupervisor.Runtime.Loop;

namespace HilSupervisor.Runtime.Compliance.Judges;

/// <summary>Weighs the steps that the model cannot explain, and stops the run when they add up.</summary>
internal sealed class ModelJudge(RunSetup setup)
{
    /// <summary>How many steps that point to the same sensor or switch stop the run.</summary>
    private const int Confirmations = 3;

    /// <summary>
    /// How many steps outside a model with tolerances stop the run, unless the config says otherwise.
    /// </summary>
    private const int DefaultLimit = 20;

    // A command takes two periods to show in a sample.
    private const int ProbePeriods = 2;

    // A spike makes two: the step to it, and the step back.
    private const int MissesOfSpike = 2;

    // Nothing real fits an exact model, so there only a suspect sensor or switch stops the run.
    private readonly int limit = setup.Settings.MismatchLimit ?? (setup.IsIdeal ? 0 : DefaultLimit);
    private long lastMiss;
    private int misses,
        repeats,
        inRow;
    private Suspect lastSuspect;
    private (long Step, Suspect Suspect)? probe;

    /// <summary>
    /// Whether the safe mode should be commanded for a few periods before disarming. It changes nothing for the plant,
    /// and shows whether the gate is inverted.
    /// </summary>
    public bool IsProbing => probe is not null;

    public Fit FitOf(Mismatch? mismatch)
    {
        inRow = mismatch is null ? 0 : Math.Min(inRow, MissesOfSpike) + 1;
        if (mismatch is null)
        {
            return Fit.Explained;
        }

        var blamesModel = setup.Problem.IsExact && inRow > MissesOfSpike && !mismatch.Suspect.IsFault;
        return blamesModel ? Fit.Inexact : Fit.Unexplained;
    }

    public Halt? Weigh(long step, Mismatch? mismatch)
    {
        if (probe is var (began, suspected))
        {
            return Conclude(step, mismatch, began, suspected);
        }

        if (mismatch is not { Suspect: var suspect })
        {
            return null;
        }

        var isRecent = step - lastMiss <= Math.Max(limit, DefaultLimit);
        var isRepeat = suspect.Confirms(lastSuspect) && (isRecent || suspect.IsLasting);
        misses = isRecent ? Math.Min(misses, int.MaxValue - 1) + 1 : 1;
        repeats = isRepeat ? Math.Min(repeats, Confirmations) + 1 : 1;
        lastMiss = step;
        lastSuspect = suspect;
        if (!suspect.IsFault || repeats < Confirmations)
        {
            return misses == limit ? new TooManyMismatches(step, limit) : null;
        }

        if (SafeModeWouldTell(suspect) && !setup.OnDevice && setup.Problem.Pwm is null)
        {
            probe = (step, suspect);
            return null;
        }

        return new SuspectConfirmed(step, suspect, Confirmations);
    }

    private static SuspectConfirmed? Conclude(long step, Mismatch? mismatch, long began, Suspect suspected)
    {
        if (mismatch?.Suspect == suspected && step - began <= 2 * ProbePeriods)
        {
            return null;
        }

        // A gate that has obeyed is not inverted.
        var other =
            suspected.Kind == SuspectKind.InvertedGate
                ? new(SuspectKind.ExtraDelay)
                : suspected with
                {
                    Rivals = Rivals.None,
                };
        return new SuspectConfirmed(step, mismatch?.Suspect ?? other, Confirmations);
    }

    private bool SafeModeWouldTell(Suspect suspect) =>
        suspect == new Suspect(SuspectKind.StuckSwitch, setup.Problem.Inputs.Safe, Rivals.InvertedGate)
        || suspect is { Kind: SuspectKind.InvertedGate, Rivals: Rivals.ExtraDelay };
}
