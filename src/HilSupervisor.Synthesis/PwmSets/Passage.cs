using HilSupervisor.Synthesis.PwmModel;

namespace HilSupervisor.Synthesis.PwmSets;

/// <summary>Where some cycles take a set.</summary>
/// <param name="End">At the last valley.</param>
/// <param name="Valleys">Holds e at every valley, the first and the last included.</param>
/// <param name="Swept">The same as a polygon, where that was asked for.</param>
internal sealed record Passage(Polygon End, Patch Valleys, Polygon? Swept);
