using HilSupervisor.Core;
using HilSupervisor.Core.Numerics;
using HilSupervisor.Synthesis.PwmModel;
using HilSupervisor.Synthesis.PwmSets;

namespace HilSupervisor.Synthesis.PwmOrbits;

/// <summary>Pushes a set of distances from true orbits through one period. Not thread-safe.</summary>
internal sealed class OrbitFlow
{
    private readonly PieceModel piece;
    private readonly FanFlow fans;
    private readonly int cycles;
    private readonly MovingPolygon set = new();
    private readonly Skimming skimming;

    /// <param name="piece">The parts.</param>
    /// <param name="fans">For the sets that reach too far below their orbit's current.</param>
    public OrbitFlow(PieceModel piece, FanFlow fans)
    {
        this.piece = piece;
        this.fans = fans;
        cycles = piece.Problem.Pwm!.CyclesIn(piece.Problem.Period);
        skimming = new(piece, set);
    }

    /// <summary>As <see cref="PeriodFlow.Work"/>.</summary>
    public long Work { get; private set; }

    public Passage Run(DutyRange range, Polygon start)
    {
        if (start.Memo.Model != range)
        {
            set.Load(start);
            start.Memo = (range, Run(range));
        }

        return start.Memo.Passage!;
    }

    /// <summary>Of the part of a set whose voltage is between two bounds; null if there is none.</summary>
    public Passage? RunSlab(DutyRange range, Polygon start, double least, double most)
    {
        if (start.Extent.V.Lower >= least && start.Extent.V.Upper <= most)
        {
            return Run(range, start);
        }

        Work += 2;
        return set.LoadSlab(start, least, most, piece.Pad) ? Run(range) : null;
    }

    private Passage Run(DutyRange range)
    {
        // Only the noise lengthens e, so this holds all through the period.
        var reach = set.Extent.Length + (cycles * range.NoiseLength);
        if (!(reach < 20 * piece.Size))
        {
            throw new UnprovedException("the sets grow without bound");
        }

        Work += 4;
        if (!piece.HasDiode || Skims(range, reach))
        {
            return InHops(range);
        }

        var end = Polygon.Nothing();
        var valleys = fans.Period(range, set.Extent.Length).Take(set.Corners, 0, end);
        return new(new(end), valleys, null);
    }

    private bool Skims(DutyRange range, double reach)
    {
        var voltages = IdleCycle.Swing(piece, range.Heights) + Interval.PlusOrMinus(reach);
        return range.Conducts
            && Skimming.Suits(range, range.Floor, set.Extent.V)
            && Settling.IsOrderly(piece, reach * piece.Admittance.Upper, voltages);
    }

    private Passage InHops(DutyRange range)
    {
        var valleys = set.Extent;
        for (var left = cycles; left > 0; Work++)
        {
            var order = Math.Min(range.Hops.Length - 1, int.Log2(left));
            var hop = range.Hops[order];
            var before = set.Extent;
            var bulge = range.BulgeOf(hop, before.Length, drift: 0);
            var least = range.Floor.Upper + bulge + piece.Pad;
            if (!piece.HasDiode || (before.I.Lower > least && set.LeastCurrentAfter(hop) > least))
            {
                set.Apply(hop, piece.Pad);
            }
            else
            {
                // The first valley of a period may be a little below zero, which only a single cycle allows for.
                hop = range.Hops[left == cycles ? 0 : skimming.Longest(range, order)];
                bulge = skimming.Skim(range, hop, range.Floor, range.BulgeOf(hop, before.Length, drift: 0), piece.Pad);
                Work += 3;
            }

            valleys = valleys.Hull(before.Hull(set.Extent).Widen(bulge, bulge));
            left -= hop.Cycles;
        }

        return new(set.Save(piece.Pad), valleys, null);
    }
}
