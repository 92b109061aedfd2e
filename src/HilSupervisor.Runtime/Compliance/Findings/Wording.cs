using System.Diagnostics;
using HilSupervisor.Core;
using HilSupervisor.Core.Plants;
using HilSupervisor.Runtime.Compliance.Judges;
using HilSupervisor.Runtime.Compliance.Model;
using HilSupervisor.Runtime.Results;
using static System.FormattableString;

namespace HilSupervisor.Runtime.Compliance.Findings;

/// <summary>
/// Puts findings into words: in brief for a verdict's headline, and in full for its details and the log.
/// </summary>
internal sealed class Wording(Problem problem)
{
    private readonly Plant plant = problem.Plant;
    private readonly string input = problem.Inputs.Noun;

    public static string Count(long count, string noun) => Invariant($"{count} {noun}{(count == 1 ? "" : "s")}");

    public string Brief(Finding finding) =>
        finding switch
        {
            LeftSafeSet left => $"left the safe set {When(left.FirstStep, left.Step)}",
            LeftTarget left => $"left the target {When(left.FirstStep, left.Step)}",
            MissedEntry missed => Invariant($"had not entered the target by step {missed.Deadline}"),
            SlowRecovery slow => Invariant($"had not recovered from a step by step {slow.Step}"),
            BeyondProof beyond => Invariant($"left the proved {Name(beyond.Bound)} at step {beyond.Step}"),
            StallBeyondProof => "commands were late for longer than the proof covers",
            ForbiddenInput => Invariant($"the device applied a forbidden {input} at step {finding.Step}"),
            UnreadableSample => Invariant($"the readings at step {finding.Step} are not numbers"),
            UnclearEnvelope or StrayEnvelope => "the minima and maxima cannot show that the goal was kept",
            UnseenEntry => "no entry into the target was seen",
            UnprovedPeriod => Invariant($"nothing vouches for step {finding.Step}, where a predicted mode was wrong"),
            NothingAllowed => Invariant($"the state left the controller's domain at step {finding.Step}"),
            SuspectConfirmed confirmed => $"the samples point to {Name(confirmed.Suspect)}",
            NoResponse still => $"the {plant.States[still.Axis]} reading did not answer the excitation",
            Mismatch or TooManyMismatches => "the rig does not match its model",
            _ => Full(finding),
        };

    public string Full(Finding finding) =>
        finding switch
        {
            Violation violation => Full(violation),
            Doubt doubt => Full(doubt),
            Halt halt => Full(halt),
            Remark remark => Full(remark),
            Mismatch { Miss.Lower: double.NaN } still => Invariant(
                $"at step {still.Step} {Value(still.Miss)} yet again, "
            ) + $"with none of its earlier noise, which points to {Name(still.Suspect)}",
            Mismatch mismatch => Invariant($"at step {mismatch.Step}, after {input} {mismatch.Input}, ")
                + $"{Value(mismatch.Miss)} where the model allows {Range(mismatch.Miss)}, "
                + $"which points to {Name(mismatch.Suspect)}",
            _ => throw new UnreachableException(),
        };

    private static string When(long first, long last) =>
        first == last ? Invariant($"at step {first}") : Invariant($"between steps {first} and {last}");

    private static string Name(ProvedBound bound) =>
        bound switch
        {
            ProvedBound.Startup => "bounds for the start-up",
            ProvedBound.Held => "held band",
            ProvedBound.Step => "bounds for a step",
            _ => "bounds",
        };

    private static string Name(Rivals rival) =>
        rival switch
        {
            Rivals.Source => "the source",
            Rivals.Load => "the load",
            Rivals.OpenSwitch => "a switch that no longer closes",
            Rivals.InvertedGate => "an inverted gate signal",
            Rivals.ExtraDelay => "one period more of delay than control.delay",
            _ => "a switch that is stuck, inverted or late",
        };

    private string Full(Violation violation) =>
        violation switch
        {
            LeftSafeSet left => $"{Brief(left)} ({Show(left.State)})",
            LeftTarget left => $"{Brief(left)} ({Show(left.State)})",
            SlowRecovery slow => Invariant($"left the target for too long: at step {slow.Step} ({Show(slow.State)}) ")
                + Invariant(
                    $"the {slow.Periods} periods proved for recovery from a step at {slow.Departed} had run out"
                ),
            MissedEntry => $"{Brief(violation)}, its guaranteed bound",
            ForbiddenInput wrong => Invariant($"the device applied {input} {wrong.Input} at step {wrong.Step}, ")
                + $"where the controller allows only {wrong.Allowed}",
            _ => throw new UnreachableException(),
        };

    private string Full(Doubt doubt) =>
        doubt switch
        {
            UnreadableSample => Invariant($"the device's readings at step {doubt.Step} are not numbers, ")
                + "or not in the form that it announced",
            UnclearEnvelope => Invariant($"the minima and maxima from step {doubt.Step} ")
                + "cannot show whether the state stayed where it must",
            StrayEnvelope stray => $"{When(stray.Step, stray.LastStep)} {Value(stray.Extreme)}, "
                + $"but the target and every path to it lie within {Range(stray.Extreme)}, "
                + "so the state may have entered and left the target",
            BeyondProof beyond => $"{Brief(beyond)}: {Value(beyond.Miss)}, not within {Range(beyond.Miss)}",
            StallBeyondProof stall => Invariant($"at step {stall.Step} the device had kept its level for longer than ")
                + $"the {Count(stall.Longest, "period")} that the proof covers, so the run was stopped",
            UnseenEntry unseen => Invariant($"no entry was seen by step {unseen.Deadline}, ")
                + "though it may have been among the missing or unexplained samples",
            UnknownLeg lost => Invariant($"samples before step {lost.Step} were lost, ")
                + "so it is not known which target the device is heading for",
            UnprovedPeriod hole => Invariant(
                $"at step {hole.Step} the device applied the predicted mode {hole.Input}, "
            ) + $"where the controller allows only {hole.Allowed}, so nothing vouches for that period",
            _ => throw new UnreachableException(),
        };

    private string Full(Halt halt) =>
        halt switch
        {
            NothingAllowed { State: { } state } => Invariant($"no {input} is allowed at step {halt.Step} ")
                + $"({Show(state)}), so the run was stopped",
            NoResponse => Invariant($"stopped at step {halt.Step}, because {Brief(halt)}; ")
                + "check that sensor, the switch and the source",
            NothingAllowed => $"no {input} is allowed there, so the run was stopped",
            SuspectConfirmed confirmed => Invariant($"stopped at step {halt.Step}, ")
                + $"because {Count(confirmed.Times, "step")} pointed to {Name(confirmed.Suspect)}",
            TooManyMismatches many => Invariant($"stopped at step {halt.Step}, ")
                + $"after {Count(many.Limit, "step")} outside the model (run.mismatch_limit)",
            _ => throw new UnreachableException(),
        };

    private string Full(Remark remark) =>
        remark switch
        {
            VisitedTarget visit => Invariant($"entered target {visit.Leg}; guaranteed by step {visit.Deadline}"),
            EnteredTarget entry => Invariant($"entered the target; guaranteed by step {entry.Deadline}"),
            FirstLateCommand => $"a command was late, so the device {RideThrough}; later ones are only counted",
            SamplesLost lost => $"{Count(lost.Count, "sample")} lost",
            _ => throw new UnreachableException(),
        };

    /// <summary>What a device does when a command is late.</summary>
    public string RideThrough => problem.Pwm is null ? "ran on its plan" : "kept its level";

    private string Name(Suspect suspect)
    {
        var rivals = Enum.GetValues<Rivals>().Where(rival => (suspect.Rivals & rival) != 0);
        return string.Join(", or ", rivals.Select(Name).Prepend(Likeliest(suspect)));
    }

    private string Likeliest(Suspect suspect) =>
        suspect.Kind switch
        {
            SuspectKind.StuckSensor => $"a stuck {plant.States[suspect.Index]} sensor",
            SuspectKind.StuckSensors => "stuck sensors",
            SuspectKind.WildSensor => $"a saturated or faulty {plant.States[suspect.Index]} sensor",
            SuspectKind.Part when suspect.Rivals != Rivals.None => $"the {ConverterPart.Keys[suspect.Index]}",
            SuspectKind.Part => $"the {ConverterPart.Keys[suspect.Index]}, which is outside its range or has changed",
            SuspectKind.StuckSwitch when problem.Pwm is null => Invariant($"a switch stuck in mode {suspect.Index}"),
            SuspectKind.StuckSwitch when suspect.Index == Converter.Open => "a switch stuck open, or no supply at all",
            SuspectKind.StuckSwitch => "a switch stuck closed",
            SuspectKind.InvertedGate => Name(Rivals.InvertedGate),
            SuspectKind.ExtraDelay => Name(Rivals.ExtraDelay),
            _ when plant.Converter is null => "the plant's equations, a disturbance or the sensor error",
            _ when suspect.Index == 0 => "the source, the inductor or the sensor error",
            _ => "the load, the capacitor or the sensor error",
        };

    private string Show(StateVector state) => StateVector.Describe(state.Span, plant);

    private string Value(OutOfBounds miss) =>
        $"{plant.States[miss.Axis]} was {StateVector.Describe(miss.Value, miss.Axis, plant)}";

    private string Range(OutOfBounds miss) =>
        $"{StateVector.Describe(miss.Lower, miss.Axis, plant)} to {StateVector.Describe(miss.Upper, miss.Axis, plant)}";
}
