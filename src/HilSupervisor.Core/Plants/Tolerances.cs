using System.Collections.Immutable;
using HilSupervisor.Core.Numerics;
using HilSupervisor.Core.Plants;

namespace HilSupervisor.Core;

/// <summary>
/// How far the plant may be from its model. Each part may vary at any time within a fraction (0.02 is 2%) of its value.
/// </summary>
public sealed record Tolerances
{
    /// <summary>An exact model.</summary>
    public static Tolerances None { get; } = new();

    /// <summary>Of the source voltage.</summary>
    public double Source { get; init; }

    /// <summary>Of the load resistance.</summary>
    public double Load { get; init; }

    /// <summary>Of the inductance.</summary>
    public double Inductance { get; init; }

    /// <summary>Of the capacitance.</summary>
    public double Capacitance { get; init; }

    /// <summary>Of the inductor's resistance.</summary>
    public double InductorResistance { get; init; }

    /// <summary>Of the capacitor's resistance.</summary>
    public double CapacitorResistance { get; init; }

    /// <summary>Of the diode's drop.</summary>
    public double DiodeDrop { get; init; }

    /// <summary>
    /// Not for a converter: a bound per axis on a disturbance that is added to dx/dt. Empty for none.
    /// </summary>
    public ImmutableArray<double> Disturbance { get; init; } = [];

    /// <summary>For a plant given by equations: the fraction for each parameter. Empty for none.</summary>
    internal ImmutableArray<double> Parameters { get; init; } = [];

    internal bool IsExact =>
        Numbers.AreZero(Disturbance)
        && Numbers.AreZero(Parameters)
        && Array.TrueForAll(ConverterPart.All, part => part.Tolerance(this) == 0);

    internal double OfParameter(int index) => index < Parameters.Length ? Parameters[index] : 0;
}
