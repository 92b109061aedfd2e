using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace HilSupervisor.Core;

/// <summary>
/// Evaluates the paper's concretizations exactly: the least entry time over R(x), the lattice points within an
/// ellipsoid around x, and the modes of the points that have it. For safety all winning points have time 0, so that is
/// the union over R(x). R(x) holds tens of thousands of points, so a pyramid keeps the answer for blocks of 2^level
/// points a side, and the search opens only blocks that straddle the ellipsoid and could still change the answer.
/// </summary>
internal sealed class RelatedStates
{
    // An answer is (entry time << 32) | modes.
    private const ulong Nothing = (ulong)ControlTable.Never << 32;

    private readonly ControlTable table;
    private readonly Level[] levels;
    private readonly LaneMatrix form;
    private readonly Vector256<double>[] corners;

    /// <param name="table">The abstract controller.</param>
    /// <param name="lyapunov">M, row after row.</param>
    /// <param name="radius">x and q are related when V(x, q) is at most this.</param>
    public RelatedStates(ControlTable table, IReadOnlyList<double> lyapunov, double radius)
    {
        this.table = table;
        var (grid, n) = (table.Grid, table.Grid.Dimension);
        form = new LaneMatrix(n, (i, j) => lyapunov[(i * n) + j] * (grid.Pitch[i] / radius) * (grid.Pitch[j] / radius));
        corners = [.. Enumerable.Range(0, 1 << n).Select(corner => Lanes.From(n, axis => (corner >> axis) & 1))];
        var cornerNorm = corners.Select(corner => corner + corner - corners[^1]).Max(sign => Vector256.Dot(sign, form.Times(sign)));

        var pyramid = new List<Level> { new(grid, [], 0, cornerNorm) };
        do
        {
            pyramid.Add(Coarsen(pyramid[^1], pyramid.Count, cornerNorm));
        }
        while (pyramid[^1].Answers.Length > 1);
        levels = [.. pyramid];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (ushort Steps, uint Modes) Best(ReadOnlySpan<double> state)
    {
        var position = (Lanes.From(state) - table.Grid.FirstLanes) * table.Grid.PerPitchLanes;
        var best = Nothing;

        // Also refuses NaN, and keeps the squares below from overflowing.
        if (Vector256.LessThanAll(Vector256.Abs(position), Vector256.Create(1e15)))
        {
            Search(levels.Length - 2, Vector256<double>.Zero, 0, position, ref best);
        }

        return ((ushort)(best >> 32), (uint)best);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool Improves(ulong candidate, ulong best) =>
        candidate >> 32 < best >> 32 || (candidate >> 32 == best >> 32 && (candidate & ~best) != 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Merge(ulong a, ulong b) => a >> 32 == b >> 32 ? a | b : Math.Min(a, b);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong AnswerAt(Level level, int block) =>
        level.Answers.Length > 0 ? level.Answers[block] : ((ulong)table.Steps[block] << 32) | table.ModesAt(block);

    /// <summary>Looks at the blocks of one level that start at <paramref name="first"/> and share a parent.</summary>
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Search(int depth, Vector256<double> first, int firstBlock, Vector256<double> position, ref ulong best)
    {
        var level = levels[depth];
        Unsafe.SkipInit(out Queue open);
        var count = 0;
        var missing = (int)Vector256.GreaterThanOrEqual(first, level.Blocks.LastIndexLanes).ExtractMostSignificantBits();
        for (var corner = 0; corner < corners.Length; corner++)
        {
            if ((corner & missing) != 0)
            {
                continue;
            }

            var answer = AnswerAt(level, firstBlock + level.CornerOffsets[corner]);
            if (!Improves(answer, best))
            {
                continue;
            }

            // V^2 is convex, so over the block it lies between its tangent plane and that plus the corner's own V^2.
            var offset = ((first + corners[corner]) * level.Side) + level.ToCentre - position;
            var gradient = form.Times(offset);
            var square = Vector256.Sum(offset * gradient);
            var swing = (level.Side - 1) * Vector256.Sum(Vector256.Abs(gradient));
            if (square + swing + level.CornerSquare <= 1)
            {
                best = Merge(best, answer);
            }
            else if (square - swing <= 1)
            {
                // Most promising first, which lets the others be skipped. The corner rides in the unused top bits.
                var at = count++;
                for (; at > 0 && open[at - 1] << 16 > answer << 16; at--)
                {
                    open[at] = open[at - 1];
                }

                open[at] = answer | ((ulong)corner << 48);
            }
        }

        for (var k = 0; k < count; k++)
        {
            if (Improves(open[k] << 16 >> 16, best))
            {
                var child = (first + corners[open[k] >> 48]) * 2;
                Search(depth - 1, child, (int)Vector256.Sum(child * levels[depth - 1].Strides), position, ref best);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Level Coarsen(Level finer, int depth, double cornerNorm)
    {
        var fine = finer.Blocks;
        var blocks = new Grid(fine.First, fine.Pitch, Array.ConvertAll(fine.Counts, count => (count + 1) / 2));
        var answers = new ulong[blocks.Size];
        Array.Fill(answers, Nothing);
        for (var row = 0; row < fine.Size; row += fine.Counts[0])
        {
            var parent = 0;
            for (var axis = 1; axis < fine.Dimension; axis++)
            {
                parent += fine.IndexOn(axis, row) / 2 * blocks.Strides[axis];
            }

            for (var i = 0; i < fine.Counts[0]; i++)
            {
                answers[parent + (i / 2)] = Merge(answers[parent + (i / 2)], AnswerAt(finer, row + i));
            }
        }

        return new Level(blocks, answers, depth, cornerNorm);
    }

    [InlineArray(1 << Plant.MostStates)]
    private struct Queue
    {
        private ulong first;
    }

    private sealed class Level(Grid blocks, ulong[] answers, int depth, double cornerNorm)
    {
        public Grid Blocks { get; } = blocks;

        /// <summary>Empty for the finest level, which is the table itself.</summary>
        public ulong[] Answers { get; } = answers;

        public double Side { get; } = 1L << depth;

        public Vector256<double> ToCentre { get; } = Lanes.From(blocks.Dimension, _ => HalfSpan(depth));

        public double CornerSquare { get; } = cornerNorm * HalfSpan(depth) * HalfSpan(depth);

        public Vector256<double> Strides { get; } = Lanes.From(blocks.Dimension, axis => blocks.Strides[axis]);

        public int[] CornerOffsets { get; } =
            [.. Enumerable.Range(0, 1 << blocks.Dimension).Select(corner => blocks.Strides.Where((_, axis) => ((corner >> axis) & 1) != 0).Sum())];

        private static double HalfSpan(int depth) => ((1L << depth) - 1) / 2.0;
    }
}
