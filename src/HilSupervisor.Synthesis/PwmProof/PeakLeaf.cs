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

    public PieceFlow Flow(Brief brief) => new(brief, Piece.Box);

    public PeakLeaf Prove(Brief brief, PieceFlow flow) =>
        this with
        {
            Shock = StepShock.Peaks(new(brief, flow, Slice.Whole), Cell.BeforeStep, StepShock.Periods),
        };

    public PeakLeaf Unproved() => this with { Cuts = MostCuts };
}
