using System.Collections.Immutable;
using HilSupervisor.Core.Numerics;

namespace HilSupervisor.Core;

/// <summary>An axis-aligned box that includes its boundary. Immutable.</summary>
public sealed class Box
{
    /// <summary>Creates a box from its two extreme corners, which must be finite.</summary>
    public Box(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        Lower = [.. lower];
        Upper = [.. upper];
        if (lower.Length != upper.Length || !Numbers.AreFinite(lower) || !Numbers.AreFinite(upper))
        {
            throw new ArgumentException("A box needs two finite corners with the same number of coordinates.");
        }
    }

    /// <summary>The least value on each axis.</summary>
    public ImmutableArray<double> Lower { get; }

    /// <summary>The greatest value on each axis.</summary>
    public ImmutableArray<double> Upper { get; }

    internal int Dimension => Lower.Length;

    internal bool IsEmpty => !Numbers.AllIndices(Dimension, axis => Width(axis) >= 0);

    internal double Volume => Numbers.Product(Numbers.Of(Dimension, axis => Math.Max(0, Width(axis))));

    /// <summary>Whether the point is inside or on the boundary. False for NaN.</summary>
    public bool Contains(ReadOnlySpan<double> point) => Margin(point) >= 0;

    /// <inheritdoc/>
    public override string ToString() =>
        string.Join(
            " x ",
            Lower.Select((lower, axis) => FormattableString.Invariant($"[{lower:G6}, {Upper[axis]:G6}]"))
        );

    internal double Width(int axis) => Upper[axis] - Lower[axis];

    /// <summary>The largest absolute value on an axis.</summary>
    internal double Magnitude(int axis) => Math.Max(Math.Abs(Lower[axis]), Math.Abs(Upper[axis]));

    /// <summary>The distance to the nearest face, in that axis's unit: negative outside, NaN for NaN.</summary>
    internal double Margin(ReadOnlySpan<double> point)
    {
        var margin = double.PositiveInfinity;
        for (var k = 0; k < Dimension; k++)
        {
            margin = Math.Min(margin, Math.Min(point[k] - Lower[k], Upper[k] - point[k]));
        }

        return margin;
    }

    internal bool Contains(Box other) => Contains(other.Lower.AsSpan()) && Contains(other.Upper.AsSpan());

    internal bool Touches(Box other) =>
        Numbers.AllIndices(Dimension, axis => Lower[axis] <= other.Upper[axis] && other.Lower[axis] <= Upper[axis]);

    /// <summary>Moves each face outward, or inward for a negative distance.</summary>
    internal Box Grow(Func<int, double> distance) =>
        new(
            [.. Lower.Select((lower, axis) => lower - distance(axis))],
            [.. Upper.Select((upper, axis) => upper + distance(axis))]
        );
}
