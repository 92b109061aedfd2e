using HilSupervisor.Core;

namespace HilSupervisor.Synthesis.PwmModel;

/// <summary>Which value of a part is cut. Only one that steps has two.</summary>
internal enum StepSide
{
    Both,
    Before,
    After,
}

/// <param name="Axis">Null for the slice.</param>
/// <param name="Side">Of the step.</param>
internal sealed record StepCut(PartAxis? Axis, StepSide Side)
{
    public bool IsAfter => Side == StepSide.After;
}

/// <summary>
/// The order in which to halve the parts around a step. It was found by trial, and no bound rests on it.
/// </summary>
internal static class StepCuts
{
    private static readonly PartAxis?[] Order =
    [
        null,
        PartAxis.Inductance,
        PartAxis.InductorResistance,
        PartAxis.Load,
        PartAxis.InductorResistance,
        null,
        PartAxis.Capacitance,
        PartAxis.Source,
        PartAxis.CapacitorResistance,
        PartAxis.Inductance,
        PartAxis.Load,
        null,
        PartAxis.Source,
        PartAxis.DiodeDrop,
    ];

    public static List<StepCut> For(Problem problem)
    {
        var all = PartBox.Of(problem);
        IEnumerable<StepCut> CutsOf(PartAxis? axis) =>
            axis is { } part && PartBox.IsStepped(part, problem.Goal.Steps)
                ? [new(axis, StepSide.Before), new(axis, StepSide.After)]
                : [new(axis, StepSide.Both)];
        return [.. Order.Where(axis => axis is not { } part || all.ShareOf(part) > 1e-9).SelectMany(CutsOf)];
    }
}
