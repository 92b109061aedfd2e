using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static HilSupervisor.Synthesis.PwmCheck.Supports;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>
/// A convex set as lines x i + y v = h, which the flow carries along, and the posts where neighbours cross.
/// </summary>
internal sealed class Fence(double rounding)
{
    // The last entry of each repeats the first. Post k + 1 joins lines k and k + 1.
    private readonly double[] x = new double[Sides + 1];
    private readonly double[] y = new double[Sides + 1];
    private readonly double[] h = new double[Sides + 1];
    private readonly double[] postI = new double[Sides + 1];
    private readonly double[] postV = new double[Sides + 1];
    private readonly (double I, double V)[] kept = new (double, double)[3 * Sides];

    public Rect Box { get; private set; }

    public ReadOnlySpan<(double I, double V)> Posts =>
        Between(onVoltage: false, double.NegativeInfinity, double.PositiveInfinity);

    public ReadOnlySpan<double> Currents => postI.AsSpan(1);

    public ReadOnlySpan<double> Voltages => postV.AsSpan(1);

    public void Build(double[] set)
    {
        X.CopyTo(x, 0);
        Y.CopyTo(y, 0);
        set.CopyTo(h, 0);
        SetPosts();
    }

    public double[] Measure() => Measure(Posts);

    public double[] Measure(ReadOnlySpan<(double I, double V)> points)
    {
        var set = Empty();
        Cover(set, points, Rect.Around(rounding, rounding));
        return set;
    }

    /// <summary>
    /// Points whose hull holds the part between two currents or voltages. They last until the next call.
    /// </summary>
    public ReadOnlySpan<(double I, double V)> Between(bool onVoltage, double low, double high)
    {
        var key = onVoltage ? postV : postI;
        var count = 0;

        // Bit k is for post k + 1.
        var under = 0u;
        var over = 0u;
        for (var k = 0; k < Sides; k += Width)
        {
            var keys = Vector512.Create(key, k + 1);
            under |= (uint)Vector512.LessThan(keys, Vector512.Create(low)).ExtractMostSignificantBits() << k;
            over |= (uint)Vector512.GreaterThan(keys, Vector512.Create(high)).ExtractMostSignificantBits() << k;
        }

        for (var rest = ~(under | over); rest != 0; rest &= rest - 1)
        {
            var k = BitOperations.TrailingZeroCount(rest) + 1;
            kept[count++] = (postI[k], postV[k]);
        }

        foreach (var (beyond, bound) in (ReadOnlySpan<(uint, double)>)[(under, low), (over, high)])
        {
            for (var rest = beyond ^ BitOperations.RotateLeft(beyond, 1); rest != 0; rest &= rest - 1)
            {
                var k = BitOperations.TrailingZeroCount(rest) + 1;
                kept[count++] = Along(k, (bound - key[k - 1]) / (key[k] - key[k - 1]));
            }
        }

        return kept.AsSpan(0, count);
    }

    /// <summary>The part of a set between two voltages; null for none.</summary>
    public double[]? Slab(double[] set, double low, double high)
    {
        if (BoxOf(set).Bottom >= low && BoxOf(set).Top <= high)
        {
            return set;
        }

        Build(set);
        var points = Between(onVoltage: true, low - rounding, high + rounding);
        return points.IsEmpty ? null : Measure(points);
    }

    public double LeftAfter(Stride stride)
    {
        var left = Vector512.Create(double.PositiveInfinity);
        for (var k = 0; k < Sides; k += Width)
        {
            var (i, v) = Post(stride, k);
            left = Vector512.MinNative(
                left,
                i - (Vector512.Abs(i) * stride.StretchI) - (Vector512.Abs(v) * (stride.Turn + stride.Shear))
            );
        }

        return -Top(-left) + stride.Offset.Left;
    }

    public void Carry(Stride stride)
    {
        if (!KeepsOrder(stride))
        {
            Build(Measure());
            if (!KeepsOrder(stride))
            {
                throw new Refutation("model", "the parts of one piece are too far apart");
            }
        }

        for (var k = 0; k < Sides; k += Width)
        {
            var (nx, ny) = Normal(stride, k);
            var doubt = Vector512.MaxNative(Doubt(stride, nx, ny, k), Doubt(stride, nx, ny, k + 1));
            foreach (var (i, v) in stride.Rods)
            {
                doubt += Vector512.Abs((nx * i) + (ny * v));
            }

            (Vector512.Create(h, k) + doubt + Reach(stride.Rest, nx, ny)).CopyTo(h, k);
            nx.CopyTo(x, k);
            ny.CopyTo(y, k);
        }

        SetPosts();
    }

    /// <summary>
    /// Each tilted normal must stay between its neighbours, and no two lines may come near to parallel.
    /// </summary>
    private bool KeepsOrder(Stride stride)
    {
        var sine = Math.Max(1.005 * stride.Tilt, 0.048);
        var keeps = true;
        for (var k = 0; k < Sides; k += Width)
        {
            var (ax, ay) = Normal(stride, k);
            var (bx, by) = Normal(stride, k + 1);
            var cross = (ax * by) - (ay * bx);
            var squares = ((ax * ax) + (ay * ay)) * ((bx * bx) + (by * by));
            keeps &= Vector512.GreaterThanAll(cross * Vector512.Abs(cross), squares * (sine * sine));
            keeps &= Vector512.LessThanAll(squares, Vector512.Create(1e8));
        }

        return keeps;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (Vector512<double> X, Vector512<double> Y) Normal(Stride s, int k)
    {
        var oldX = Vector512.Create(x, k) * (1 / s.Determinant);
        var oldY = Vector512.Create(y, k) * (1 / s.Determinant);
        return ((oldX * s.D) - (oldY * s.C), (oldY * s.A) - (oldX * s.B));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (Vector512<double> I, Vector512<double> V) Post(Stride s, int k)
    {
        var i = Vector512.Create(postI, k);
        var v = Vector512.Create(postV, k);
        return ((i * s.A) + (v * s.B), (i * s.C) + (v * s.D));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector512<double> Doubt(Stride s, Vector512<double> nx, Vector512<double> ny, int post)
    {
        var (i, v) = Post(s, post);
        return (Vector512.Abs((ny * i) - (nx * v)) * s.Turn)
            + (Vector512.Abs((ny * i) + (nx * v)) * s.Shear)
            + (Vector512.Abs(nx * i) * s.StretchI)
            + (Vector512.Abs(ny * v) * s.StretchV);
    }

    private (double, double) Along(int k, double share) =>
        (postI[k - 1] + (share * (postI[k] - postI[k - 1])), postV[k - 1] + (share * (postV[k] - postV[k - 1])));

    /// <summary>By Cramer's rule.</summary>
    private void SetPosts()
    {
        x[Sides] = x[0];
        y[Sides] = y[0];
        h[Sides] = h[0];
        var right = Vector512.Create(double.NegativeInfinity);
        var top = right;
        var left = right;
        var bottom = right;
        for (var k = 0; k < Sides; k += Width)
        {
            var ax = Vector512.Create(x, k);
            var ay = Vector512.Create(y, k);
            var ah = Vector512.Create(h, k);
            var bx = Vector512.Create(x, k + 1);
            var by = Vector512.Create(y, k + 1);
            var bh = Vector512.Create(h, k + 1);
            var scale = Vector512<double>.One / ((ax * by) - (ay * bx));
            var i = ((ah * by) - (ay * bh)) * scale;
            var v = ((ax * bh) - (ah * bx)) * scale;
            i.CopyTo(postI, k + 1);
            v.CopyTo(postV, k + 1);
            right = Vector512.MaxNative(right, i);
            left = Vector512.MaxNative(left, -i);
            top = Vector512.MaxNative(top, v);
            bottom = Vector512.MaxNative(bottom, -v);
        }

        postI[0] = postI[Sides];
        postV[0] = postV[Sides];
        Box = new(-Top(left), Top(right), -Top(bottom), Top(top));
    }
}
