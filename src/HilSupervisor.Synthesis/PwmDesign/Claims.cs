using System.Collections.Immutable;
using HilSupervisor.Core;
using HilSupervisor.Core.Switching;
using HilSupervisor.Synthesis.PwmModel;
using HilSupervisor.Synthesis.PwmProof;

namespace HilSupervisor.Synthesis.PwmDesign;

/// <summary>
/// Turns a proof into a controller. Each claim is a little wider than what was proved, so that a checker whose sets
/// differ slightly can confirm it.
/// </summary>
internal static class Claims
{
    /// <summary>As a share of the safe set's width.</summary>
    public const double Room = 0.004;

    public static double HeldMargin(Brief brief) => 0.001 * brief.Aim;

    public static Controller ControllerOf(Brief brief, CoarseProof coarse, FineProof fine, int effort)
    {
        var problem = brief.Problem;
        var safe = problem.Goal.Safe.Bounds;
        var cells = coarse.Cells.ConvertAll(entry => entry.Cell);
        Excursion InSafe(Excursion proved) => Pad(brief, proved, Room * safe.Width(1), safe);
        var held = problem.Goal.Target is null ? InSafe(fine.Held) : HeldOf(brief, fine);
        var startup = InSafe(Excursion.Hull([held, .. cells.Select(cell => cell.StartupPath)]));
        var stepped = problem.Goal.Steps != SteppedParts.None;

        var inner = problem.Goal.Target is null ? held : TimedBand(brief, fine);
        var guarantee = new PwmGuarantee(
            problem.Goal.Target is null ? 0 : Pad(fine.EntrySteps(inner)),
            held.ToBox(),
            (problem.Goal.Target is null ? held : startup).ToBox()
        )
        {
            Step = stepped ? InSafe(Excursion.Hull([held, fine.Step])).ToBox() : null,
            RecoverySteps = stepped ? Pad(fine.RecoverySteps(inner)) : 0,
            StallSteps = brief.Stalls,
            Rest = RestOf(problem),
        };
        return new Controller(problem, WithDomains(brief, cells), guarantee, Outlines.Of(coarse.Root), effort: effort);
    }

    /// <summary>The checker's sets enter the band as claimed no later than the solver's enter this one.</summary>
    public static Excursion TimedBand(Brief brief, FineProof fine)
    {
        var current = Room * brief.Problem.Goal.Safe.Bounds.Width(0);
        return fine.Held.Widen(current / 2, HeldMargin(brief) / 2).Within(HeldOf(brief, fine));
    }

    private static Excursion HeldOf(Brief brief, FineProof fine) =>
        Pad(brief, fine.Held, HeldMargin(brief), brief.Problem.Goal.Target!);

    private static int Pad(int steps) => steps + 2 + (steps / 20);

    private static Excursion Pad(Brief brief, Excursion proved, double volts, Box limit)
    {
        var padded = proved.Widen(Room * brief.Problem.Goal.Safe.Bounds.Width(0), volts);
        var rounded = Outward(padded, limit);
        rounded.LeastCurrent = brief.Problem.Plant.Converter!.DiodeDrop is null
            ? rounded.LeastCurrent
            : Math.Max(0, rounded.LeastCurrent);
        return rounded.Within(Excursion.Of(limit));
    }

    /// <summary>To four digits of the limit's largest value.</summary>
    private static Excursion Outward(Excursion box, Box limit)
    {
        double Up(double value, int axis)
        {
            var scale = 1.0;
            while (limit.Magnitude(axis) * scale < 1000)
            {
                scale *= 10;
            }

            return Math.Max(value, Math.Ceiling(value * scale) / scale);
        }

        return new(
            -Up(-box.LeastCurrent, 0) + 0.0,
            Up(box.MostCurrent, 0),
            -Up(-box.LeastVoltage, 1) + 0.0,
            Up(box.MostVoltage, 1)
        );
    }

    /// <summary>The state at rest is monotone in each part.</summary>
    private static Box RestOf(Problem problem)
    {
        var rest = Excursion.None;
        foreach (var (current, voltage) in Corners.All(problem).Select(PwmCircuit.RestOf))
        {
            rest.Add(current, voltage);
        }

        return Outward(rest.Widen(problem.Sensor.ErrorOf(0), problem.Sensor.ErrorOf(1)), problem.Goal.Safe.Bounds)
            .ToBox();
    }

    /// <summary>A band allows a level only where a run of its own or a neighbouring band can be measured.</summary>
    private static PwmLaw WithDomains(Brief brief, List<CellProof> cells)
    {
        var law = brief.Law;
        var safe = brief.Problem.Goal.Safe.Bounds;
        var visited = cells
            .SelectMany(cell => cell.Visited)
            .ToLookup(entry => law.BandOf(entry.Key).FirstLevel, entry => entry.Value);
        var reach = (law.LargestChange / (law.Bands.Length > 1 ? law.Bands[1].FirstLevel : 1)) + 1;
        LawBand Restrict(LawBand band, int index)
        {
            var near = law.Bands.Take(index + reach + 1).Skip(index - reach);
            var paths = Excursion.Hull(near.SelectMany(other => visited[other.FirstLevel]));
            if (paths.IsEmpty)
            {
                return band;
            }

            var states = paths.Widen(0.05 * safe.Width(0), 0.03 * safe.Width(1)).Within(Excursion.Of(safe));
            var readings = states.Widen(brief.Problem.Sensor.ErrorOf(0), brief.VoltageError);
            return band with { Domain = readings.Widen(1e-9 * safe.Magnitude(0), 1e-9 * safe.Magnitude(1)).ToBox() };
        }

        return new PwmLaw(law.Bands.Select(Restrict).ToImmutableArray(), law.MaxLevel);
    }
}
