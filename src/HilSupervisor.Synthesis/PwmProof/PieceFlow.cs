using HilSupervisor.Core;
using HilSupervisor.Synthesis.PwmModel;
using HilSupervisor.Synthesis.PwmSets;

namespace HilSupervisor.Synthesis.PwmProof;

/// <summary>What the slices of a piece share: its flow under a level that is kept. Not thread-safe.</summary>
internal sealed class PieceFlow
{
    private readonly Brief brief;
    private readonly Dictionary<int, Stalling> stallings = [];
    private readonly Dictionary<(PartBox, int, SteppedParts), Patch> offsets = [];

    public PieceFlow(Brief brief, PartBox box, bool remembers = false)
    {
        this.brief = brief;
        Piece = new PieceModel(brief.Problem, box);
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
    public Polygon Stalled(int level, Polygon set) => StallingOf(level).Of(set);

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

    /// <summary>Near where a long stall ends up.</summary>
    public Polygon Limit(int level) => StallingOf(level).Limit();

    private Stalling StallingOf(int level)
    {
        if (!stallings.TryGetValue(level, out var stalling))
        {
            var model = Piece[level];
            stallings[level] = stalling = new(brief, set => Period.Run(model, set).End, model.Orbit.IsExact);
        }

        return stalling;
    }
}
