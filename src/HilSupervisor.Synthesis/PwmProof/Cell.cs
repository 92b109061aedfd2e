using HilSupervisor.Core;
using HilSupervisor.Core.Switching;
using HilSupervisor.Synthesis.PwmModel;
using HilSupervisor.Synthesis.PwmSets;

namespace HilSupervisor.Synthesis.PwmProof;

/// <summary>A coarse piece, followed from rest and through every step into an invariant set: its home.</summary>
internal sealed class Cell
{
    private readonly Chain startup;

    public Cell(Brief brief, PieceFlow flow, Slice slice)
    {
        Loop = new SetLoop(brief, flow, slice);
        var rest = Loop.Stalled(flow.AtRest());
        if (!brief.IsEnvelope)
        {
            startup = new Chain(Loop, rest);
            startup.Paths.ForEach(path => brief.RequireSafe(path));
            Settle(brief.Problem.Goal.Steps == SteppedParts.None ? startup.Last : Loop.WithRestingAbove(startup.Last));
            return;
        }

        // An envelope's sets only grow, so they are closed at once, from every level that it leaves free.
        startup = new Chain(Loop, rest, home: rest);
        var parts = flow.Piece.Box.Centre(brief.Problem.Plant.Converter!);
        var seed = rest.Select((_, set) => set);
        foreach (var level in SteadyState.FreeLevels(brief.Problem, brief.Law, parts).TakeWhile(Loop.IsUnderCeiling))
        {
            seed.Add(level, Polygon.Origin);
        }

        Settle(Loop.Stalled(seed));
    }

    public SetLoop Loop { get; }

    public PieceModel Piece => Loop.Flow.Piece;

    public LevelSets Home { get; private set; } = new();

    /// <summary>Holds every path inside the home.</summary>
    public Excursion HomePath { get; private set; } = Excursion.None;

    public int EntrySteps => startup.StepsInto(Home);

    public Excursion StartupPath => Excursion.Hull(startup.Paths.Take(EntrySteps).Append(HomePath));

    /// <summary>An envelope is not cut further, so it needs none of its many sets again.</summary>
    public CellProof ToProof()
    {
        var sets = Loop.Brief.IsEnvelope ? [] : Anchored.All(Piece, Home);
        return new(Piece.Box, sets, HomePath, EntrySteps, StartupPath, Loop.Visited)
        {
            Grid = LevelGrid.Of(Loop.Brief, Home.ByLevel.Keys, HomePath),
        };
    }

    /// <summary>Widens the home to take in more sets.</summary>
    public void Settle(LevelSets more)
    {
        (Home, var path) = Chain.Close(Loop, more, Home);
        HomePath = Excursion.Hull([HomePath, path]);
        Loop.Brief.RequireSafe(HomePath);
    }
}
