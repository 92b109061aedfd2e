using System.Collections.Immutable;
using HilSupervisor.Synthesis.PwmModel;

namespace HilSupervisor.Synthesis.PwmProof;

/// <summary>
/// Proves one group. For an envelope it does so in slices, which share its flows: all of a group's spread in voltage
/// would otherwise count twice, once in the reading and once in the peak.
/// </summary>
/// <param name="brief">The law and the goal.</param>
/// <param name="stepped">The cuts that make the group's cells.</param>
internal sealed class GroupSlices(Brief brief, ImmutableArray<PartAxis> stepped)
{
    // Half the width of a slice, as shares of the aim.
    public const double Widest = 0.012;
    private const double Narrowest = 0.004;

    private readonly List<PieceFlow> flows = [];
    private readonly Group group = new(brief);

    public long Work => group.Work + flows.Sum(flow => flow.Work);

    public static Slice SliceOf(Brief brief, PartBox box) =>
        brief.IsEnvelope ? Slice.Along(SteadyState.LastingShifts(brief.Problem, box)) : Slice.Whole;

    /// <summary>Records its cuts in the piece.</summary>
    /// <exception cref="UnprovedException">The sets of some cell show nothing.</exception>
    public List<(Piece Piece, CellProof Cell)> Prove(Piece piece, Slice slice)
    {
        var width = slice.Range.Radius / brief.Aim;
        if (width <= Widest)
        {
            try
            {
                return ProveWhole(piece, slice);
            }
            catch (UnprovedException failure) when (width > Narrowest && !failure.IsFinal)
            {
                // Its halves may do.
            }
        }

        var halves = piece.HalveSlice();
        return [.. halves.SelectMany((half, side) => Prove(half, slice.Half(side == 1)))];
    }

    private List<(Piece, CellProof)> ProveWhole(Piece piece, Slice slice)
    {
        Piece[] cells = [.. piece.Halve(stepped)];
        flows.AddRange([
            .. cells.Skip(flows.Count).Select(cell => new PieceFlow(brief, cell.Box, remembers: brief.IsEnvelope)),
        ]);
        var proofs = group.Prove(flows, slice);
        piece.IsGroup = true;
        return [.. cells.Zip(proofs)];
    }
}
