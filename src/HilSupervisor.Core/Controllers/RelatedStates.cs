using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using HilSupervisor.Core.Numerics;

namespace HilSupervisor.Core.Controllers;

/// <summary>
/// Evaluates the paper's concretizations exactly: the least entry time over R(x), the lattice points within an
/// ellipsoid around x, and the modes of the points that have it. For safety all winning points have time 0, so that is
/// the union over R(x). R(x) holds tens of thousands of points, so the search takes whole cubes from a
/// <see cref="BlockTree"/>, and opens only those that straddle the ellipsoid and could still change the answer.
/// </summary>
internal sealed class RelatedStates
{
    private readonly Grid grid;
    private readonly BlockTree tree;
    private readonly Vector256<double> rootCentre;

    // V^2 over the squared radius, as a quadratic form Q in grid indices.
    private readonly LaneMatrix form;

    // Per slot, its direction s from the node's centre: +-1 on each axis.
    private readonly Vector256<double>[] directions;

    // With one lane per slot, four slots at a time: s and Q s on each axis, and s' Q s.
    private readonly (Vector256<double> Direction, Vector256<double> Gradient)[] byAxis;
    private readonly Vector256<double>[] squares;
    private readonly double largestSquare;

    /// <param name="table">The abstract controller.</param>
    /// <param name="lyapunov">M, row after row.</param>
    /// <param name="radius">x and q are related when V(x, q) is at most this.</param>
    public RelatedStates(ControlTable table, IReadOnlyList<double> lyapunov, double radius)
    {
        grid = table.Grid;
        tree = new BlockTree(table);
        var n = grid.Dimension;
        rootCentre = Lanes.From(n, _ => ((1L << tree.Levels) - 1) / 2.0);
        form = new LaneMatrix(n, (i, j) => lyapunov[(i * n) + j] * (grid.Pitch[i] / radius) * (grid.Pitch[j] / radius));
        directions =
        [
            .. Enumerable.Range(0, tree.Slots).Select(slot => Lanes.From(n, axis => (2 * ((slot >> axis) & 1)) - 1)),
        ];

        Vector256<double> Across(int group, Func<Vector256<double>, double> of) =>
            Lanes.From(4, lane => of(directions[(4 * group) + lane]));
        var groups = Enumerable.Range(0, tree.Slots / 4);
        byAxis =
        [
            .. from quad in groups
            from axis in Enumerable.Range(0, n)
            select (Across(quad, s => s[axis]), Across(quad, s => form.Times(s)[axis])),
        ];
        squares = [.. groups.Select(quad => Across(quad, s => Vector256.Dot(s, form.Times(s))))];
        largestSquare = directions.Max(s => Vector256.Dot(s, form.Times(s)));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (ushort Steps, uint Modes) Best(ReadOnlySpan<double> state)
    {
        var position = (Lanes.From(state) - grid.InLanes.First) * grid.InLanes.PerPitch;

        // Also refuses NaN, and keeps the squares below from overflowing.
        var best = Vector256.LessThanAll(Vector256.Abs(position), Vector256.Create(1e15))
            ? Search(tree.Root, 1L << (tree.Levels - 1), rootCentre, position, BlockTree.Nothing)
            : BlockTree.Nothing;
        return ((ushort)(best >> 32), (uint)best);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Improving(Vector256<long> answers, long best) =>
        (
            Vector256.LessThan(answers, Vector256.Create(best & ~0xFFFFFFFFL))
            | (
                Vector256.LessThanOrEqual(answers, Vector256.Create(best | 0xFFFFFFFFL))
                & ~Vector256.Equals(answers & Vector256.Create(~best), Vector256<long>.Zero)
            )
        ).ExtractMostSignificantBits();

    /// <summary>Looks at the cubes of one node, which have <paramref name="side"/> points a side.</summary>
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long Search(int node, double side, Vector256<double> centre, Vector256<double> position, long best)
    {
        var answers = tree.Nodes;
        var n = grid.Dimension;
        var half = side / 2;
        var offset = centre - position;
        var gradient = form.Times(offset);
        var square = Vector256.Create(Vector256.Sum(offset * gradient));
        var bulge = Vector256.Create(largestSquare * (half - 0.5) * (half - 0.5));
        ReadOnlySpan<double> slopes = [gradient[0], gradient[1], gradient[2], gradient[3]];
        Unsafe.SkipInit(out Queue open);
        var count = 0;
        for (var quad = 0; quad < squares.Length; quad++)
        {
            // V^2 is convex, so over a cube it lies between its tangent plane and that plus a corner's own V^2.
            var middle = square + (squares[quad] * (half * half));
            var swing = Vector256<double>.Zero;
            for (var axis = 0; axis < n; axis++)
            {
                var slope = Vector256.Create(slopes[axis]);
                ref var slots = ref byAxis[(quad * n) + axis];
                middle += slots.Direction * (slope * side);
                swing += Vector256.Abs(slope + (slots.Gradient * half));
            }

            swing *= side - 1;
            var four = Vector256.Create(answers, node + (4 * quad));
            var inside = Vector256
                .LessThanOrEqual(middle + swing + bulge, Vector256<double>.One)
                .ExtractMostSignificantBits();
            for (var lanes = inside & Improving(four, best); lanes != 0; lanes &= lanes - 1)
            {
                best = BlockTree.Merge(best, answers[node + (4 * quad) + BitOperations.TrailingZeroCount(lanes)]);
            }

            // Soonest first, then nearest, which lets most of the others be skipped. The slot rides in the lowest bits.
            var keys =
                (four & Vector256.Create(~0xFFFFFFFFL))
                | (Vector256.Abs(middle).AsInt64() >>> 36 << 4)
                | Vector256.CreateSequence(4L * quad, 1);
            var straddling =
                Vector256.LessThanOrEqual(middle - swing, Vector256<double>.One).ExtractMostSignificantBits() & ~inside;
            for (var lanes = straddling & Improving(four, best); lanes != 0; lanes &= lanes - 1)
            {
                var key = keys[BitOperations.TrailingZeroCount(lanes)];
                var at = count++;
                for (; at > 0 && open[at - 1] > key; at--)
                {
                    open[at] = open[at - 1];
                }

                open[at] = key;
            }
        }

        for (var k = 0; k < count; k++)
        {
            var slot = (int)open[k] & 15;
            if (BlockTree.Merge(best, answers[node + slot]) != best)
            {
                best = Search(tree.ChildrenOf(node)[slot], half, centre + (directions[slot] * half), position, best);
            }
        }

        return best;
    }

    [InlineArray(1 << Plant.MostStates)]
    private struct Queue
    {
        private long first;
    }
}
