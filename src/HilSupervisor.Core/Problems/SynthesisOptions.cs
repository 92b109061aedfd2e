using System.Collections.Immutable;

namespace HilSupervisor.Core;

/// <summary>How a controller is synthesized.</summary>
public enum SynthesisMethod
{
    /// <summary>Girard's method, for an exact, incrementally stable model.</summary>
    Bisimulation,

    /// <summary>
    /// Cells with over-approximated successors, for any plant, with tolerances, sensor error and delay.
    /// </summary>
    Robust,

    /// <summary>
    /// For a PWM converter: an integrating law, proved by pushing sets of true states forward from rest.
    /// </summary>
    Reachability,
}

/// <summary>
/// The method and its settings. An empty array is chosen automatically; one value serves for every axis.
/// </summary>
/// <param name="Method">The method.</param>
public sealed record SynthesisOptions(SynthesisMethod Method)
{
    /// <summary>The precision of the bisimulation, which needs it.</summary>
    public ImmutableArray<double> Epsilon { get; init; } = [];

    /// <summary>The distance between lattice points, or the largest width of a cell.</summary>
    public ImmutableArray<double> Pitch { get; init; } = [];

    /// <summary>For the bisimulation: the matrix M of V(x, y) = sqrt((x - y)' M (x - y)), row after row.</summary>
    public ImmutableArray<double> Lyapunov { get; init; } = [];

    /// <summary>Also bound the distance to the best possible controller. Not for PWM.</summary>
    public bool Bounds { get; init; }

    /// <summary>
    /// For the robust method with <see cref="Bounds"/>: refines the grid until the controller is proved to be within
    /// this share of the best one, in mean entry time or, for safety, in volume.
    /// </summary>
    public double? Gap { get; init; }

    /// <summary>The most abstract states that refining for <see cref="Gap"/> may use; null for the default.</summary>
    public int? MaxStates { get; init; }

    /// <summary>
    /// For the reachability method: how many times the usual work the proof may take, from 1 to 100. More gives a
    /// narrower band, or a proof where the usual one is too coarse.
    /// </summary>
    public int Effort { get; init; } = 1;

    internal static double OnAxis(ImmutableArray<double> values, int axis) => values[values.Length == 1 ? 0 : axis];
}
