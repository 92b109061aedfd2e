using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace HilSupervisor.Core.Controllers;

/// <summary>
/// A controller for an abstraction: the allowed modes and the entry time of each abstract state. With a delay or
/// memory there are layers, as <see cref="Layering"/> has them, and state = layer * Grid.Size + point.
/// </summary>
internal sealed class ControlTable
{
    /// <summary>The entry time of a state outside the domain. States that are kept safe for ever have 0.</summary>
    public const ushort Never = ushort.MaxValue;

    private const int FewestStatesToShare = 1 << 22;

    private readonly byte[] narrow;
    private readonly uint[]? wide;

    // For more than 32 modes: an array for each further word of a set.
    private readonly uint[][] higher;

    public ControlTable(Grid grid, int layers, int modeCount)
    {
        Grid = grid;
        Layers = layers;
        Steps = new ushort[checked(grid.Size * layers)];
        if (Steps.Length < FewestStatesToShare)
        {
            FillSteps(0, Steps.Length, Never);
        }
        else
        {
            ClearOnAllCores();
        }

        narrow = new byte[modeCount <= 8 ? Steps.Length : 0];
        wide = modeCount <= 8 ? null : new uint[Steps.Length];
        higher = new uint[ModeSet.WordsFor(modeCount) - 1][];
        for (var word = 0; word < higher.Length; word++)
        {
            higher[word] = new uint[Steps.Length];
        }
    }

    public Grid Grid { get; }

    public int Layers { get; }

    public ushort[] Steps { get; }

    /// <summary>How many words of 32 bits a set of modes has.</summary>
    public int Words => higher.Length + 1;

    public int States => Steps.Length;

    public int Winning => States - CountOf(Never);

    // The library comes with its searches compiled for characters and bytes, but not for other numbers.
    private ReadOnlySpan<char> StepsAsText => MemoryMarshal.Cast<ushort, char>(Steps);

    public int MaxSteps
    {
        get
        {
            // Never wraps to 0 when one is added, which leaves a plain maximum.
            var most = Vector<ushort>.Zero;
            var vectors = MemoryMarshal.Cast<ushort, Vector<ushort>>(Steps.AsSpan());
            foreach (var vector in vectors)
            {
                most = Vector.Max(most, vector + Vector<ushort>.One);
            }

            var result = 1;
            for (var k = 0; k < Vector<ushort>.Count; k++)
            {
                result = Math.Max(result, Math.Max(most[k], k < States ? (ushort)(Steps[States - 1 - k] + 1) : 0));
            }

            return result - 1;
        }
    }

    public int CountOf(ushort steps) => StepsAsText.Count((char)steps);

    public static int BytesPerState(int modeCount) => modeCount <= 8 ? 3 : 2 + (4 * ModeSet.WordsFor(modeCount));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ModeSet SetAt(int state) => higher.Length == 0 ? new(ModesAt(state)) : WideSetAt(state);

    /// <summary>One word of a state's set; the first has the modes up to 32.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint ModesAt(int state, int word = 0) => wide is null ? narrow[state] : Plane(word)[state];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SetModes(int state, uint modes, int word = 0)
    {
        if (wide is null)
        {
            narrow[state] = (byte)modes;
        }
        else
        {
            Plane(word)[state] = modes;
        }
    }

    public void Fill(int start, int length, ushort steps, ModeSet modes)
    {
        Fill(start, length, steps, modes.Bits);
        for (var word = 1; word < Words; word++)
        {
            Plane(word).AsSpan(start, length).Fill(modes.Word(word));
        }
    }

    public void Fill(int start, int length, ushort steps, uint modes)
    {
        FillSteps(start, length, steps);
        if (wide is null)
        {
            FillBytes(narrow.AsSpan(start, length), (byte)modes);
        }
        else
        {
            wide.AsSpan(start, length).Fill(modes);
        }
    }

    /// <summary>How many states from <paramref name="start"/> on have the same entry time and modes.</summary>
    public int RunLength(int start)
    {
        // A growing window, or a long stretch of one entry time would be scanned again for each run of modes in it.
        for (var window = 256L; ; window *= 4)
        {
            var length = Leading(StepsAsText.Slice(start, (int)Math.Min(window, States - start)));
            length = wide is null ? Leading(narrow.AsSpan(start, length)) : Leading(wide.AsSpan(start, length));
            foreach (var plane in higher)
            {
                length = Leading(plane.AsSpan(start, length));
            }

            if (length < window)
            {
                return length;
            }
        }
    }

    // Span.Fill has to be compiled at run time, which a small synthesis would notice.
    private static void FillBytes(Span<byte> bytes, byte value)
    {
        var filled = 0;
        while (filled < Math.Min(bytes.Length, 32))
        {
            bytes[filled++] = value;
        }

        // Copies of the start, which stays in the cache.
        while (filled < bytes.Length)
        {
            var length = Math.Min(Math.Min(filled, 1 << 14), bytes.Length - filled);
            bytes[..length].CopyTo(bytes[filled..]);
            filled += length;
        }
    }

    /// <summary>The first touch of a large table's memory takes as long as solving it.</summary>
    private void ClearOnAllCores()
    {
        const int Piece = 1 << 19;
        Parallel.For(0, ((States - 1) / Piece) + 1, piece =>
            FillSteps(piece * Piece, Math.Min(Piece, States - (piece * Piece)), Never)
        );
    }

    private void FillSteps(int start, int length, ushort steps)
    {
        if (steps is 0 or Never)
        {
            FillBytes(MemoryMarshal.AsBytes(Steps.AsSpan(start, length)), (byte)steps);
        }
        else
        {
            Steps.AsSpan(start, length).Fill(steps);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint[] Plane(int word) => word == 0 ? wide! : higher[word - 1];

    private ModeSet WideSetAt(int state)
    {
        var words = Vector256<uint>.Zero;
        for (var word = 0; word < Words; word++)
        {
            words = words.WithElement(word, Plane(word)[state]);
        }

        return ModeSet.Of(words);
    }

    private static int Leading(ReadOnlySpan<char> values) => Until(values.IndexOfAnyExcept(values[0]), values.Length);

    private static int Leading(ReadOnlySpan<byte> values) => Until(values.IndexOfAnyExcept(values[0]), values.Length);

    private static int Leading(ReadOnlySpan<uint> values) => Until(values.IndexOfAnyExcept(values[0]), values.Length);

    private static int Until(int found, int length) => found < 0 ? length : found;
}
