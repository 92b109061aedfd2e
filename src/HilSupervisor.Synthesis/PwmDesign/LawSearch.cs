using HilSupervisor.Core;
using HilSupervisor.Core.Switching;
using HilSupervisor.Synthesis.PwmModel;
using HilSupervisor.Synthesis.PwmProof;
using HilSupervisor.Synthesis.PwmSets;

namespace HilSupervisor.Synthesis.PwmDesign;

/// <summary>A law, and how it did at the corners.</summary>
/// <param name="Shape">The law.</param>
/// <param name="Held">The band of all corners; empty if one of them failed.</param>
/// <param name="Score">In volts; less is better.</param>
internal sealed record Trial(LawShape Shape, Excursion Held, double Score);

/// <summary>
/// Tunes the integrator, one setting at a time, by proving it for small pieces at the corners of the ranges. The
/// proof is a sharper judge than a simulation, since it plays the worst sensor error and the worst stalls.
/// </summary>
internal sealed class LawSearch(Problem problem, int? stalls, Job job)
{
    // As a share of the aim: what one more period until entry is worth.
    private const double PriceOfPeriod = 5e-5;

    private const double QuietFactor = 1.15;

    // A probe is about as wide as the proof's last pieces, so that a law which only just works is not chosen.
    private const int ProbeCuts = 3;
    private const int PhaseCuts = 2;

    private readonly Effort effort = new(job, "tuning", Effort.Second * 4);
    private readonly double aim = SteadyState.AimOf(problem);
    private readonly List<PartBox> probes = [.. Corners.Lively(problem).Select(parts => ProbeAt(problem, parts))];
    private readonly HashSet<string> tried = [];

    public Trial Best()
    {
        var step = LawShape.StrideOf(problem) * SteadyState.VoltsPerLevelAtAim(problem);
        // Where the circuit still rings or lags at the next sample, a keen law feeds that, and wide pieces feel it
        // most.
        var calm = Corners.Lively(problem).Max(parts => SteadyState.Leftover(parts, problem)) < 0.5;
        var idles = Corners.Lively(problem).Any(parts => SteadyState.IdlesAtAim(parts, problem));
        var first = calm
            ? new LawShape(aim, 0.15, 0.016 * aim, (idles ? 2 : 1.5) * step)
            : new(aim, 0.05, 0.015 * aim, (idles ? 3 : 2.5) * step);
        var best = Try(first, double.PositiveInfinity);
        void Vary(Func<LawShape, LawShape> change)
        {
            for (var shape = change(best.Shape); !effort.IsSpent; shape = change(shape))
            {
                var trial = Try(shape, best.Score);
                if (!(trial.Score < best.Score))
                {
                    return;
                }

                best = trial;
            }
        }

        for (var round = 0; round < 3 && best.Held.IsEmpty; round++)
        {
            best = Try(best.Shape.Gentler(), double.PositiveInfinity);
        }

        if (calm)
        {
            Vary(shape => shape with { Gain = Math.Min(shape.Gain * 2, 0.3) });
        }
        // The probes miss the edge of discontinuous conduction, which needs a wider quiet zone than they do.
        if (idles && best.Held.IsInside(Excursion.Of(problem.Goal.Target!)))
        {
            return best;
        }

        Vary(shape => shape with { Quiet = shape.Quiet * QuietFactor });
        Vary(shape => shape with { Quiet = Math.Max(shape.Quiet / QuietFactor, step / 2) });

        return best;
    }

    private static PartBox ProbeAt(Problem problem, Converter parts)
    {
        var box = PartBox.Of(problem);
        var corner = PartBox.Of(parts);
        foreach (var axis in PartBox.Axes)
        {
            for (var cut = 0; cut < ProbeCuts + (axis == PartAxis.Source ? 1 : 0); cut++)
            {
                box = box.Half(axis, upper: corner[axis].Middle > box[axis].Middle);
            }
        }

        return box;
    }

    private Trial Try(LawShape shape, double toBeat)
    {
        var failed = new Trial(shape, Excursion.None, double.PositiveInfinity);
        var brief = new Brief(problem, shape.ToLaw(problem), stalls, job.Cancellation);
        if (!tried.Add(string.Join(';', brief.Law.Bands.SelectMany(band => band.Thresholds))))
        {
            return failed;
        }

        var held = Excursion.None;
        var entry = 0;
        var score = 0.0;
        foreach (var batch in probes.ToArray().Chunk(4))
        {
            foreach (var (box, cell) in batch.Zip(effort.Map(batch, box => Probe(brief, box))))
            {
                held.Add(cell?.Held ?? Excursion.None);
                entry = Math.Max(entry, cell?.Entry ?? 0);
                var worse = cell is null
                    ? double.PositiveInfinity
                    : Math.Max(held.MostVoltage - aim, aim - held.LeastVoltage) + (PriceOfPeriod * aim * entry);
                if (worse > score)
                {
                    // The probe that hurts most goes first next time, which cuts most trials short.
                    score = worse;
                    probes.Remove(box);
                    probes.Insert(0, box);
                }
            }

            if (score >= toBeat)
            {
                return failed;
            }
        }

        return new(shape, held, score);
    }

    /// <returns>The band, the periods until entry, and the work; null for no proof.</returns>
    private static ((Excursion Held, int Entry)?, long) Probe(Brief brief, PartBox box)
    {
        PieceFlow? flow = null;
        try
        {
            flow = new PieceFlow(brief, box);
            var cell = new Cell(brief, flow, Slice.Whole);

            // A start from rest stops at the low edge of the quiet zone, but a step can leave it at the high one.
            var high = new LevelSets();
            var level = LevelAbove(brief, box, cell.Home.ByLevel.Keys[^1]);
            high.Add(level, flow.Stalled(level, Polygon.Origin));
            cell.Settle(new Chain(cell.Loop, high).Last);

            var work = flow.Work;
            BandLeaf Prove(BandLeaf leaf)
            {
                var (proved, more) = leaf.Prove(brief);
                work += more;
                return proved;
            }

            BandLeaf[] leaves = [Prove(BandLeaf.Of(cell.ToProof()))];
            for (var cut = 0; cut < PhaseCuts; cut++)
            {
                leaves = [.. leaves.SelectMany(leaf => leaf.HalvePhase()).Select(Prove)];
            }

            return ((Excursion.Hull(leaves.Select(leaf => leaf.Held)), cell.EntrySteps), work);
        }
        catch (UnprovedException)
        {
            return (null, flow?.Work ?? 0);
        }
    }

    private static int LevelAbove(Brief brief, PartBox box, int highest)
    {
        var problem = brief.Problem;
        var above = brief.Law.BandOf(highest).Thresholds.First(threshold => threshold > brief.Aim);
        var wanted = SteadyState.LevelFor(
            box.Centre(problem.Plant.Converter!),
            problem.Pwm!,
            above + (0.02 * brief.Aim)
        );
        var stride = LawShape.StrideOf(problem);
        return (wanted ?? highest) / stride * stride;
    }
}
