using HilSupervisor.Core;
using HilSupervisor.Runtime.Compliance;
using HilSupervisor.Runtime.Compliance.Findings;
using HilSupervisor.Runtime.Live;
using HilSupervisor.Runtime.Loop;
using static System.FormattableString;
using static HilSupervisor.Runtime.Compliance.Findings.Wording;

namespace HilSupervisor.Runtime.Summaries;

/// <summary>Comes to a verdict from what the monitor and the loop found, and gives the reasons.</summary>
internal sealed class Reasoning(RunSetup setup, RunStatus status)
{
    // A run in which nearly every command was late has tested the device's plans, and not the loop.
    private const double MostlyLate = 0.9;
    private const int StepsToTell = 50;

    private readonly Tally tally = status.Tally;
    private readonly GoalKind goal = setup.Problem.Goal.Kind;
    private readonly Wording wording = new(setup.Problem);

    /// <returns>The verdict, its main reason in a few words, and every reason and remark in full.</returns>
    public (Verdict Verdict, string Brief, IReadOnlyList<string> Details) Conclude()
    {
        var doubts = Doubts().ToList();
        var texts = doubts.Select(doubt => doubt.Text);
        if (tally.Violation is { } violation)
        {
            return (
                Verdict.Fail,
                wording.Brief(violation),
                [wording.Full(violation), .. texts, .. Blame(violation), .. Remarks()]
            );
        }

        if (doubts.Count > 0)
        {
            return (Verdict.Inconclusive, doubts[0].Brief, [.. texts, .. Remarks()]);
        }

        var (brief, text) = Achievement();
        return (Verdict.Pass, brief, [text, .. Remarks()]);
    }

    /// <summary>Everything short of a violation that stands in the way of a pass.</summary>
    private IEnumerable<(string Brief, string Text)> Doubts()
    {
        foreach (var text in status.Trouble?.Texts ?? [])
        {
            yield return (status.Trouble!.Brief, text);
        }

        if (tally.Doubt is { } doubt)
        {
            yield return (wording.Brief(doubt), wording.Full(doubt));
        }

        if (tally.ModelBreak is { } broken)
        {
            const string text = "the rig does not match the model that the controller was proved for";
            yield return (wording.Brief(broken), $"{text}: {wording.Full(broken)}");
        }

        if (tally.LostSamples > 0)
        {
            var lost = $"{Count(tally.LostSamples, "sample")} lost";
            yield return (lost, Invariant($"{lost}, from step {tally.FirstGap}"));
        }

        if (status.Link.Pace.IsWrong)
        {
            yield return ("the device does not keep its period", $"{Pace()}, so check its clock and timer");
        }

        if (tally.Steps >= StepsToTell && tally.LateCommands > MostlyLate * tally.Steps && !setup.OnDevice)
        {
            const string brief = "nearly every command was late";
            yield return (brief, $"{brief}; {setup.RemedyForLateness}");
        }

        if (setup.Controller is null && status.Phase == RunPhase.Ended && tally is { Steps: > 0, Switches: 0 })
        {
            const string brief = "the excitation never switched";
            yield return (
                brief,
                $"{brief}, since no pulse would have stayed in the safe set; widen goal.safe or shorten the period"
            );
        }

        if (status.Trouble is null && tally.Violation is null && Unfinished() is { } missing)
        {
            var text = $"{HowItStands()} after {Count(tally.Steps, "step")}, {missing}";
            yield return (text, text);
        }
    }

    private string? Unfinished()
    {
        if (tally.Steps == 0)
        {
            return "with nothing to judge";
        }

        if (goal != GoalKind.Safety && tally.Goal.EntryStep is null)
        {
            return goal == GoalKind.Visit ? "before entering the last target" : "before entering the target";
        }

        if (tally.Goal.IsUnsettled)
        {
            return Invariant($"in the target but before step {tally.Goal.EntryBound}, by which it is sure to stay");
        }

        if (tally.Goal.Unexplained is not null)
        {
            return "outside the target, before a step could be seen to explain it";
        }

        var isOver = goal == GoalKind.Reach || setup.Problem.Goal.IsTourOver(tally.Goal.Visits);
        var isCutShort = status.StoppedBy is not null && !isOver && tally.Steps + tally.LostSamples < setup.Steps;
        return isCutShort ? Invariant($"short of the {setup.Steps} asked for") : null;
    }

    private string HowItStands() =>
        status switch
        {
            { StoppedBy: { } by } => $"stopped by {by}",
            { Phase: RunPhase.Ended } => "ended",
            _ => "running",
        };

    /// <summary>Tells a wrong model or a late host from a wrong controller.</summary>
    private IEnumerable<string> Blame(Violation violation)
    {
        if (tally.FirstMisprediction <= violation.Step)
        {
            yield return Invariant($"at step {tally.FirstMisprediction} the device had to apply a predicted mode ")
                + "that the controller would not have allowed";
        }
        else if (tally is { Goal: { Excursions: > 0, Steps: 0 }, Enveloped: 0, ModelBreak: null })
        {
            yield return "no lasting step explains it, so suspect a glitch of the source or load, or the controller";
        }
        else if (
            tally.ModelChecks > 0
            && tally.Enveloped + tally.LostSamples + tally.DisallowedModes == 0
            && tally.Doubt is null
            && tally.ModelBreak is null
        )
        {
            yield return "every assumption held until then, so suspect the controller and check it with 'hil verify'";
        }
    }

    private (string Brief, string Text) Achievement()
    {
        var steps = Count(tally.Steps, "step");
        if (goal == GoalKind.Safety)
        {
            var stayed = $"{(setup.Controller is null ? "the excitation " : "")}stayed in the safe set for {steps}";
            return (stayed, stayed);
        }

        if (goal == GoalKind.Visit)
        {
            var visited = $"entered {Count(tally.Goal.Visits, "target")} in turn, each within its bound";
            return (visited, $"{visited}, in the safe set for all {steps}");
        }

        var entry = Invariant($"entered the target {(tally.Enveloped > 0 ? "by" : "at")} step {tally.Goal.EntryStep}");
        var hidden = tally.Goal.BoundWasHidden ? ", which fell inside an envelope and so was not checked" : "";
        var bound = Invariant($"(guaranteed by step {tally.Goal.EntryBound}{hidden})");
        var brief = tally.Goal.BoundWasHidden ? entry : $"{entry} {bound}";
        var held = tally.Goal.Excursions == 0 ? "held it" : "held it but for permitted steps";
        return goal == GoalKind.Reach
            ? (brief, $"{entry} {bound} without leaving the safe set")
            : ($"{brief} and {held}", $"{entry} {bound} and {held}, in the safe set for all {steps}");
    }

    /// <summary>What does not decide the verdict but belongs beside it.</summary>
    private IEnumerable<string> Remarks()
    {
        if (setup.Wishes is not null && tally.Steps > 0)
        {
            var missed = tally.MissedWishes == 0 ? "" : Invariant($", and chose for it in {tally.MissedWishes}");
            yield return Invariant(
                $"the shield overrode your controller in {tally.Overrides} of {Count(tally.Steps, "period")}{missed}"
            );
        }

        foreach (var fault in status.Shield.Describe())
        {
            yield return fault;
        }

        if (tally.Enveloped > 0)
        {
            yield return "this rests on the device's minima and maxima, not on each sample and "
                + setup.Problem.Inputs.Noun;
        }

        if (tally.Goal.Steps + tally.Goal.Excursions > 0)
        {
            var seen = tally.Goal.Steps > 0 ? Count(tally.Goal.Steps, "permitted step") : "what may have been a step";
            var unit = tally.Enveloped > 0 ? "envelope" : "sample";
            var outside = $", with {Count(tally.Goal.Excursions, unit)} outside the target afterwards";
            yield return $"saw {seen}{(tally.Goal.Excursions > 0 ? outside : "")}";
        }

        if (tally.LateCommands > 0)
        {
            yield return $"the device {wording.RideThrough} for {Count(tally.LateCommands, "late command")}, "
                + Invariant($"at most {tally.LongestStall} in a row");
        }

        if (status.Link.Pace is { IsOff: true, IsWrong: false })
        {
            yield return Pace();
        }

        if (status.Link.Repeats > 0)
        {
            yield return $"repeated {Count(status.Link.Repeats, "unanswered frame")}";
        }

        if (status.Link.LastOutage?.TrimEnd('.') is { } outage && status.Trouble?.Mentions(outage) != true)
        {
            yield return $"the link was down for a time ({outage})";
        }

        if (status.Link.Dropped is var dropped && dropped != default)
        {
            (long Count, string Kind)[] frames =
            [
                (dropped.Damaged, "damaged"),
                (dropped.Stale, "stale"),
                (dropped.Foreign, "foreign"),
            ];
            var counts = frames.Where(some => some.Count > 0).Select(some => Count(some.Count, $"{some.Kind} frame"));
            yield return $"dropped {string.Join(", ", counts)}";
        }
    }

    private string Pace() =>
        Invariant($"the device ticked at {100 * status.Link.Pace.Share:F0}% of the rate that it announced");
}
