using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>
/// Convex sets as arrays: how far each reaches in evenly spaced directions, the first along the current.
/// </summary>
internal static class Supports
{
    public const int Sides = 32;
    public const int Width = 8;

    public static readonly double[] X = [.. Enumerable.Range(0, Sides).Select(k => double.CosPi(2.0 * k / Sides))];
    public static readonly double[] Y = [.. Enumerable.Range(0, Sides).Select(k => double.SinPi(2.0 * k / Sides))];

    public static Rect BoxOf(double[] set) => new(-set[Sides / 2], set[0], -set[3 * Sides / 4], set[Sides / 4]);

    public static Vector512<double> Reach(in Rect box, Vector512<double> x, Vector512<double> y) =>
        Vector512.MaxNative(x * box.Left, x * box.Right) + Vector512.MaxNative(y * box.Bottom, y * box.Top);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Top(Vector512<double> lanes)
    {
        var half = Vector256.MaxNative(lanes.GetLower(), lanes.GetUpper());
        return double.MaxNative(double.MaxNative(half[0], half[1]), double.MaxNative(half[2], half[3]));
    }

    public static double[] Shift(double[] set, in Rect by)
    {
        var sum = new double[Sides];
        for (var k = 0; k < Sides; k += Width)
        {
            (Vector512.Create(set, k) + Reach(by, Vector512.Create(X, k), Vector512.Create(Y, k))).CopyTo(sum, k);
        }

        return sum;
    }

    public static double[] Empty()
    {
        var set = new double[Sides];
        set.AsSpan().Fill(double.NegativeInfinity);
        return set;
    }

    /// <summary>Widens a hull to hold a set that is shifted.</summary>
    public static void Absorb(double[] hull, double[] set, in Rect by)
    {
        for (var k = 0; k < Sides; k += Width)
        {
            var shifted = Vector512.Create(set, k) + Reach(by, Vector512.Create(X, k), Vector512.Create(Y, k));
            Vector512.Max(shifted, Vector512.Create(hull, k)).CopyTo(hull, k);
        }
    }

    public static double[] Inflate(double[] set, double by, double factor = 1)
    {
        var larger = new double[Sides];
        for (var k = 0; k < Sides; k += Width)
        {
            ((Vector512.Create(set, k) * factor) + Vector512.Create(by)).CopyTo(larger, k);
        }

        return larger;
    }

    public static double[] Join(double[]? a, double[] b)
    {
        var both = new double[Sides];
        for (var k = 0; k < Sides; k += Width)
        {
            Vector512.Max(Vector512.Create(a ?? b, k), Vector512.Create(b, k)).CopyTo(both, k);
        }

        return both;
    }

    /// <summary>Whether one set lies in another, or within a distance of it. False for NaN.</summary>
    public static bool Within(double[] inner, double[] outer, double distance = 0)
    {
        var inside = true;
        for (var k = 0; k < Sides; k += Width)
        {
            inside &= Vector512.LessThanOrEqualAll(
                Vector512.Create(inner, k),
                Vector512.Create(outer, k) + Vector512.Create(distance)
            );
        }

        return inside;
    }

    /// <summary>Widens a set to hold some points, each plus a box.</summary>
    public static void Cover(double[] set, ReadOnlySpan<(double I, double V)> points, in Rect plus)
    {
        for (var k = 0; k < Sides; k += 2 * Width)
        {
            var x = (Vector512.Create(X, k), Vector512.Create(X, k + Width));
            var y = (Vector512.Create(Y, k), Vector512.Create(Y, k + Width));
            var first = Vector512.Create(double.NegativeInfinity);
            var second = first;
            foreach (var (i, v) in points)
            {
                first = Vector512.MaxNative(first, (x.Item1 * i) + (y.Item1 * v));
                second = Vector512.MaxNative(second, (x.Item2 * i) + (y.Item2 * v));
            }

            Vector512.MaxNative(Vector512.Create(set, k), first + Reach(plus, x.Item1, y.Item1)).CopyTo(set, k);
            Vector512
                .MaxNative(Vector512.Create(set, k + Width), second + Reach(plus, x.Item2, y.Item2))
                .CopyTo(set, k + Width);
        }
    }
}
