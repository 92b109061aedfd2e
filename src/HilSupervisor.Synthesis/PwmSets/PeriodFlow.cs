using HilSupervisor.Synthesis.PwmModel;

namespace HilSupervisor.Synthesis.PwmSets;

/// <summary>Pushes a set through one period, in hops as long as the diode allows. Not thread-safe.</summary>
internal sealed class PeriodFlow
{
    private const int LookupWork = 6;
    private const int RungWork = 10;

    private readonly PieceModel piece;
    private readonly MovingPolygon set = new();

    private readonly DiodeFlow diode;
    private readonly Dictionary<Question, Passage>? answers;
    private Polygon? swept;
    private long steps;

    /// <param name="piece">The parts.</param>
    /// <param name="remembers">Every answer. The slices of an envelope ask the same for all but its top levels.</param>
    public PeriodFlow(PieceModel piece, bool remembers)
    {
        this.piece = piece;
        Cycles = piece.Problem.Pwm!.CyclesIn(piece.Problem.Period);
        diode = new DiodeFlow(piece, set);
        answers = remembers ? [] : null;
    }

    /// <summary>In a period.</summary>
    public int Cycles { get; }

    /// <summary>The steps of a set so far: a measure of time that is the same on every machine.</summary>
    public long Work => steps + (RungWork * diode.RungsBuilt);

    public Passage Run(LevelModel level, Polygon start)
    {
        if (start.Memo.Model != level)
        {
            start.Memo = (level, Run(level, start, Cycles, sweep: false));
        }

        return start.Memo.Passage!;
    }

    /// <summary>Through a part of a period.</summary>
    public Passage Run(LevelModel level, Polygon start, int cycles, bool sweep)
    {
        var question = new Question(level.Level, start, cycles, sweep);
        steps += answers is null ? 0 : LookupWork;
        if (answers?.GetValueOrDefault(question) is not { } passage)
        {
            set.Load(start);
            passage = Run(level, cycles, sweep ? start : null);
            answers?.Add(question, passage);
        }

        return passage;
    }

    /// <summary>Of the part of a set whose voltage is between two bounds; null if there is none.</summary>
    public Passage? RunSlab(LevelModel level, Polygon start, double least, double most)
    {
        if (start.Extent.V.Lower >= least && start.Extent.V.Upper <= most)
        {
            return Run(level, start);
        }

        return set.LoadSlab(start, least, most, piece.Pad) ? Run(level, Cycles, sweepFrom: null) : null;
    }

    /// <summary>The part of a set whose voltage is between two bounds; null if there is none.</summary>
    public Polygon? Cut(Polygon whole, double least, double most) =>
        set.LoadSlab(whole, least, most, piece.Pad) ? set.Save(piece.Pad) : null;

    private Passage Run(LevelModel level, int cycles, Polygon? sweepFrom)
    {
        swept = sweepFrom;
        var valleys = set.Extent;
        steps += 4;
        for (var left = cycles; left > 0;)
        {
            var length = set.Extent.Length;
            if (!(length < 20 * piece.Size))
            {
                throw new UnprovedException("the sets grow without bound");
            }

            // The first valley of a period may be a little below zero, which only single cycles allow for.
            var isFirst = left == cycles;
            var (done, passed) = (isFirst ? null : Mix(level, left, length)) ?? Step(level, left, length, isFirst);
            valleys = valleys.Hull(passed);
            left -= done;
            if (diode.IsAllBlocked && left > 0)
            {
                done = diode.StayBlocked(level, left, out var crossed);
                valleys = valleys.Hull(crossed);
                swept = swept?.Hull(Polygon.Origin.Plus(crossed));
                left -= done;
                steps += 2 + (done / 8);
            }
        }

        diode.IsAllBlocked = false;
        return new(set.Save(piece.Pad), valleys, swept);
    }

    /// <summary>Not for a sweep, which needs more than a box of valleys.</summary>
    private (int Cycles, Patch Valleys)? Mix(LevelModel level, int left, double length)
    {
        var hop = level.Hops[^1];
        if (level.Orbit.IsExact || swept is not null)
        {
            return null;
        }

        var mixed = diode.Conducts(level, hop, length, level.BulgeOf(hop, length)) ? null : diode.Mix(level, left);
        steps += mixed is null ? 0 : 4 + (mixed.Value.Cycles / 2);
        return mixed;
    }

    private (int Cycles, Patch Valleys) Step(LevelModel level, int left, double length, bool isFirst)
    {
        var before = set.Extent;
        var first = swept is null ? null : set.Save(piece.Pad);
        var (done, bulge) = Advance(level, left, length, isFirst);
        swept = first?.Hull(set.Save(piece.Pad)).Grow(bulge).Hull(swept);
        return (done, before.Hull(set.Extent).Widen(bulge, bulge));
    }

    /// <returns>
    /// The cycles done, and how far the valleys among them can lie from the chord between their ends.
    /// </returns>
    private (int Cycles, double Bulge) Advance(LevelModel level, int left, double length, bool isFirst)
    {
        var longest = Math.Min(level.Hops.Length - 1, int.Log2(left));

        var skimming = isFirst ? 0 : diode.LongestSkim(level, longest);
        for (var order = longest; order >= skimming; order--)
        {
            var hop = level.Hops[order];
            var bulge = level.BulgeOf(hop, length);
            if (level.Diode is null || diode.Conducts(level, hop, length, bulge))
            {
                steps++;
                set.Apply(hop, piece.Pad);
                return (hop.Cycles, bulge);
            }
        }

        steps += 4;

        if (skimming == 0)
        {
            diode.Block(level);
            return (1, 0);
        }

        return (level.Hops[skimming].Cycles, diode.Skim(level, level.Hops[skimming], length));
    }

    /// <summary>Equal to another whose set has the same numbers.</summary>
    private readonly record struct Question(int Level, Polygon Set, int Cycles, bool Sweep)
    {
        public bool Equals(Question other) =>
            (Level, Cycles, Sweep) == (other.Level, other.Cycles, other.Sweep)
            && Set.Reach.AsSpan().SequenceEqual(other.Set.Reach);

        public override int GetHashCode() => HashCode.Combine(Level, Set.Extent);
    }
}
