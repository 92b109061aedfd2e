using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using HilSupervisor.Synthesis.PwmModel;
using static HilSupervisor.Synthesis.PwmSets.Compass;

namespace HilSupervisor.Synthesis.PwmSets;

/// <summary>
/// A polygon seen through a frame that the flow carries along. Its normals turn with it, so a linear step loses
/// nothing.
/// </summary>
internal sealed class MovingPolygon
{
    // Beyond these the normals bunch up, or rounding grows.
    private const double MostDistortion = 4;
    private const double LeastArea = 1e-3;

    // Entry k + 1 is for normal k; the two ends repeat their neighbours round the circle.
    private readonly double[] reach = new double[Count + 2];
    private readonly double[] next = new double[Count];
    private readonly Points slab = new();
    private Matrix2 frame;

    /// <summary>
    /// Where neighbouring sides meet. The set's boundary lies on this outline, even if a side is slack.
    /// </summary>
    public Points Corners { get; } = new() { Count = Count };

    public Patch Extent { get; private set; }

    public void Load(Polygon polygon)
    {
        frame = Matrix2.Identity;
        Take(polygon.Reach);
    }

    public void Load(Points points, double pad)
    {
        Begin();
        Include(points, default(Patch).Widen(pad, pad));
        Finish();
    }

    /// <summary>Becomes the part of a set whose voltage is between two bounds, if there is one.</summary>
    public bool LoadSlab(Polygon whole, double least, double most, double pad)
    {
        Load(whole);
        if (Slab(least - pad, most + pad).Count > 0)
        {
            Load(slab, pad);
        }

        return slab.Count > 0;
    }

    /// <summary>The points around the part of it whose voltage is between two bounds.</summary>
    public Points Slab(double least, double most)
    {
        slab.Cut(Corners, onVoltage: true, least, most);
        return slab;
    }

    public Polygon Save(double pad)
    {
        var saved = new double[Count];
        for (var k = 0; k < Count; k += Stride)
        {
            (Corners.ReachAlong(I.At(k), V.At(k)) + Vector512.Create(pad)).CopyTo(saved, k);
        }

        return new(saved);
    }

    /// <summary>Starts a new set. The old one stands until <see cref="Finish"/>.</summary>
    public void Begin() => Array.Fill(next, double.NegativeInfinity);

    /// <summary>Takes in each point plus a patch.</summary>
    public void Include(Points points, in Patch plus)
    {
        for (var k = 0; k < Count && points.Count > 0; k += Stride)
        {
            var normalI = I.At(k);
            var normalV = V.At(k);
            var most = points.ReachAlong(normalI, normalV) + Most(plus.I, normalI) + Most(plus.V, normalV);
            Vector512.MaxNative(most, next.At(k)).CopyTo(next, k);
        }
    }

    /// <summary>
    /// The frame starts afresh, since the diode leaves edges along the axes that a turned one would widen.
    /// </summary>
    public void Finish()
    {
        frame = Matrix2.Identity;
        Take(next);
    }

    /// <summary>A lower bound on the current after a hop.</summary>
    public double LeastCurrentAfter(Hop hop)
    {
        var m = hop.Nominal;
        var least = Vector512.Create(double.PositiveInfinity);
        for (var k = 0; k < Count; k += Stride)
        {
            var i = (m.II * Corners.I.At(k)) + (m.IV * Corners.V.At(k));
            var v = (m.VI * Corners.I.At(k)) + (m.VV * Corners.V.At(k));
            var doubt = (hop.StretchI * Vector512.Abs(i)) + ((hop.Turn + hop.Shear) * Vector512.Abs(v));
            least = Vector512.MinNative(least, i - doubt);
        }

        return least.Smallest() + hop.Offset.I.Lower;
    }

    /// <summary>
    /// The hop's uncertainty tilts each normal. While it stays between its neighbours, the reach along it is found at
    /// one end of its own side.
    /// </summary>
    public void Apply(Hop hop, double pad)
    {
        var moved = hop.Nominal * frame;
        if (!CanCarry(moved, hop))
        {
            Load(Corners, pad);
            moved = hop.Nominal;
            if (!(hop.Spread * moved.Condition < 0.99 * Sine))
            {
                throw new UnprovedException("the parts are too far apart for one model");
            }
        }

        frame = moved;
        var scale = 1 / frame.Determinant;
        var offset = hop.Calm;
        for (var k = 0; k < Count; k += Stride)
        {
            var (normalI, normalV) = Normals(k, scale);
            var own = reach.At(k + 1);
            var ahead = Corner(k, own, (reach.At(k + 2) - (Cosine * own)) * (1 / Sine));
            var behind = Corner(k, own, ((Cosine * own) - reach.At(k)) * (1 / Sine));
            var doubt = Vector512.MaxNative(Doubt(hop, normalI, normalV, ahead), Doubt(hop, normalI, normalV, behind));
            foreach (var (i, v) in hop.Gusts)
            {
                doubt += Vector512.Abs((i * normalI) + (v * normalV));
            }

            (own + doubt + Most(offset.I, normalI) + Most(offset.V, normalV)).CopyTo(next, k);
        }

        Take(next);
    }

    private static bool CanCarry(in Matrix2 moved, Hop hop)
    {
        // The distortion k is the larger root of k + 1 / k = squares / area, which rises with k.
        var most = hop.Spread * MostDistortion < 0.99 * Sine ? MostDistortion : 0.99 * Sine / hop.Spread;
        var area = moved.Determinant;
        return most > 1 && area > LeastArea && moved.Squares * most < ((most * most) + 1) * area;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> Doubt(
        Hop hop,
        Vector512<double> normalI,
        Vector512<double> normalV,
        (Vector512<double> I, Vector512<double> V) corner
    ) =>
        (hop.Turn * Vector512.Abs((normalV * corner.I) - (normalI * corner.V)))
        + (hop.Shear * Vector512.Abs((normalV * corner.I) + (normalI * corner.V)))
        + (hop.StretchI * Vector512.Abs(normalI * corner.I))
        + (hop.StretchV * Vector512.Abs(normalV * corner.V));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (Vector512<double> I, Vector512<double> V) Normals(int k, double scale) =>
        (
            (scale * frame.VV * I.At(k)) - (scale * frame.VI * V.At(k)),
            (scale * frame.II * V.At(k)) - (scale * frame.IV * I.At(k))
        );

    /// <summary>The point of each side that lies a distance along it from the foot of its normal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (Vector512<double> I, Vector512<double> V) Corner(int k, Vector512<double> own, Vector512<double> along)
    {
        var i = (own * I.At(k)) - (along * V.At(k));
        var v = (own * V.At(k)) + (along * I.At(k));
        return ((frame.II * i) + (frame.IV * v), (frame.VI * i) + (frame.VV * v));
    }

    private void Take(double[] values)
    {
        for (var k = 0; k < Count; k += Stride)
        {
            values.At(k).CopyTo(reach, k + 1);
        }

        reach[0] = values[Count - 1];
        reach[Count + 1] = values[0];
        var leastI = Vector512.Create(double.PositiveInfinity);
        var leastV = leastI;
        var mostI = -leastI;
        var mostV = mostI;
        for (var k = 0; k < Count; k += Stride)
        {
            var own = values.At(k);
            var (i, v) = Corner(k, own, (reach.At(k + 2) - (Cosine * own)) * (1 / Sine));
            i.CopyTo(Corners.I, k);
            v.CopyTo(Corners.V, k);
            leastI = Vector512.MinNative(leastI, i);
            leastV = Vector512.MinNative(leastV, v);
            mostI = Vector512.MaxNative(mostI, i);
            mostV = Vector512.MaxNative(mostV, v);
        }

        Extent = new(new(leastI.Smallest(), mostI.Largest()), new(leastV.Smallest(), mostV.Largest()));
    }
}
