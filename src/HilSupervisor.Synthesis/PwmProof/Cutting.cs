using System.Runtime.Intrinsics;
using HilSupervisor.Core;
using HilSupervisor.Synthesis.PwmModel;

namespace HilSupervisor.Synthesis.PwmProof;

/// <summary>What a cut is meant to tighten.</summary>
internal enum Purpose
{
    Cell,
    Band,
    Peak,
}

/// <summary>
/// Guesses which part's spread costs a piece the most. The weights were found by trial; a poor guess costs time, never
/// soundness.
/// </summary>
internal static class Cutting
{
    /// <summary>Per axis, roughly the volts of slack that its spread adds.</summary>
    public static double[] Costs(Brief brief, PartBox box, Purpose purpose)
    {
        var centre = box.Centre(brief.Problem.Plant.Converter!);
        var blocks = purpose == Purpose.Band ? MayBlock(brief, box) : Blocks(brief, box, brief.OperatingLevel(box));
        var shifts = Vector512.Abs(SteadyState.Shifts(brief.Problem, box));
        if (blocks && !brief.IsEnvelope)
        {
            shifts += Vector512.Abs(SteadyState.IdlingShifts(brief.Problem, box));
        }

        var (shift, inductance, capacitance, resistance, conductance) = WeightsOf(
            brief.Problem,
            centre,
            purpose,
            blocks
        );
        var ohms = centre.InductorResistance + centre.CapacitorResistance + double.Epsilon;
        double Ringing(PartAxis axis) =>
            axis switch
            {
                PartAxis.Inductance => inductance,
                PartAxis.Capacitance => capacitance,
                PartAxis.InductorResistance => resistance * centre.InductorResistance / ohms,
                PartAxis.CapacitorResistance => resistance * centre.CapacitorResistance / ohms,
                PartAxis.Load => conductance,
                _ => 0,
            };

        return Array.ConvertAll(PartBox.Axes, axis =>
            (shift * shifts[(int)axis]) + (Ringing(axis) * box.ShareOf(axis) * brief.Aim)
        );
    }

    /// <summary>Whether some of a piece is discontinuous at the aim or a little below it, where wide sets go.</summary>
    public static bool MayBlock(Brief brief, PartBox box) =>
        Blocks(brief, box.With(PartAxis.Load, 0.75 * box[PartAxis.Load].Lower), brief.OperatingLevel(box) * 4 / 5);

    private static bool Blocks(Brief brief, PartBox box, int level)
    {
        var lightest = box.With(PartAxis.Load, box[PartAxis.Load].Lower)
            .With(PartAxis.Inductance, box[PartAxis.Inductance].Upper);
        var parts = lightest.Centre(brief.Problem.Plant.Converter!);
        return SteadyState.IsDiscontinuous(parts, brief.Problem.Pwm!, level);
    }

    public static PartAxis Costliest(double[] costs) => (PartAxis)Array.IndexOf(costs, costs.Max());

    /// <summary>A band counts its levels from each part's own setpoint, and a peak hardly feels a shift.</summary>
    private static Weights WeightsOf(Problem problem, Converter centre, Purpose purpose, bool blocks) =>
        (purpose, blocks) switch
        {
            (Purpose.Cell, _) when problem.Goal.Target is null => new(0.06, 0.3, 0.2, 0.08, 0.07),
            (Purpose.Cell, true) => new(0.35, 0.5, 0.45, 0.015, 0.07),
            (Purpose.Cell, _) when SteadyState.Leftover(centre, problem) > 0.4 => new(1, 0.625, 0.5, 0.03, 0.02),
            (Purpose.Cell, _) => new(1, 0.25, 0.2, 0.03, 0.02),
            (Purpose.Band, true) => new(0.15, 0.02, 0.02, 0.002, 0.01),
            (Purpose.Band, _) => new(0.1, 0.08, 0.07, 0.015, 0.01),
            (_, true) => new(0.2, 0.5, 0.45, 0.015, 0.07),
            _ => new(0.2, 0.25, 0.2, 0.03, 0.02),
        };

    /// <summary>Of the shift in the steady voltage, and then of each part's relative spread.</summary>
    private sealed record Weights(double Shift, double Inductance, double Capacitance, double Resistance, double Load);
}
