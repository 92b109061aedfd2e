using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using HilSupervisor.Core;
using HilSupervisor.Core.Controllers;
using HilSupervisor.Core.Numerics;
using HilSupervisor.Core.Sets;

namespace HilSupervisor.Synthesis.Games;

/// <summary>A set of grid points, one bit each. Rows run along the first axis and start on a word.</summary>
internal sealed class StateSet
{
    public const int WordBits = 32;

    // An unaligned 64-bit read always holds this many bits past any start bit.
    private const int BitsPerRead = 56;

    private readonly Grid grid;
    private readonly GridLanes lanes;
    private readonly long rowBytes,
        planeBytes,
        cubeBytes;

    public StateSet(Grid grid)
    {
        this.grid = grid;
        lanes = grid.InLanes;
        WordsPerRow = (grid.Counts[0] + WordBits - 1) / WordBits;
        Words = new uint[((long)WordsPerRow * (grid.Size / grid.Counts[0])) + 2];
        rowBytes = WordsPerRow * sizeof(uint);
        planeBytes = rowBytes * (grid.Dimension > 1 ? grid.Counts[1] : 1);
        cubeBytes = planeBytes * (grid.Dimension > 2 ? grid.Counts[2] : 1);
    }

    public uint[] Words { get; }

    public int WordsPerRow { get; }

    public bool IsEmpty => !MemoryMarshal.AsBytes(Words.AsSpan()).ContainsAnyExcept((byte)0);

    /// <summary>
    /// The points in <paramref name="outer"/> and in none of the holes, all given as ranges of indices.
    /// </summary>
    public static StateSet Of(Grid grid, LaneBox outer, params IEnumerable<LaneBox> holes)
    {
        var set = new StateSet(grid);
        set.Paint(outer, member: true);
        foreach (var hole in holes)
        {
            set.Paint(hole, member: false);
        }

        return set;
    }

    /// <summary>
    /// The points that are in a region together with all that lies within a radius of them. A negative radius gives
    /// at least those that are so near to it.
    /// </summary>
    public static StateSet Inside(Grid grid, Region region, Vector256<double> radius)
    {
        var set = new StateSet(grid);
        void Paint(Box box, Vector256<double> inset, bool member)
        {
            var edges = LaneBox.From(box);
            set.Paint(set.lanes.IndicesWithin(new LaneBox(edges.Lower + inset, edges.Upper - inset)), member);
        }

        Paint(region.Bounds, radius, member: true);
        foreach (var hole in region.Holes)
        {
            Paint(hole, -radius, member: false);
        }

        return set;
    }

    public bool Includes(StateSet other) => other.Common(this).Words.AsSpan().SequenceEqual(other.Words);

    public StateSet Common(StateSet other)
    {
        var common = Copy();
        for (var word = 0; word < Words.Length; word++)
        {
            common.Words[word] &= other.Words[word];
        }

        return common;
    }

    /// <summary>The first index in a row, from one on, that is a member or is not; else the row's length.</summary>
    public int Next(int row, int from, bool member)
    {
        var mask = uint.MaxValue << (from % WordBits);
        for (var word = from / WordBits; word < WordsPerRow; word++)
        {
            var bits = Words[(row * WordsPerRow) + word];
            var found = (member ? bits : ~bits) & mask;
            if (found != 0)
            {
                return (word * WordBits) + BitOperations.TrailingZeroCount(found);
            }

            mask = uint.MaxValue;
        }

        return grid.Counts[0];
    }

    public StateSet Copy()
    {
        var copy = new StateSet(grid);
        Words.CopyTo(copy.Words, 0);
        return copy;
    }

    /// <summary>Whether a point is a member. The indices must be whole and on the grid.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Contains(Vector256<double> index)
    {
        var at = Lanes.ToWhole(index);
        return (
                (
                    Read((at[0] >> 3) + (at[1] * rowBytes) + (at[2] * planeBytes) + (at[3] * cubeBytes))
                    >> (int)(at[0] & 7)
                ) & 1
            ) != 0;
    }

    /// <summary>Whether every point in a range of whole indices is on the grid and a member.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool ContainsAll(Vector256<double> lower, Vector256<double> upper) =>
        Vector256.GreaterThanOrEqualAll(lower, Vector256<double>.Zero)
        && Vector256.LessThanOrEqualAll(upper, lanes.LastIndex)
        && IsUniform(Lanes.ToWhole(lower), Lanes.ToWhole(upper), ulong.MaxValue);

    /// <summary>Whether some point in a range of whole indices, which may reach past the grid, is a member.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool ContainsAny(Vector256<double> lower, Vector256<double> upper)
    {
        // Written so that a NaN bound becomes the grid's own.
        lower = Vector256.ConditionalSelect(
            Vector256.GreaterThan(lower, Vector256<double>.Zero),
            lower,
            Vector256<double>.Zero
        );
        upper = Vector256.ConditionalSelect(Vector256.LessThan(upper, lanes.LastIndex), upper, lanes.LastIndex);
        return Vector256.LessThanOrEqualAll(lower, upper) && !IsUniform(Lanes.ToWhole(lower), Lanes.ToWhole(upper), 0);
    }

    /// <summary>
    /// <see cref="ContainsAll"/> for up to 32 ranges at once. Bit k stands for the range moved k points along the
    /// first axis.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint WhichShiftsAreInside(Vector256<double> lower, Vector256<double> upper, uint shifts)
    {
        var least = Vector256.CreateScalar(1.0 - WordBits);
        if (!Vector256.GreaterThanOrEqualAll(lower, least) || !Vector256.LessThanOrEqualAll(upper, lanes.LastIndex))
        {
            return 0;
        }

        var from = Lanes.ToWhole(lower);
        var to = Lanes.ToWhole(upper);
        shifts &= uint.MaxValue << (int)Math.Max(0, -from[0]);
        shifts &= uint.MaxValue >> (int)Math.Max(0, to[0] + WordBits - grid.Counts[0]);
        for (var cube = from[3]; cube <= to[3] && shifts != 0; cube++)
        {
            for (var plane = from[2]; plane <= to[2] && shifts != 0; plane++)
            {
                for (var y = from[1]; y <= to[1] && shifts != 0; y++)
                {
                    var row = (y * rowBytes) + (plane * planeBytes) + (cube * cubeBytes);
                    for (var x = from[0]; x <= to[0] && shifts != 0; x++)
                    {
                        shifts &= (uint)(x < 0 ? Read(row) << (int)-x : Read(row + (x >> 3)) >> (int)(x & 7));
                    }
                }
            }
        }

        return shifts;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsUniform(Vector256<long> lower, Vector256<long> upper, ulong expected)
    {
        var rows = upper[1] - lower[1];
        for (var cube = lower[3]; cube <= upper[3]; cube++)
        {
            for (var plane = lower[2]; plane <= upper[2]; plane++)
            {
                for (var x = lower[0]; x <= upper[0]; x += BitsPerRead)
                {
                    var mask = ((2UL << (int)Math.Min(upper[0] - x, BitsPerRead - 1)) - 1) << (int)(x & 7);
                    var at = (x >> 3) + (lower[1] * rowBytes) + (plane * planeBytes) + (cube * cubeBytes);

                    // From the far row inward: a boundary that cuts the box nearly always shows in an outer row.
                    var wrong = Read(at) ^ expected;
                    for (var row = rows; (wrong & mask) == 0 && row > 0; row--)
                    {
                        wrong = Read(at + (row * rowBytes)) ^ expected;
                    }

                    if ((wrong & mask) != 0)
                    {
                        return false;
                    }
                }
            }
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong Read(long offset)
    {
        var bits = Unsafe.ReadUnaligned<ulong>(
            ref Unsafe.Add(ref Unsafe.As<uint, byte>(ref MemoryMarshal.GetArrayDataReference(Words)), (nint)offset)
        );
        return BitConverter.IsLittleEndian
            ? bits
            : throw new PlatformNotSupportedException("Synthesis needs a little-endian processor.");
    }

    private void Paint(LaneBox range, bool member)
    {
        var from = (int)Math.Clamp(range.Lower[0], 0, grid.Counts[0]);
        var to = (int)Math.Clamp(range.Upper[0], -1, grid.Counts[0] - 1);
        for (var row = 0; from <= to && row < grid.Size / grid.Counts[0]; row++)
        {
            var inRange = true;
            for (var axis = 1; axis < grid.Dimension; axis++)
            {
                var index = grid.IndexOn(axis, row * grid.Counts[0]);
                inRange &= index >= range.Lower[axis] && index <= range.Upper[axis];
            }

            for (var word = from / WordBits; inRange && word <= to / WordBits; word++)
            {
                var bits =
                    (uint.MaxValue << Math.Max(from - (word * WordBits), 0))
                    & (uint.MaxValue >> Math.Max((word * WordBits) + WordBits - 1 - to, 0));
                ref var stored = ref Words[(row * WordsPerRow) + word];
                stored = member ? stored | bits : stored & ~bits;
            }
        }
    }
}
