using System.Runtime.Intrinsics;
using HilSupervisor.Synthesis.PwmModel;
using static HilSupervisor.Synthesis.PwmSets.Compass;

namespace HilSupervisor.Synthesis.PwmSets;

/// <summary>A convex set, as how far it reaches along each normal of the <see cref="Compass"/>. </summary>
internal sealed class Polygon(double[] reach)
{
    public static Polygon Origin => new(new double[Count]);

    public double[] Reach => reach;

    /// <summary>
    /// The latest period that was run from it, which a set that is closed under stalls is asked for twice.
    /// </summary>
    public (CycleModel? Model, Passage? Passage) Memo { get; set; }

    public Patch Extent => new(new(-reach[Count / 2], reach[0]), new(-reach[3 * Count / 4], reach[Count / 4]));

    /// <summary>The reach of an empty set, to be widened in place.</summary>
    public static double[] Nothing()
    {
        var reach = new double[Count];
        reach.AsSpan().Fill(double.NegativeInfinity);
        return reach;
    }

    /// <summary>Every sum of a member and a point of the patch.</summary>
    public Polygon Plus(in Patch patch)
    {
        var sum = new double[Count];
        for (var k = 0; k < Count; k += Stride)
        {
            (reach.At(k) + Most(patch.I, I.At(k)) + Most(patch.V, V.At(k))).CopyTo(sum, k);
        }

        return new(sum);
    }

    /// <summary>Everything within a distance of it.</summary>
    public Polygon Grow(double distance)
    {
        var grown = new double[Count];
        for (var k = 0; k < Count; k += Stride)
        {
            (reach.At(k) + Vector512.Create(distance)).CopyTo(grown, k);
        }

        return new(grown);
    }

    /// <summary>Every sum of a member of each.</summary>
    public Polygon Plus(Polygon other)
    {
        var sum = new double[Count];
        for (var k = 0; k < Count; k += Stride)
        {
            (reach.At(k) + other.Reach.At(k)).CopyTo(sum, k);
        }

        return new(sum);
    }

    public Polygon Scale(double factor)
    {
        var scaled = new double[Count];
        for (var k = 0; k < Count; k += Stride)
        {
            (factor * reach.At(k)).CopyTo(scaled, k);
        }

        return new(scaled);
    }

    public Polygon Opposite() => new([.. reach.AsSpan(Count / 2), .. reach.AsSpan(0, Count / 2)]);

    public Polygon Hull(Polygon? other)
    {
        if (other is null)
        {
            return this;
        }

        var hull = new double[Count];
        for (var k = 0; k < Count; k += Stride)
        {
            Vector512.MaxNative(reach.At(k), other.Reach.At(k)).CopyTo(hull, k);
        }

        return new(hull);
    }

    /// <summary>How far it sticks out of another; zero or less when it is inside.</summary>
    public double Beyond(Polygon other)
    {
        var most = Vector512.Create(double.NegativeInfinity);
        for (var k = 0; k < Count; k += Stride)
        {
            most = Vector512.MaxNative(most, reach.At(k) - other.Reach.At(k));
        }

        return most.Largest();
    }
}
