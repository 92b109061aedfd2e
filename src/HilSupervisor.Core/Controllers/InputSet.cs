using System.Numerics;

namespace HilSupervisor.Core.Controllers;

/// <summary>A set of modes or levels that lie within <see cref="Width"/> of each other.</summary>
/// <param name="Origin">The input of the lowest bit.</param>
/// <param name="Bits">One for each input from the origin up.</param>
internal readonly record struct InputSet(int Origin, ModeSet Bits)
{
    public const int Width = 256;

    public bool IsEmpty => Bits.IsEmpty;

    public int Count =>
        BitOperations.PopCount(Bits.Quarter(0))
        + BitOperations.PopCount(Bits.Quarter(1))
        + BitOperations.PopCount(Bits.Quarter(2))
        + BitOperations.PopCount(Bits.Quarter(3));

    /// <summary>The lowest member, or -1.</summary>
    public int First => After(Origin - 1);

    public static InputSet Of(ModeSet modes) => new(1, modes);

    /// <param name="bits">One for each of the first 32 modes.</param>
    public static InputSet OfModes(uint bits) => new(1, new ModeSet(bits));

    public static InputSet Of(LevelRange levels) => new(levels.First, ModeSet.All(levels.Count));

    public bool Contains(int input)
    {
        var bit = input - Origin;
        return (uint)bit < Width && ((Bits.Quarter(bit >> 6) >> bit) & 1) != 0;
    }

    /// <summary>The lowest member above <paramref name="input"/>, or -1.</summary>
    public int After(int input)
    {
        for (var bit = Math.Max(0, input + 1 - Origin); bit < Width; bit = (bit | 63) + 1)
        {
            var rest = Bits.Quarter(bit >> 6) >> bit;
            if (rest != 0)
            {
                return Origin + bit + BitOperations.TrailingZeroCount(rest);
            }
        }

        return -1;
    }

    /// <summary>The lazy choice: the current input while it is allowed, else the lowest member, else -1.</summary>
    public int Prefer(int current) => Contains(current) ? current : First;

    /// <summary>The member nearest to a wish, the lower of two as near; -1 when there is none.</summary>
    public int Nearest(int wish)
    {
        var best = First;
        for (var input = best; input >= 0; input = After(input))
        {
            best = Math.Abs((long)input - wish) < Math.Abs((long)best - wish) ? input : best;
        }

        return best;
    }

    public int[] ToArray()
    {
        var members = new int[Count];
        for (var k = 0; k < members.Length; k++)
        {
            members[k] = k == 0 ? First : After(members[k - 1]);
        }

        return members;
    }

    public override string ToString() => IsEmpty ? "none" : string.Join(", ", ToArray());
}
