using HilSupervisor.Core.Controllers;
using HilSupervisor.Core.Numerics;

namespace HilSupervisor.Core;

/// <summary>Everything that a guarantee is about: the plant, the goal, the timing and the assumptions.</summary>
/// <param name="Plant">The model.</param>
/// <param name="Goal">The specification.</param>
/// <param name="Period">The sampling period, in model time.</param>
public sealed record Problem(Plant Plant, Goal Goal, double Period)
{
    /// <summary>The wall-clock seconds in one unit of model time.</summary>
    public double TimeUnit { get; init; } = 1;

    /// <summary>0, or 1 when the mode chosen from a sample takes effect at the next one.</summary>
    public int Delay { get; init; }

    /// <summary>The least number of periods for which a mode is kept.</summary>
    public int Dwell { get; init; } = 1;

    /// <summary>How far the plant may be from its model.</summary>
    public Tolerances Tolerances { get; init; } = Tolerances.None;

    /// <summary>What the device measures.</summary>
    public Sensor Sensor { get; init; } = new();

    /// <summary>Asks that an exact model stay safe between samples too. With tolerances it always does.</summary>
    public bool BetweenSamples { get; init; }

    /// <summary>The timer that drives a converter's switch; null when a mode is held for a whole period.</summary>
    public Pwm? Pwm { get; init; }

    /// <summary>For a PWM converter: the parts that are constant but unknown. Tolerances come on top.</summary>
    public PartRanges Ranges { get; init; } = PartRanges.None;

    internal Inputs Inputs =>
        Pwm is { } pwm ? Inputs.Levels(pwm.MaxLevel) : Inputs.Modes(Plant.ModeCount, Plant.SafeMode);

    /// <summary>Whether a controller must remember more than the pending input.</summary>
    internal bool NeedsMemory => Dwell > 1 || Goal.Kind == GoalKind.Visit;

    internal double PeriodSeconds => Period * TimeUnit;

    internal bool HoldsBetweenSamples => BetweenSamples || !Tolerances.IsExact || Pwm is not null;

    /// <summary>Whether the model and the sensors are both assumed to be exact.</summary>
    internal bool IsExact => Pwm is null && Tolerances.IsExact && Numbers.AreZero(Sensor.Error);
}
