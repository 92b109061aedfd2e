using HilSupervisor.Synthesis.PwmModel;
using HilSupervisor.Synthesis.PwmSets;

namespace HilSupervisor.Synthesis.PwmProof;

/// <summary>A level's set with the orbit that it is measured from, so that another piece can take it over.</summary>
internal sealed record Anchored(PartBox Box, int Level, Orbit Orbit, Polygon Set)
{
    public static Anchored Of(PieceModel piece, int level, Polygon set) =>
        new(piece.Box, level, piece[level].Orbit, new Polygon(set.Reach));

    public static List<Anchored> All(PieceModel piece, LevelSets sets) =>
        [.. sets.ByLevel.Select(entry => Of(piece, entry.Key, entry.Value))];
}
