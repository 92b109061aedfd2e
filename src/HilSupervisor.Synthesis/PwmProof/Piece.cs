using HilSupervisor.Synthesis.PwmModel;

namespace HilSupervisor.Synthesis.PwmProof;

/// <summary>A node in the tree of halvings that covers the ranges.</summary>
internal sealed class Piece(PartBox box)
{
    public PartBox Box => box;

    /// <summary>What its halves differ in, as the outline's code.</summary>
    public byte Cut { get; private set; }

    /// <summary>The lower half and the upper; none for a piece that is whole.</summary>
    public Piece[] Halves { get; private set; } = [];

    public bool IsGroup { get; set; }

    /// <summary>For a cell: its own trees of cuts, for the held band and for the peaks of a step.</summary>
    public (Piece Band, Piece Peak)? Fine { get; set; }

    public Piece[] HalveSlice()
    {
        Cut = Core.Switching.ProofOutline.Slice;
        return Halves = [new(box), new(box)];
    }

    public Piece[] Halve(PartAxis axis)
    {
        Cut = (byte)axis;
        return Halves = [new(box.Half(axis, upper: false)), new(box.Half(axis, upper: true))];
    }

    /// <summary>Halves it across each axis in turn.</summary>
    public IEnumerable<Piece> Halve(IEnumerable<PartAxis> axes)
    {
        Halves = [];
        Piece[] pieces = [this];
        foreach (var axis in axes)
        {
            pieces = [.. pieces.SelectMany(piece => piece.Halve(axis))];
        }

        return pieces;
    }
}
