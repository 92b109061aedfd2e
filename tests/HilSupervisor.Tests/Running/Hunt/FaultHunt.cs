using HilSupervisor.Core;
using HilSupervisor.Core.Config;
using HilSupervisor.Runtime;
using HilSupervisor.Runtime.Live;
using HilSupervisor.Runtime.Loop;

namespace HilSupervisor.Tests.Running.Hunt;

internal enum Catch
{
    /// <summary>A pass, and the true state kept the goal.</summary>
    TruePass,
    NoPass,

    /// <summary>No pass, and a lasting fault of the gate or the source is among the causes named.</summary>
    Named,

    /// <summary>No pass, but only other causes are named.</summary>
    Misnamed,

    /// <summary>A pass over a violation, by a cause that the verdict lists as trusted.</summary>
    TrustedPass,
    FalsePass,

    /// <summary>A healthy rig that did not pass.</summary>
    FalseAlarm,

    /// <summary>A source or load step that was called a stuck switch, and not by its own name too.</summary>
    WrongCause,
}

/// <summary>
/// Crosses every fault with every way of running, and compares each verdict with the emulator's true state.
/// </summary>
internal sealed class FaultHunt(IReadOnlyList<HuntingGround> grounds)
{
    /// <summary>This many consecutive cases try each fault on each ground.</summary>
    public int Round => grounds.Count * HuntCase.Varieties;

    public HuntingGround GroundOf(int index) => grounds[index % grounds.Count];

    public (Catch Catch, HuntCase Case, RunSummary Summary) Run(int index)
    {
        var drawn = HuntCase.Draw(GroundOf(index), index / grounds.Count % HuntCase.Varieties, index);
        using var rig = RigLink.Emulate(drawn.Setup);
        var truth = new GroundTruth(drawn.Setup, rig.Emulator!);
        RunSummary summary;
        try
        {
            summary = Supervision.RunUnrecorded(new LiveRun(drawn.Setup, capacityLog2: 1), rig.Link);
        }
        catch (InputException refusal) when (drawn.Fault is { ActsOnFrames: true })
        {
            summary = new RunSummary { Verdict = Verdict.Inconclusive, Reason = refusal.Message };
        }

        return (Judge(drawn, summary, truth), drawn, summary);
    }

    public string Describe(int index)
    {
        var (caught, drawn, summary) = Run(index);
        return $"case {index} on {GroundOf(index).Name}: {caught}; {drawn.Fault}; {summary.Verdict}: {summary.Reason}";
    }

    private static Catch Judge(HuntCase drawn, RunSummary summary, GroundTruth truth)
    {
        if (summary.Verdict != Verdict.Pass)
        {
            var blamesSwitch =
                summary.Reason.Contains("switch stuck", StringComparison.Ordinal)
                && !(
                    drawn.Fault?.Kind == FaultKind.SourceStep
                    && summary.Reason.Contains("or the source", StringComparison.Ordinal)
                );
            var isMisnamed = blamesSwitch && drawn is { Fault.StepsAPart: true, Setup.Problem.Pwm: not null };
            return (drawn.IsHealthy, isMisnamed, Accusation.IsRight(drawn.Fault, summary)) switch
            {
                (true, _, _) => Catch.FalseAlarm,
                (_, true, _) => Catch.WrongCause,
                (_, _, true) => Catch.Named,
                (_, _, false) => Catch.Misnamed,
                _ => Catch.NoPass,
            };
        }

        // A load step that stays within its range is permitted however it was drawn.
        var mayStep =
            drawn is { Fault.Kind: FaultKind.LoadStep } && drawn.Setup.Problem.Goal.Steps.HasFlag(SteppedParts.Load);
        var breach = truth.Against(summary, mayStep ? drawn.Fault!.At : null);
        if (breach == Breach.None)
        {
            return Catch.TruePass;
        }

        var causes = drawn.IsHealthy ? [] : Causes(drawn.Fault!, breach, summary);
        return summary.Assumptions.Any(one => one.Trusted && causes.Contains(one.Name))
            ? Catch.TrustedPass
            : Catch.FalsePass;
    }

    /// <summary>The assumptions whose failure can hide such a breach.</summary>
    private static string[] Causes(InjectedFault fault, Breach breach, RunSummary summary) =>
        fault switch
        {
            { Kind: FaultKind.StuckSensor or FaultKind.SensorGain or FaultKind.Spike } => ["sensors"],
            { ActsOnFrames: true } or { Kind: FaultKind.Reset or FaultKind.SaturatedSensor } => [],
            _ when breach == Breach.Slight => ["model", "unseen"],
            _ when summary.Evidence == "envelopes" => ["entry", "steps"],
            _ => [],
        };
}
