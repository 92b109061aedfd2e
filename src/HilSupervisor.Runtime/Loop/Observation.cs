using System.Diagnostics.CodeAnalysis;
using HilSupervisor.Core.Controllers;
using HilSupervisor.Runtime.Compliance;
using HilSupervisor.Runtime.Results;

namespace HilSupervisor.Runtime.Loop;

/// <summary>A sample on its way through the loop, with what is known about it besides.</summary>
internal struct Observation
{
    public RunSample Sample;

    /// <summary>What the sensors read, before an output voltage became the capacitor's.</summary>
    public StateVector Readings;

    /// <summary>The controller's answer for the sample's state and, with a delay, its input.</summary>
    public Allowance Allowance;

    /// <summary>The envelope that this sample ends; null when the samples before it were reported one by one.</summary>
    public Extremes? Envelope;

    /// <summary>The sample's own step, or its envelope's first.</summary>
    public readonly long FirstStep => Envelope?.Bounds.FirstStep ?? Sample.Step;

    /// <summary>The lower corner of a box that holds the sample and its envelope.</summary>
    [UnscopedRef]
    public readonly ReadOnlySpan<double> Lowest => Envelope is null ? Sample.State : Envelope.Lowest;

    [UnscopedRef]
    public readonly ReadOnlySpan<double> Highest => Envelope is null ? Sample.State : Envelope.Highest;
}
