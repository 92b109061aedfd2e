namespace HilSupervisor.Core.OnDevice;

/// <summary>
/// Gives each set of modes a code of 32 bits, with 0 for the empty set. Where they fit, the code is the set's bits.
/// Thread-safe.
/// </summary>
/// <param name="modeCount">The plant's modes.</param>
/// <param name="hasEntry">Whether <see cref="Entry"/> is in use.</param>
internal sealed class ModeCodes(int modeCount, bool hasEntry)
{
    /// <summary>In place of a set: the state enters a target of a visit goal, and the next leg has the modes.</summary>
    public const uint Entry = 1u << (ModeSet.WordBits - 1);

    private readonly bool areBits = modeCount + (hasEntry ? 1 : 0) <= ModeSet.WordBits;
    private readonly List<ModeSet> sets = [default];
    private readonly Dictionary<ModeSet, uint> codes = new() { [default] = 0 };
    private readonly Lock gate = new();

    public bool IsEntry(uint code) => hasEntry && code == Entry;

    public uint Encode(ModeSet set)
    {
        if (areBits)
        {
            return set.Bits;
        }

        lock (gate)
        {
            if (codes.TryAdd(set, (uint)sets.Count))
            {
                sets.Add(set);
            }

            return codes[set];
        }
    }

    public ModeSet Decode(uint code)
    {
        if (IsEntry(code))
        {
            return default;
        }

        if (areBits)
        {
            return new(code);
        }

        lock (gate)
        {
            return sets[(int)code];
        }
    }

    /// <summary>The code of the modes that are in both sets.</summary>
    public uint Common(uint first, uint second) =>
        areBits || first == second ? first & second : Encode(ModeSet.Of(Decode(first).Words & Decode(second).Words));
}
