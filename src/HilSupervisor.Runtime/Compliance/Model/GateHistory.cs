namespace HilSupervisor.Runtime.Compliance.Model;

/// <summary>
/// Tells the faults of a gate apart. Each gives the wrong mode in some periods and the right one in others, and stays
/// suspect while it accounts for every period since the first wrong one.
/// </summary>
internal sealed class GateHistory(int safeMode, int modeCount)
{
    private int lastReported = safeMode;
    private int? stuckIn;
    private Rivals others;

    /// <summary>Valid after a period in the wrong mode.</summary>
    public Suspect Suspect => stuckIn is { } mode ? new(SuspectKind.StuckSwitch, mode, others) : Suspect.Gate(others);

    /// <param name="reported">The mode that the device says that it applied.</param>
    /// <param name="actual">The mode that explains the period; null if none does.</param>
    public void Note(int reported, int? actual)
    {
        var fitting =
            (actual != reported && modeCount == 2 ? Rivals.InvertedGate : 0)
            | (actual == lastReported ? Rivals.ExtraDelay : 0);
        lastReported = reported;
        if (actual is null)
        {
            return;
        }

        stuckIn = actual == stuckIn ? stuckIn : null;
        others &= fitting;
        if (actual != reported && stuckIn is null && others == Rivals.None)
        {
            stuckIn = actual;
            others = fitting;
        }
    }
}
