namespace HilSupervisor.Core.OnDevice;

/// <summary>
/// Compresses a <see cref="CountMap"/>. Neighbouring classes share an entry for as long as one answer serves them all,
/// and equal nodes are stored once. The domain's edge is kept exactly, so the device knows when it has left it.
/// </summary>
internal sealed class DiagramBuilder
{
    private readonly CountMap map;
    private readonly uint[]? sets;
    private readonly Dictionary<uint, int> indexOf;
    private readonly int[] order;
    private readonly int leafShift;
    private readonly int entered;
    private readonly NodeStore branches;
    private readonly NodeStore leaves;

    private DiagramBuilder(CountMap map, uint[]? sets, int leafChannel)
    {
        this.map = map;
        this.sets = sets;
        indexOf = (sets ?? []).Index().ToDictionary(set => set.Item, set => set.Index);
        order = [.. Enumerable.Range(0, map.Starts.Length).Where(channel => channel != leafChannel), leafChannel];
        var problem = map.Controller.Problem;
        if (problem.Goal.Kind == GoalKind.Visit)
        {
            entered = sets is null ? problem.Plant.ModeCount + 1 : indexOf[ModeCodes.Entry];
        }

        leafShift = int.Log2(sets?.Length - 1 ?? Math.Max(problem.Plant.ModeCount, entered)) + 1;
        branches = new NodeStore(Diagram.BranchShiftOf(map.Adc.Bits));
        leaves = new NodeStore(leafShift);
    }

    /// <param name="map">The allowed modes.</param>
    /// <param name="sets">The codes of all that occur, to answer with an index; null to answer with a mode.</param>
    /// <returns>Null when no order of the channels fits the entries.</returns>
    public static Diagram? Smallest(CountMap map, uint[]? sets) =>
        Enumerable
            .Range(0, map.Starts.Length)
            .Select(leafChannel => new DiagramBuilder(map, sets, leafChannel).Build())
            .OfType<Diagram>()
            .MinBy(built => built.Bytes);

    /// <summary>
    /// Narrows a slice to what the next one allows too, unless some state would lose its last mode or join the domain.
    /// </summary>
    private bool TryMerge(Span<uint> slice, ReadOnlySpan<uint> next)
    {
        for (var k = 0; k < slice.Length; k++)
        {
            if (map.Codes.Common(slice[k], next[k]) == 0 && (slice[k] | next[k]) != 0)
            {
                return false;
            }
        }

        for (var k = 0; k < slice.Length; k++)
        {
            slice[k] = map.Codes.Common(slice[k], next[k]);
        }

        return true;
    }

    /// <returns>Null when the offsets or the answers do not fit in an entry.</returns>
    private Diagram? Build()
    {
        var roots = Array.ConvertAll(map.Modes, modes => Node(0, Reorder(modes)));
        var bits = map.Adc.Bits;
        var longest = Math.Max(branches.Entries.Count, leaves.Entries.Count);
        return longest > 1 << Diagram.BranchShiftOf(bits) || bits + leafShift > 32
            ? null
            : new Diagram(
                map.Controller.Problem,
                bits,
                leafShift,
                order,
                roots,
                [.. branches.Entries],
                [.. leaves.Entries]
            )
            {
                Entered = entered,
            };
    }

    private bool Joins(Span<uint> slice, ReadOnlySpan<uint> next) =>
        sets is null ? TryMerge(slice, next) : next.SequenceEqual(slice);

    private int Answer(uint code)
    {
        if (sets is not null)
        {
            return indexOf[code];
        }

        return map.Codes.IsEntry(code) ? entered : map.Codes.Decode(code).Prefer(map.Controller.Problem.Plant.SafeMode);
    }

    /// <summary>A copy in which the first level's channel runs slowest.</summary>
    private uint[] Reorder(uint[] modes)
    {
        var copy = new uint[modes.Length];
        var next = 0;
        void Walk(int level, int from)
        {
            var count = map.Classes.Counts[order[level]];
            var stride = map.Classes.Strides[order[level]];
            for (var at = 0; at < count; at++)
            {
                if (level == order.Length - 1)
                {
                    copy[next++] = modes[from + (at * stride)];
                }
                else
                {
                    Walk(level + 1, from + (at * stride));
                }
            }
        }

        Walk(0, 0);
        return copy;
    }

    private int Node(int level, Span<uint> modes)
    {
        var starts = map.Starts[order[level]];
        var isLeaf = level == order.Length - 1;
        var size = modes.Length / starts.Length;
        var entries = new List<(int Count, int Payload)>();
        for (int first = 0, next; first < starts.Length; first = next)
        {
            var slice = modes.Slice(first * size, size);
            next = first + 1;
            while (next < starts.Length && Joins(slice, modes.Slice(next * size, size)))
            {
                next++;
            }

            entries.Add((starts[first], isLeaf ? Answer(slice[0]) : Node(level + 1, slice)));
        }

        return (isLeaf ? leaves : branches).Add(entries);
    }

    private sealed class NodeStore(int shift)
    {
        private readonly Dictionary<string, int> offsets = [];

        public List<uint> Entries { get; } = [];

        public int Add(List<(int Count, int Payload)> node)
        {
            uint[] packed =
            [
                .. node.Select(
                    (entry, k) => ((uint)(k == 0 ? node.Count - 1 : entry.Count) << shift) | (uint)entry.Payload
                ),
            ];
            var key = string.Join(',', packed);
            if (offsets.TryAdd(key, Entries.Count))
            {
                Entries.AddRange(packed);
            }

            return offsets[key];
        }
    }
}
