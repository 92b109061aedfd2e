using HilSupervisor.Core;
using HilSupervisor.Synthesis.PwmModel;
using HilSupervisor.Synthesis.PwmSets;

namespace HilSupervisor.Synthesis.PwmProof;

/// <summary>What the slices of a piece share: its flow under a level that is kept. Not thread-safe.</summary>
internal sealed class PieceFlow
{
    private const int MostRounds = 40;
    private const int ScaledRounds = 3;

    private readonly Brief brief;
    private readonly Dictionary<int, Polygon> steady = [];
    private readonly Dictionary<(PartBox, int, SteppedParts), Patch> offsets = [];

    public PieceFlow(Brief brief, PartBox box, Slice? idling = null, bool remembers = false)
    {
        this.brief = brief;
        Piece = new PieceModel(brief.Problem, box, idling);
        Period = new PeriodFlow(Piece, remembers);
    }

    public PieceModel Piece { get; }

    public PeriodFlow Period { get; }

    /// <summary>In steps of a set; making a level's model takes as long as a hundred.</summary>
    public long Work => Period.Work + (100 * (1 + Piece.LevelsBuilt));

    /// <summary>Level 0, and within the sensor error of where it leaves the converter.</summary>
    public LevelSets AtRest()
    {
        var sensor = brief.Problem.Sensor;
        var apart = Piece.Rest() - Piece[0].Valley;
        var rest = new LevelSets();
        var near = new FormPair(apart.I.Widen(sensor.ErrorOf(0)), apart.V.Widen(sensor.ErrorOf(1)));
        rest.Add(0, Polygon.Origin.Plus(Piece.Offset(near)).Grow(Piece.Pad));
        return rest;
    }

    /// <summary>The set, with all that late commands can make of it.</summary>
    public Polygon Stalled(int level, Polygon set)
    {
        if (brief.Stalls is not { } most)
        {
            if (!steady.TryGetValue(level, out var settled))
            {
                steady[level] = settled = Close(level, Limit(level));
            }

            // A long stall ends up there anyway, and starting from it spares the slow approach.
            return Close(level, set.Hull(settled));
        }

        var latest = set;
        for (var late = 0; late < most; late++)
        {
            latest = Period.Run(Piece[level], latest).End;
            set = set.Hull(latest);
        }

        return set;
    }

    /// <summary>A set of another piece, as distances from this piece's orbit.</summary>
    public Polygon Adopt(Anchored from, SteppedParts stepped = SteppedParts.None)
    {
        if (stepped == SteppedParts.None && from.Orbit.IsExact && Piece[from.Level].Orbit.IsExact)
        {
            return new Polygon(from.Set.Reach);
        }

        if (!offsets.TryGetValue((from.Box, from.Level, stepped), out var offset))
        {
            var orbit = from.Orbit.Valley;
            var box = Piece.Box;
            var there = new FormPair(box.Adopt(orbit.I, from.Box, stepped), box.Adopt(orbit.V, from.Box, stepped));
            offset = Piece.Offset(there - Piece[from.Level].Valley).Widen(Piece.Pad, Piece.Pad);
            offsets[(from.Box, from.Level, stepped)] = offset;
        }

        return from.Set.Plus(offset);
    }

    /// <summary>
    /// Near where a long stall ends up. A discontinuous converter creeps far from its conducting orbit.
    /// </summary>
    public Polygon Limit(int level)
    {
        var set = Polygon.Origin;
        for (var round = 0; round < MostRounds && !Piece[level].Orbit.IsExact; round++)
        {
            var before = set;
            set = Period.Run(Piece[level], set).End;
            if (Math.Max(set.Beyond(before), before.Beyond(set)) < 0.1 * brief.Precision)
            {
                break;
            }
        }

        return set;
    }

    private Polygon Close(int level, Polygon set)
    {
        for (var round = 0; round < MostRounds; round++)
        {
            var image = Period.Run(Piece[level], set).End;
            var beyond = image.Beyond(set);
            if (beyond <= 0)
            {
                return set;
            }

            // A little more than the image, or the sets would only creep towards their limit.
            // Scaling suits only a set that shrinks quickly towards its orbit.
            var more =
                round < ScaledRounds && Piece[level].Orbit.IsExact
                    ? image.Scale(1 + (0.01 * (round + 1) * (round + 1))).Grow(0.1 * brief.Precision)
                    : image.Grow(0.5 * (round + 1) * brief.Precision);
            set = set.Hull(more);
        }

        throw new UnprovedException("the sets do not close under a long stall");
    }
}
