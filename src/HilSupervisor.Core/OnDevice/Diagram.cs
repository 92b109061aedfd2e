using HilSupervisor.Core.Controllers;

namespace HilSupervisor.Core.OnDevice;

/// <summary>
/// A decision diagram over ADC counts, with one level per channel. A node is a sorted run of entries, (first count
/// &lt;&lt; shift) | payload; its first entry holds the number of further entries in place of a count. A branch's
/// payload is its child's offset, and a leaf's is the answer.
/// </summary>
/// <param name="Problem">Says which modes have a diagram of their own.</param>
/// <param name="AdcBits">The width of a count.</param>
/// <param name="LeafShift">The width of an answer.</param>
/// <param name="Order">The channel that each level tests.</param>
/// <param name="Roots">The first node for each previous mode and layer.</param>
/// <param name="Branches">The nodes of every level but the last.</param>
/// <param name="Leaves">The nodes of the last level.</param>
internal sealed record Diagram(
    Problem Problem,
    int AdcBits,
    int LeafShift,
    int[] Order,
    int[] Roots,
    uint[] Branches,
    uint[] Leaves
)
{
    public int Layers { get; } = LayersOf(Problem);

    /// <summary>For a visit goal: the answer where a leg's target is entered.</summary>
    public int Entered { get; init; }

    public int BranchShift => BranchShiftOf(AdcBits);

    public int LeafBytes => AdcBits + LeafShift <= 16 ? 2 : 4;

    public int Bytes => (4 * Roots.Length) + (4 * Branches.Length) + (LeafBytes * Leaves.Length);

    public static int BranchShiftOf(int adcBits) => Math.Min(32 - adcBits, 24);

    /// <summary>
    /// How many previous modes need a diagram of their own: only a sensor across the load depends on it.
    /// </summary>
    public static int PreviousModes(Problem problem) =>
        problem.Sensor.MeasuresOutputVoltage ? problem.Plant.ModeCount : 1;

    /// <summary>Without a dwell or a visit goal, these are the pending modes, or just one.</summary>
    public static int LayersOf(Problem problem) => new Layering(problem).Count;

    /// <param name="layer">From 1; without memory, the pending mode.</param>
    /// <returns>The answer; 0 for a mode that the plant lacks.</returns>
    public int Lookup(ReadOnlySpan<ushort> counts, int previousMode, int layer)
    {
        var previousModes = PreviousModes(Problem);
        var previous = previousModes > 1 ? previousMode - 1 : 0;
        var index = Layers > 1 ? layer - 1 : 0;
        if ((uint)previous >= previousModes || (uint)index >= Layers)
        {
            return 0;
        }

        var node = Roots[(previous * Layers) + index];
        for (var level = 0; level < Order.Length - 1; level++)
        {
            node = Find(Branches, node, counts[Order[level]], BranchShift);
        }

        return Find(Leaves, node, counts[Order[^1]], LeafShift);
    }

    private static int Find(uint[] entries, int node, int count, int shift)
    {
        var low = node;
        var high = node + (int)(entries[node] >> shift);
        while (low < high)
        {
            var middle = high - ((high - low) / 2);
            (low, high) = entries[middle] >> shift <= count ? (middle, high) : (low, middle - 1);
        }

        return (int)(entries[low] & ((1u << shift) - 1));
    }
}
