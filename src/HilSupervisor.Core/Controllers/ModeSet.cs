using System.Numerics;

namespace HilSupervisor.Core;

/// <summary>A set of modes, which count from 1.</summary>
/// <param name="Bits">Bit m - 1 is set when mode m is a member.</param>
public readonly record struct ModeSet(uint Bits)
{
    /// <summary>Whether there is no member.</summary>
    public bool IsEmpty => Bits == 0;

    internal int Count => BitOperations.PopCount(Bits);

    /// <summary>The lowest member, or 0 when there is none.</summary>
    internal int First => IsEmpty ? 0 : BitOperations.TrailingZeroCount(Bits) + 1;

    /// <summary>Whether the mode is a member.</summary>
    public bool Contains(int mode) => mode is >= 1 and <= 32 && ((Bits >> (mode - 1)) & 1) != 0;

    /// <summary>The lazy choice: the current mode while it is allowed, else the lowest member, else 0.</summary>
    public int Prefer(int current) => Contains(current) ? current : First;

    /// <summary>The members, ascending.</summary>
    public int[] ToArray() => [.. Enumerable.Range(1, 32).Where(Contains)];

    /// <inheritdoc/>
    public override string ToString() => IsEmpty ? "none" : string.Join(", ", ToArray());

    internal static ModeSet All(int modes) => new(uint.MaxValue >> (32 - modes));
}
