using System.Runtime.Intrinsics;
using HilSupervisor.Core;
using HilSupervisor.Core.Plants;
using HilSupervisor.Core.Sets;
using HilSupervisor.Core.Switching;
using HilSupervisor.Synthesis.PwmModel;

namespace HilSupervisor.Synthesis.PwmProof;

/// <summary>What every piece is asked to prove.</summary>
/// <param name="Problem">The converter and its goal.</param>
/// <param name="Law">The controller; its domains are not looked at.</param>
/// <param name="Stalls">The longest run of late commands; null for any.</param>
internal sealed record Brief(Problem Problem, PwmLaw Law, int? Stalls, CancellationToken Cancellation)
{
    public const string Unsafe = "the sets leave the safe set";

    private readonly Corridor safe = new(Problem.Goal.Safe);

    private readonly int afterZero = Law.BandOf(0).Moves.Max(moves => moves.Most);

    /// <summary>The voltage that the law steers to.</summary>
    public double Aim { get; } = SteadyState.AimOf(Problem);

    /// <summary>Near the aim, with the label's parts.</summary>
    public double VoltsPerLevel { get; } = SteadyState.VoltsPerLevelAtAim(Problem);

    /// <summary>The law leaves a choice of levels, and only has to keep the converter safe.</summary>
    public bool IsEnvelope => Problem.Goal.Target is null;

    /// <summary>Sets that move by less than this have settled.</summary>
    public double Precision => 4e-4 * Aim;

    /// <summary>How often the parts around a step from an envelope's top may be halved.</summary>
    public int MostStepCuts { get; init; } = int.MaxValue;

    /// <summary>The most by which a measured voltage is off, whatever the switch did.</summary>
    public double VoltageError { get; } = new Measurement(Problem).StateError[1];

    /// <summary>Level 0 has no pulse, so the sample after it is taken with the switch open.</summary>
    public double MisreadAt(int pending) => pending <= afterZero ? 2 * VoltageError : 0;

    /// <summary>A path further out than this is not worth following, even to tighten it later.</summary>
    public bool IsNearSafe(in Excursion path)
    {
        var bounds = Problem.Goal.Safe.Bounds;
        return path.IsInside(Excursion.Of(bounds).Widen(bounds.Width(0) / 2, bounds.Width(1) / 2));
    }

    /// <summary>
    /// How far a band reaches from the aim, in volts. A current beyond the target's counts in proportion.
    /// </summary>
    public double MissOf(in Excursion band)
    {
        var voltage = Math.Max(band.MostVoltage - Aim, Aim - band.LeastVoltage);
        if (Problem.Goal.Target is not { } target)
        {
            return voltage;
        }

        var beyond = Math.Max(band.MostCurrent - target.Upper[0], target.Lower[0] - band.LeastCurrent);
        return beyond > 0 ? Math.Max(voltage, target.Width(1) / 2 * (1 + (beyond / target.Width(0)))) : voltage;
    }

    /// <summary>
    /// How far a path sticks out of the safe set, as a share of its width. A diode's zero does not count.
    /// </summary>
    public double OverreachOf(in Excursion path)
    {
        var bounds = Problem.Goal.Safe.Bounds;
        var current = path.MostCurrent - bounds.Upper[0];
        if (Problem.Plant.Converter!.DiodeDrop is null || bounds.Lower[0] > 0)
        {
            current = Math.Max(current, bounds.Lower[0] - path.LeastCurrent);
        }

        var voltage = Math.Max(path.MostVoltage - bounds.Upper[1], bounds.Lower[1] - path.LeastVoltage);
        var share = Math.Max(current / bounds.Width(0), voltage / bounds.Width(1));
        return path.IsEmpty || IsSafe(path) ? share : Math.Max(share, double.Epsilon);
    }

    public int OperatingLevel(PartBox box) =>
        SteadyState.LevelFor(box.Centre(Problem.Plant.Converter!), Problem.Pwm!, Aim) ?? Problem.Pwm!.MaxLevel;

    public void RequireSafe(in Excursion path)
    {
        if (!IsSafe(path))
        {
            throw new UnprovedException(Unsafe);
        }
    }

    public bool IsSafe(in Excursion path) =>
        safe.Contains(
            new LaneBox(
                Vector256.Create(path.LeastCurrent, path.LeastVoltage, 0, 0),
                Vector256.Create(path.MostCurrent, path.MostVoltage, 0, 0)
            )
        );
}
