using HilSupervisor.Core;
using HilSupervisor.Core.Switching;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>
/// A tree of halvings from a file's outline. Both halves are always there, so it covers what it cuts.
/// </summary>
/// <param name="Code">The axis, or one of the codes of <see cref="ProofOutline"/>.</param>
/// <param name="Parts">
/// The halves; or, at the end of a group's tree, the trees of the held band and of the steps.
/// </param>
internal sealed record Cut(byte Code, Cut[] Parts)
{
    private const int MostDepth = 64;

    public static Cut Leaf { get; } = new(ProofOutline.End, []);

    private enum Layer
    {
        Groups,
        Slices,
        Cells,
        Band,
        Peak,
    }

    public static Cut Read(ProofOutline outline, SteppedParts steps)
    {
        var at = 0;
        Cut Next(Layer layer, int depth)
        {
            var code = at < outline.Codes.Length && depth < MostDepth ? outline.Codes[at++] : byte.MaxValue;
            var isAxis = code < ProofOutline.Slice;

            // A step may lead to any cell of a group, so only there may a part that steps be cut.
            var halves = layer switch
            {
                Layer.Groups => isAxis && !Ranges.Steps(code, steps),
                Layer.Slices => code == ProofOutline.Slice,
                Layer.Cells => isAxis && Ranges.Steps(code, steps),
                Layer.Band => code <= ProofOutline.Slice,
                _ => isAxis,
            };
            return (layer, code) switch
            {
                _ when halves => new(code, [Next(layer, depth + 1), Next(layer, depth + 1)]),
                (Layer.Groups, ProofOutline.Slice) => new(
                    code,
                    [Next(Layer.Slices, depth + 1), Next(Layer.Slices, depth + 1)]
                ),
                (Layer.Groups or Layer.Slices, ProofOutline.Group) => new(code, [Next(Layer.Cells, depth + 1)]),
                (Layer.Cells, ProofOutline.End) => new(code, [Next(Layer.Band, 0), Next(Layer.Peak, 0)]),
                (Layer.Band or Layer.Peak, ProofOutline.End) => Leaf,
                _ => throw new Refutation("table", "the outline of its proof is malformed"),
            };
        }

        var root = Next(Layer.Groups, 0);
        return at == outline.Codes.Length
            ? root
            : throw new Refutation("table", "the outline of its proof is too long");
    }

    /// <summary>The nodes at which the cuts across the parts end, with their boxes.</summary>
    public IEnumerable<(Cut Node, Ranges Box)> Pieces(Ranges box) =>
        Code < ProofOutline.Slice ? Parts.SelectMany((half, side) => half.Pieces(box.Half(Code, side))) : [(this, box)];
}
