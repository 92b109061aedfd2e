using System.Collections.Immutable;
using HilSupervisor.Core.Switching;
using HilSupervisor.Synthesis.PwmModel;
using HilSupervisor.Synthesis.PwmSets;

namespace HilSupervisor.Synthesis.PwmProof;

/// <summary>
/// The held band of a slice of a cell. Parts never change, so each half of it goes on from its sets, which are
/// smaller than the cell's and so quicker to follow.
/// </summary>
internal sealed record BandLeaf(Piece Piece, CellProof Cell, Slice Slice, Slice Idling) : ILeaf<BandLeaf>
{
    private const int MostCuts = 16;

    public int Cuts { get; private init; }

    /// <summary>Holds every path in the end.</summary>
    public Excursion Held { get; private init; } = Cell.HomePath;

    /// <summary>
    /// Where its halves start; null if it could not be followed, and so stands on its parent's bound.
    /// </summary>
    private IReadOnlyList<Anchored>? Start { get; init; } = Cell.Home;

    /// <summary>The timely commands from the cell's home to the first entry of <see cref="Approach"/>.</summary>
    private int Lead { get; init; }

    /// <summary>The same, to <see cref="Start"/>.</summary>
    private int Handover { get; init; }

    /// <summary>Per kind of cut, how far to believe its guessed cost. One that gained little is tried less.</summary>
    private ImmutableArray<double> Trust { get; init; } = [.. Enumerable.Repeat(1.0, PartBox.Axes.Length + 2)];

    private (int Cut, double Cost) Latest { get; init; }

    private Excursion[] Approach { get; init; } = [];

    public static BandLeaf Of(Brief brief, CellProof cell) =>
        new(
            new Piece(cell.Box),
            cell,
            Slice.Along(SteadyState.Shifts(brief.Problem, cell.Box)),
            Slice.Along(SteadyState.IdlingShifts(brief.Problem, cell.Box))
        );

    /// <summary>
    /// The timely commands from the home until the state stays in a band that holds <see cref="Held"/>.
    /// </summary>
    public int StepsInto(Excursion band) => Lead + Array.FindLastIndex(Approach, path => !path.IsInside(band)) + 1;

    /// <summary>Twice where once could not be enough, which spares following the halves in between.</summary>
    public BandLeaf[]? Halve(Brief brief)
    {
        var halves = HalveOnce(brief);
        var excess = brief.MissOf(Held) - (brief.Problem.Goal.Target!.Width(1) / 2);
        return halves is [var first, ..] && excess > first.Latest.Cost
            ? [.. halves.SelectMany(half => half.HalveOnce(brief) ?? [half])]
            : halves;
    }

    private BandLeaf[]? HalveOnce(Brief brief)
    {
        var blocks = Cutting.MayBlock(brief, Piece.Box);
        double[] costs =
        [
            .. Cutting.Costs(brief, Piece.Box, Purpose.Band),
            Slice.Range.Radius,
            blocks ? 1.5 * Idling.Range.Radius : 0,
        ];
        if (Start is null || Cuts == MostCuts || costs.Sum() < brief.Precision)
        {
            return null;
        }

        var cut = costs.Index().MaxBy(entry => entry.Item * Trust[entry.Index]).Index;
        var child = this with { Cuts = Cuts + 1, Latest = (cut, costs[cut]) };
        var halves = (cut - PartBox.Axes.Length) switch
        {
            0 => Piece
                .HalveSlice(ProofOutline.Slice)
                .Select((half, side) => child with { Piece = half, Slice = Slice.Half(side == 1) }),
            1 => Piece
                .HalveSlice(ProofOutline.IdlingSlice)
                .Select((half, side) => child with { Piece = half, Idling = Idling.Half(side == 1) }),
            _ => Piece.Halve((PartAxis)cut).Select(child.Within),
        };
        return [.. halves.Where(half => !half.Slice.IsEmpty && !half.Idling.IsEmpty)];
    }

    public PieceFlow Flow(Brief brief) => new(brief, Piece.Box, Idling);

    public BandLeaf Prove(Brief brief, PieceFlow flow)
    {
        var start = new LevelSets();
        foreach (var set in Start!)
        {
            start.Add(set.Level, flow.Adopt(set));
        }

        var loop = new SetLoop(brief, flow, Slice);
        var chain = new Chain(loop, start, inHaste: true);
        var handover = Math.Min(chain.StepsShrinking(), chain.Paths.Count);
        var held = Chain.Close(loop, chain.Last).Path;
        var gained = Held.MostVoltage - Held.LeastVoltage - (held.MostVoltage - held.LeastVoltage);
        var wasted = Cuts > 1 && gained < Latest.Cost / 2;
        return this with
        {
            Held = held,
            Trust = wasted ? Trust.SetItem(Latest.Cut, Trust[Latest.Cut] / 4) : Trust,
            Start = Anchored.All(flow.Piece, chain[handover]),
            Lead = Handover,
            Handover = Handover + handover,
            Approach = [.. chain.Paths],
        };
    }

    public BandLeaf Unproved() => this with { Start = null };

    private BandLeaf Within(Piece half) =>
        this with
        {
            Piece = half,
            Slice = Slice.Within(half.Box, Piece.Box),
            Idling = Idling.Within(half.Box, Piece.Box),
        };
}
