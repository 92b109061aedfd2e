using HilSupervisor.Core.Switching;
using HilSupervisor.Synthesis.PwmModel;

namespace HilSupervisor.Synthesis.PwmProof;

/// <summary>The first periods after a step into a part of a cell, bounded more tightly than the cell could.</summary>
internal sealed record PeakLeaf(Piece Piece, CellProof Cell) : ILeaf<PeakLeaf>
{
    private const int MostCuts = 12;

    /// <summary>As <see cref="CellProof.Shock"/>.</summary>
    public Excursion Shock { get; private init; } = Cell.Shock;

    private int Cuts { get; init; }

    public static PeakLeaf Of(CellProof cell) => new(new Piece(cell.Box), cell);

    public PeakLeaf[]? Halve(Brief brief)
    {
        var costs = Cutting.Costs(brief, Piece.Box, Purpose.Peak);
        return Cuts == MostCuts || costs.Max() < brief.Precision
            ? null
            : [.. Piece.Halve(Cutting.Costliest(costs)).Select(half => this with { Piece = half, Cuts = Cuts + 1 })];
    }

    public (PeakLeaf Leaf, long Work) Prove(Brief brief)
    {
        var flow = new PieceFlow(brief, Piece.Box);
        try
        {
            var shock = StepShock.Peaks(new(brief, flow, Slice.Whole), Cell.BeforeStep, StepShock.Periods);
            return (this with { Shock = shock }, flow.Work);
        }
        catch (UnprovedException)
        {
            return (this with { Cuts = MostCuts }, flow.Work);
        }
    }
}
