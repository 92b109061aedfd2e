using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using HilSupervisor.Core.Controllers;

namespace HilSupervisor.Core;

/// <summary>A set of modes, which count from 1 up to 256.</summary>
/// <param name="Bits">Bit m - 1 is set when mode m is a member. Modes above 32 do not show here.</param>
public readonly record struct ModeSet(uint Bits)
{
    internal const int WordBits = 32;

    /// <summary>Whether there is no member.</summary>
    public bool IsEmpty => (Bits | From33 | From65 | From129 | From193) == 0;

    /// <summary>All the bits, 32 modes to a word.</summary>
    internal Vector256<uint> Words => Vector256.Create(From1, From65, From129, From193).AsUInt32();

    internal int Count => InputSet.Of(this).Count;

    /// <summary>The lowest member, or 0 when there is none.</summary>
    internal int First => Math.Max(0, InputSet.Of(this).First);

    private ulong From1 => Bits | ((ulong)From33 << WordBits);

    // Not a vector, which would double the size, and keep every method that takes a set from being precompiled.
    private uint From33 { get; init; }

    private ulong From65 { get; init; }

    private ulong From129 { get; init; }

    private ulong From193 { get; init; }

    /// <summary>Whether the mode is a member.</summary>
    public bool Contains(int mode) => InputSet.Of(this).Contains(mode);

    /// <summary>The lazy choice: the current mode while it is allowed, else the lowest member, else 0.</summary>
    public int Prefer(int current) => Contains(current) ? current : First;

    /// <summary>The members, ascending.</summary>
    public int[] ToArray() => InputSet.Of(this).ToArray();

    /// <inheritdoc/>
    public override string ToString() => InputSet.Of(this).ToString();

    /// <summary>The modes from 32 times <paramref name="index"/> + 1 on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal uint Word(int index) => (uint)(Quarter(index / 2) >> (index % 2 * WordBits));

    /// <summary>The modes from 64 times <paramref name="index"/> + 1 on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal ulong Quarter(int index) =>
        index switch
        {
            0 => From1,
            1 => From65,
            2 => From129,
            _ => From193,
        };

    internal static ModeSet Of(Vector256<uint> words)
    {
        var quarters = words.AsUInt64();
        return Of(quarters[0], quarters[1], quarters[2], quarters[3]);
    }

    internal static ModeSet Only(int mode) =>
        Of(Vector256<uint>.Zero.WithElement((mode - 1) / WordBits, 1u << (mode - 1)));

    internal static ModeSet All(int modes) =>
        Of(Lowest(modes), Lowest(modes - 64), Lowest(modes - 128), Lowest(modes - 192));

    /// <summary>The bits as one number, to sort by.</summary>
    internal static BigInteger Rank(ModeSet set) =>
        set.ToArray().Aggregate(BigInteger.Zero, (sum, mode) => sum + (BigInteger.One << mode));

    internal static int WordsFor(int modes) => (modes + WordBits - 1) / WordBits;

    /// <summary>So many of the lowest bits, as far as there are any.</summary>
    private static ulong Lowest(int count) => count >= 64 ? ulong.MaxValue : (1UL << Math.Max(count, 0)) - 1;

    private static ModeSet Of(ulong from1, ulong from65, ulong from129, ulong from193) =>
        new((uint)from1)
        {
            From33 = (uint)(from1 >> WordBits),
            From65 = from65,
            From129 = from129,
            From193 = from193,
        };
}
