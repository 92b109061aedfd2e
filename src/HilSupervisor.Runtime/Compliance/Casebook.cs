using HilSupervisor.Core;
using HilSupervisor.Runtime.Compliance.Findings;
using HilSupervisor.Runtime.Compliance.Model;
using HilSupervisor.Runtime.Live;
using HilSupervisor.Runtime.Loop;

namespace HilSupervisor.Runtime.Compliance;

/// <summary>Acts on findings: keeps the first of each family for the verdict, logs them, and ends the run.</summary>
internal sealed class Casebook(Problem problem, LoopLog log, Ending ending)
{
    // Mismatches this close together are one incident.
    private const int Incident = 20;

    private readonly Wording wording = new(problem);
    private Tally tally;
    private long lastMismatch;

    /// <summary>The monitor keeps its counts; the findings in it come through <see cref="File"/>.</summary>
    public ref Tally Tally => ref tally;

    public void File(Finding? finding)
    {
        if (finding is not null)
        {
            Act(finding);
        }
    }

    private void Act(Finding finding)
    {
        switch (finding)
        {
            case Violation violation:
                tally.Violation ??= violation;
                Log(finding, Severity.Error, EventKind.Violation);
                break;
            case Doubt doubt when tally.Doubt is null:
                tally.Doubt = doubt;
                Log(finding, Severity.Warning, EventKind.Doubt);
                break;
            case Mismatch mismatch:
                Keep(mismatch);
                break;
            case Halt halt:
                if (halt is SuspectConfirmed confirmed && tally.ModelBreak is { } first)
                {
                    tally.ModelBreak = first with { Suspect = confirmed.Suspect };
                }

                ending.Abort(halt.Kind, wording.Brief(halt), wording.Full(halt));
                break;
            case Remark remark:
                Log(finding, remark.Severity, remark.Kind);
                break;
        }

        if (finding.EndsRun)
        {
            ending.End();
        }
    }

    private void Keep(Mismatch mismatch)
    {
        var isNews = tally.ModelBreak is null || mismatch.Step - lastMismatch > Incident;
        tally.ModelBreak ??= mismatch;
        lastMismatch = mismatch.Step;

        if (isNews || Revise(mismatch.Suspect))
        {
            Log(mismatch, Severity.Warning, EventKind.Model);
        }
    }

    /// <summary>
    /// One step seldom tells the causes apart, so the verdict names what later ones showed.
    /// </summary>
    private bool Revise(Suspect suspect)
    {
        if (tally.ModelBreak is not { } first || !suspect.Refines(first.Suspect))
        {
            return false;
        }

        tally.ModelBreak = first with { Suspect = suspect };
        return suspect != first.Suspect;
    }

    private void Log(Finding finding, Severity severity, EventKind kind)
    {
        if (log.Admits(kind))
        {
            log.Add(finding.Step, severity, kind, wording.Full(finding));
        }
    }
}
