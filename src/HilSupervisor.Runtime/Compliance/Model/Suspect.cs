namespace HilSupervisor.Runtime.Compliance.Model;

internal enum SuspectKind
{
    /// <summary>Whatever drives one axis.</summary>
    Plant,

    /// <summary>One part of a PWM converter, by its index among all parts.</summary>
    Part,
    StuckSensor,
    StuckSensors,
    WildSensor,
    StuckSwitch,
    InvertedGate,
    ExtraDelay,
}

/// <summary>Causes that the samples do not rule out.</summary>
[Flags]
internal enum Rivals
{
    None = 0,
    Source = 1,
    Load = 2,
    OpenSwitch = 4,
    InvertedGate = 8,
    ExtraDelay = 16,

    /// <summary>Any fault of the switch, where only envelopes were seen.</summary>
    Switch = 32,
}

/// <summary>The likeliest cause of a step that the model cannot explain.</summary>
/// <param name="Kind">The cause.</param>
/// <param name="Index">An axis, a part, or for a switch the mode that fits.</param>
/// <param name="Rivals">Other causes that fit as well.</param>
internal readonly record struct Suspect(SuspectKind Kind, int Index = 0, Rivals Rivals = Rivals.None)
{
    /// <summary>Whether something is broken, and not merely beyond its tolerance.</summary>
    public bool IsFault => Kind is not (SuspectKind.Plant or SuspectKind.Part);

    public bool IsSensor =>
        Kind is SuspectKind.StuckSensor or SuspectKind.StuckSensors or SuspectKind.WildSensor && Rivals == Rivals.None;

    /// <summary>Whether it shows only now and then, so that its signs count however far apart they are.</summary>
    public bool IsLasting => Kind is SuspectKind.StuckSensor or SuspectKind.StuckSensors or SuspectKind.ExtraDelay;

    private bool IsGate => Kind is SuspectKind.StuckSwitch or SuspectKind.InvertedGate or SuspectKind.ExtraDelay;

    private bool MayBeDelay => Kind == SuspectKind.ExtraDelay || Rivals.HasFlag(Rivals.ExtraDelay);

    /// <summary>Whether this is one more sign of the same fault, though fewer rivals may be left.</summary>
    public bool Confirms(Suspect earlier) =>
        (Kind == earlier.Kind && Index == earlier.Index)
        || (Kind == SuspectKind.ExtraDelay && earlier.IsGate && earlier.MayBeDelay)
        || (Kind == SuspectKind.InvertedGate && earlier.IsGate && earlier.Rivals.HasFlag(Rivals.InvertedGate));

    /// <summary>Whether this is a better reading of what made an earlier step suspect.</summary>
    public bool Refines(Suspect earlier) =>
        earlier.Kind switch
        {
            SuspectKind.Part => IsGate || Kind == SuspectKind.Part,

            SuspectKind.WildSensor => Kind == SuspectKind.WildSensor && Index == earlier.Index,

            // The reading had only repeated by chance.
            SuspectKind.StuckSensor => Kind == SuspectKind.Plant && Index == earlier.Index,
            _ => IsGate && earlier.IsGate,
        };

    /// <param name="channels">Bit k is set if channel k is stuck. At least one is.</param>
    public static Suspect Stuck(int channels) =>
        int.IsPow2(channels)
            ? new(SuspectKind.StuckSensor, int.TrailingZeroCount(channels))
            : new(SuspectKind.StuckSensors);

    /// <summary>A gate that is inverted, or late, or may be either.</summary>
    public static Suspect Gate(Rivals faults) =>
        faults.HasFlag(Rivals.InvertedGate)
            ? new(SuspectKind.InvertedGate, Rivals: faults & Rivals.ExtraDelay)
            : new(SuspectKind.ExtraDelay);
}
