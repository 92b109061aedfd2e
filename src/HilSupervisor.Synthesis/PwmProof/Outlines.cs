using System.Collections.Immutable;
using HilSupervisor.Core.Switching;

namespace HilSupervisor.Synthesis.PwmProof;

/// <summary>Writes the trees of cuts for the controller file.</summary>
internal static class Outlines
{
    public static ProofOutline Of(Piece root)
    {
        var codes = ImmutableArray.CreateBuilder<byte>();
        Write(root, codes);
        return new(codes.ToImmutable());
    }

    private static void Write(Piece piece, ImmutableArray<byte>.Builder codes)
    {
        if (piece.IsGroup)
        {
            codes.Add(ProofOutline.Group);
        }

        if (piece.Halves is [var lower, var upper])
        {
            codes.Add(piece.Cut);
            Write(lower, codes);
            Write(upper, codes);
            return;
        }

        codes.Add(ProofOutline.End);
        if (piece.Fine is var (band, peak))
        {
            Write(band, codes);
            Write(peak, codes);
        }
    }
}
