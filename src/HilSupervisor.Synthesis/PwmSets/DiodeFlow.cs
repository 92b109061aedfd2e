using HilSupervisor.Core.Numerics;
using HilSupervisor.Synthesis.PwmModel;

namespace HilSupervisor.Synthesis.PwmSets;

/// <summary>Moves a set through cycles in which the diode may block.</summary>
internal sealed class DiodeFlow(PieceModel piece, MovingPolygon set)
{
    // In radians. Over more, the bounds on the current ignore too much of the voltage's answer to it.
    private const double LongestMixTurn = 0.85;

    private readonly Skimming skimming = new(piece, set);
    private readonly Points above = new();
    private readonly Points below = new();
    private readonly Points landed = new();
    private readonly Dictionary<int, Ladder> ladders = [];
    private readonly Dictionary<int, MixedCycles> mixes = [];

    // Per level, a length of e up to which the current is known to fall all through the gap.
    private readonly double[] fallsWithin = new double[piece.Problem.Pwm!.MaxLevel + 1];
    private Patch blocked;

    /// <summary>Whether the latest cycle ended at zero current for the whole set.</summary>
    public bool IsAllBlocked { get; set; }

    public int RungsBuilt => ladders.Values.Sum(ladder => ladder.Built);

    public bool Conducts(LevelModel level, Hop hop, double length, double bulge)
    {
        var needed = level.Diode!.Floor.Upper + ClearanceOf(level, hop, length) + bulge;
        return (hop.Cycles == 1 || set.Extent.I.Lower > needed) && set.LeastCurrentAfter(hop) > needed;
    }

    /// <summary>The index of the longest hop worth skimming; 0 for none.</summary>
    public int LongestSkim(LevelModel level, int longest) =>
        level.Diode is { } diode && Skimming.Suits(level, diode.Floor, set.Extent.V)
            ? skimming.Longest(level, longest)
            : 0;

    /// <returns>How far the valleys in between can lie from the chord.</returns>
    public double Skim(LevelModel level, Hop hop, double length) =>
        skimming.Skim(level, hop, level.Diode!.Floor, level.BulgeOf(hop, length), ClearanceOf(level, hop, length));

    /// <summary>
    /// Several cycles at once. A run conducts through them all, or ends at zero current, or has only just left it.
    /// </summary>
    /// <returns>Null where the bounds do not apply.</returns>
    public (int Cycles, Patch Valleys)? Mix(LevelModel level, int left)
    {
        var most = (int)Math.Min(LongestMixTurn / level.Turn, left);
        if (most < 2 || MixedOf(level) is not { Applies: true } mixed)
        {
            return null;
        }

        var cycles = left / (((left - 1) / most) + 1);
        var (valleys, end, landing) = mixed.From(set.Corners, set.Extent.V, cycles);
        if (!mixed.FallsIn(valleys))
        {
            return null;
        }

        for (var rest = cycles; rest > 0;)
        {
            var hop = level.Hops[Math.Min(level.Hops.Length - 1, int.Log2(rest))];
            set.Apply(hop, piece.Pad);
            rest -= hop.Cycles;
        }

        above.Cut(set.Corners, onVoltage: false, -piece.Pad, double.PositiveInfinity);
        if (mixed.TakeOff(cycles, valleys, end) is { } risen)
        {
            above.AddCorners(risen);
        }

        IsAllBlocked = above.Count == 0 && landing is not null;
        if (IsAllBlocked)
        {
            Become(new(0, landing!.Value));
            return (cycles, valleys);
        }

        if (landing is { } voltages)
        {
            above.Add(0, voltages.Lower);
            above.Add(0, voltages.Upper);
        }

        set.Load(above.Count > 0 ? above : set.Corners, piece.Pad);
        return (cycles, valleys);
    }

    /// <summary>One cycle.</summary>
    public void Block(LevelModel level)
    {
        var diode = level.Diode!;
        // The ladder blurs an exact orbit's floor, so there it is only the last resort against a set that pumps itself.
        var limit =
            level.Orbit.IsExact && ClearanceOf(level, level.BareCycle, set.Extent.Length) <= piece.Pad
                ? Interval.PlusOrMinus(double.PositiveInfinity)
                : LadderOf(level).After(set.Corners, set.Extent.V);
        set.Apply(level.BareCycle, piece.Pad);
        var blocking = new Blocking(piece, level.Diode!, set.Extent);
        below.Cut(set.Corners, onVoltage: false, double.NegativeInfinity, diode.Depth.Upper + piece.Pad);
        above.Cut(set.Corners, onVoltage: false, diode.Depth.Lower - piece.Pad, double.PositiveInfinity);
        landed.Count = 0;
        IsAllBlocked = above.Count == 0;
        if (IsAllBlocked)
        {
            Become(Within(blocking.Landing(below), limit));
            return;
        }

        if (below.Count > 0)
        {
            Land(level, blocking, limit);
        }

        set.Begin();
        set.Include(above, (level.Drift + blocking.Graze).Widen(piece.Pad, piece.Pad));
        set.Include(landed, default(Patch).Widen(piece.Pad, piece.Pad));
        set.Finish();
        if (set.Extent.V.Lower < limit.Lower || set.Extent.V.Upper > limit.Upper)
        {
            above.Cut(set.Corners, onVoltage: true, limit.Lower, limit.Upper);
            set.Load(above.Count > 0 ? above : set.Corners, piece.Pad);
        }
    }

    /// <summary>While every cycle ends at zero current, an interval of voltages is all that the set needs.</summary>
    /// <returns>The cycles done.</returns>
    public int StayBlocked(LevelModel level, int left, out Patch crossed)
    {
        IsAllBlocked = false;
        crossed = blocked;
        if (level.Orbit.IsExact || blocked.I.Upper > 2 * piece.Pad)
        {
            return 0;
        }

        var voltages = blocked.V;
        var done = LadderOf(level).Idle(left, ref voltages, out var passed);
        crossed = blocked with { V = passed };
        Become(blocked with { V = voltages });
        return done;
    }

    /// <summary>A cycle that ends this far above zero never touched it.</summary>
    private double ClearanceOf(LevelModel level, Hop hop, double length)
    {
        var reach = length + (hop.Cycles * level.Push);
        if (reach <= fallsWithin[level.Level])
        {
            return piece.Pad;
        }

        var any = new Blocking(piece, level.Diode!, default(Patch).Widen(reach, reach));
        fallsWithin[level.Level] = any.Falls ? reach : fallsWithin[level.Level];
        return (any.Falls ? 0 : 4 * any.Sag) + piece.Pad;
    }

    private void Become(in Patch patch)
    {
        blocked = patch;
        landed.Count = 0;
        landed.AddCorners(patch);
        set.Load(landed, piece.Pad);
    }

    /// <summary>
    /// Where the floor depends on the parts, one box over all of it would push the set down as well as up, and so
    /// pump it in every cycle. A point between the lowest floor and the highest ends on its way up to the highest.
    /// </summary>
    private void Land(LevelModel level, in Blocking blocking, Interval limit)
    {
        var diode = level.Diode!;
        var all = blocking.Landing(below);
        if (!level.Orbit.IsExact)
        {
            landed.AddCorners(Within(all, limit));
            return;
        }

        var highest = new Interval(level.Drift.I.Lower, level.Drift.I.Upper + blocking.Graze.I.Upper);
        landed.AddCorners(new(new(diode.Depth.Upper + highest.Lower, diode.Depth.Upper + highest.Upper), all.V));
        below.Cut(set.Corners, onVoltage: false, double.NegativeInfinity, diode.Depth.Lower);
        if (below.Count > 0)
        {
            landed.AddCorners(blocking.Landing(below));
        }
    }

    private static Patch Within(in Patch landing, Interval limit)
    {
        var lower = Math.Max(landing.V.Lower, limit.Lower);
        var upper = Math.Min(landing.V.Upper, limit.Upper);
        return landing with { V = new(Math.Min(lower, upper), Math.Max(lower, upper)) };
    }

    private MixedCycles MixedOf(LevelModel level)
    {
        if (!mixes.TryGetValue(level.Level, out var mixed))
        {
            mixes[level.Level] = mixed = new MixedCycles(piece, level, LadderOf(level));
        }

        return mixed;
    }

    private Ladder LadderOf(LevelModel level)
    {
        if (!ladders.TryGetValue(level.Level, out var ladder))
        {
            ladders[level.Level] = ladder = new Ladder(piece, level);
        }

        return ladder;
    }
}
