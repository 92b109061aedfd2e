using System.Runtime.CompilerServices;

namespace HilSupervisor.Core;

/// <summary>
/// Summarizes a table over nested cubes of 2^level points a side. A cube's answer is (least entry time &lt;&lt; 32) | the
/// modes of the points that have it. A node is a run of slots, one per half-size cube; a uniform cube is its own child,
/// so the tree's size follows the length of the table's boundaries.
/// </summary>
internal sealed class BlockTree
{
    public const long Nothing = (long)ControlTable.Never << 32;

    private readonly ControlTable table;
    private readonly Dictionary<long, int> uniformNodes = [];
    private long[] answers = new long[1024];
    private int[] children = new int[1024];
    private int used;

    public BlockTree(ControlTable table)
    {
        this.table = table;
        Slots = Math.Max(4, 1 << table.Grid.Dimension);
        Levels = Math.Max(1, int.Log2(table.Grid.Counts.Max() - 1) + 1);
        var root = Build(Levels, stackalloc int[table.Grid.Dimension], 0);
        Root = root.Node < 0 ? UniformNode(root.Answer) : root.Node;
    }

    /// <summary>Slots per node; bit k of a slot's number says which half it is on axis k. Spare ones hold <see cref="Nothing"/>.</summary>
    public int Slots { get; }

    public int Levels { get; }

    public int Root { get; }

    public long[] Answers => answers;

    public int[] Children => children;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Merge(long a, long b) => a >> 32 == b >> 32 ? a | b : Math.Min(a, b);

    /// <returns>The cube's answer, and its node, or -1 when it is uniform.</returns>
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (long Answer, int Node) Build(int level, Span<int> corner, int point)
    {
        var (counts, strides, half) = (table.Grid.Counts, table.Grid.Strides, 1 << (level - 1));
        Unsafe.SkipInit(out Parts parts);
        var (answer, uniform) = (Nothing, true);
        for (var slot = 0; slot < 1 << corner.Length; slot++)
        {
            var (first, onGrid) = (point, true);
            for (var axis = 0; axis < corner.Length; axis++)
            {
                corner[axis] = (corner[axis] & -(2 * half)) | (((slot >> axis) & 1) * half);
                onGrid &= corner[axis] < counts[axis];
                first += ((slot >> axis) & 1) * half * strides[axis];
            }

            parts[slot] = !onGrid ? (Nothing, -1) : level == 1 ? (((long)table.Steps[first] << 32) | table.ModesAt(first), -1) : Build(level - 1, corner, first);
            answer = Merge(answer, parts[slot].Answer);
            uniform &= parts[slot].Node < 0 && parts[slot].Answer == parts[0].Answer;
        }

        if (uniform)
        {
            return (answer, -1);
        }

        var node = Allocate();
        for (var slot = 0; slot < 1 << corner.Length; slot++)
        {
            var child = parts[slot].Node >= 0 || level == 1 ? parts[slot].Node : UniformNode(parts[slot].Answer);
            (answers[node + slot], children[node + slot]) = (parts[slot].Answer, child);
        }

        return (answer, node);
    }

    private int UniformNode(long answer)
    {
        if (!uniformNodes.TryGetValue(answer, out var node))
        {
            uniformNodes[answer] = node = Allocate();
            answers.AsSpan(node, 1 << table.Grid.Dimension).Fill(answer);
            children.AsSpan(node, Slots).Fill(node);
        }

        return node;
    }

    private int Allocate()
    {
        if (used + Slots > answers.Length)
        {
            Array.Resize(ref answers, 2 * answers.Length);
            Array.Resize(ref children, answers.Length);
        }

        answers.AsSpan(used, Slots).Fill(Nothing);
        return (used += Slots) - Slots;
    }

    [InlineArray(1 << Plant.MostStates)]
    private struct Parts
    {
        private (long Answer, int Node) first;
    }
}
