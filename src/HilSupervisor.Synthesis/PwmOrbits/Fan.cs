using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using HilSupervisor.Core.Numerics;
using HilSupervisor.Synthesis.PwmModel;
using HilSupervisor.Synthesis.PwmSets;
using static HilSupervisor.Synthesis.PwmSets.Compass;

namespace HilSupervisor.Synthesis.PwmOrbits;

/// <summary>
/// Some cycles, each of which is any one of a family of linear maps. It keeps where they can take each normal of the
/// <see cref="Compass"/>, and any other point is a sum of two of those. Not thread-safe.
/// </summary>
internal sealed class Fan
{
    private const int Row = (Count / Stride) + 1;
    private const int MostRounds = 400;
    private const int MostCycles = 20_000;

    private readonly double pad;
    private readonly MovingPolygon set;
    private readonly Passage noise;
    private readonly Passage[] rays = new Passage[Count / 2];

    // Per normal, the ray's end and then its valleys. The last row repeats the first.
    private readonly Vector512<double>[] rows = new Vector512<double>[Row * (Count + 1)];

    /// <param name="ray">Of a normal in the upper half. Its opposite goes the opposite way.</param>
    /// <param name="noise">Where the disturbances take a run from zero.</param>
    /// <param name="pad">For rounding.</param>
    /// <param name="set">Room to work in.</param>
    private Fan(Func<int, Passage> ray, Passage noise, double pad, MovingPolygon set)
    {
        this.noise = noise;
        this.pad = pad;
        this.set = set;
        for (var k = 0; k < Count / 2; k++)
        {
            var (end, valleys, _) = rays[k] = ray(k);
            Fill(k, rays[k]);
            Fill(k + (Count / 2), new(end.Opposite(), new(-valleys.I, -valleys.V), null));
        }

        Fill(Count, rays[0]);
    }

    /// <summary>Any number of times this one, or none.</summary>
    public Fan Repeated =>
        field ??= new(
            k => Close(Polygon.Origin.Plus(new Patch(I[k], V[k])), Polygon.Origin),
            IsNoiseLasting ? noise : Close(Polygon.Origin, noise.End),
            pad,
            set
        )
        {
            IsNoiseLasting = IsNoiseLasting,
        };

    /// <summary>The cycles that it took to bound the noise.</summary>
    public int Steps { get; private set; }

    /// <summary>A bound on the length of what the disturbances add.</summary>
    public double NoiseLength => noise.Valleys.Length;

    /// <summary>
    /// No cycle takes a run out of the noise's set, so only what a point has beyond it need be mapped.
    /// </summary>
    private bool IsNoiseLasting { get; init; }

    /// <summary>Cycles that conduct, or in which the diode wipes out a difference in current.</summary>
    /// <param name="cycle">The first kind.</param>
    /// <param name="kept">The most of a difference in voltage that the second kind leaves.</param>
    /// <param name="cycles">How many.</param>
    public static Fan Of(CycleModel cycle, double kept, int cycles)
    {
        var noise = new Passage(Polygon.Origin.Plus(cycle.Noise), cycle.Noise, null);
        var one = new Fan(k => Once(cycle, kept, I[k], V[k]), noise, cycle.Piece.Pad, new());
        var fan = one;
        for (var bit = int.Log2(cycles) - 1; bit >= 0; bit--)
        {
            fan = fan.Then(fan);
            fan = (cycles >> bit) % 2 == 1 ? fan.Then(one) : fan;
        }

        // Added anew in each period, the noise would be rung up by one kind of cycle and kept by the other.
        return !cycle.Piece.Problem.Tolerances.IsExact && one.LastingNoise() is { } lasting
            ? new(k => fan.rays[k], lasting, fan.pad, fan.set) { IsNoiseLasting = true, Steps = one.Steps }
            : fan;
    }

    /// <summary>Widens a hull to take in where some points end, disturbances included.</summary>
    /// <param name="points">Their hull holds the set.</param>
    /// <param name="orbit">The voltage at which e is zero, in the points and in the hull.</param>
    /// <param name="hull">A polygon's reach.</param>
    /// <returns>Holds e at every valley.</returns>
    public Patch Take(Points points, double orbit, double[] hull) => Take(points, orbit, noise, hull);

    /// <summary>Turns to the two normals that a point lies between, and gives its share of each.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (double First, double Second) Split(double i, double v, ref int sector)
    {
        while (true)
        {
            var next = (sector + 1) & (Count - 1);
            var second = (I[sector] * v) - (V[sector] * i);
            var first = (V[next] * i) - (I[next] * v);
            if (!(first < 0 || second < 0))
            {
                return (first * (1 / Sine), second * (1 / Sine));
            }

            sector = second < 0 ? (sector - 1) & (Count - 1) : next;
        }
    }

    private static Passage Once(CycleModel cycle, double kept, double i, double v)
    {
        var moved = cycle.Map * new FormPair(i, v);
        var reach = new double[Count];
        for (var k = 0; k < Count; k++)
        {
            reach[k] = ((I[k] * moved.I) + (V[k] * moved.V)).Upper;
        }

        // After the diode lets go, the voltage can start a new difference in current.
        var turn = new Interval(0, cycle.Turn);
        var wiped = new Patch(-(turn * ((turn * i) + v)), (turn * i) + (new Interval(cycle.Retention.Lower, kept) * v));
        var end = new Polygon(reach).Hull(Polygon.Origin.Plus(wiped));
        return new(end, end.Extent.Hull(new(i, v)), null);
    }

    private Patch Take(Points points, double orbit, Passage? plus, double[] hull)
    {
        var a = Vector512.Create(double.NegativeInfinity);
        var (b, c, d, box) = (a, a, a, a);
        var sector = 0;
        for (var point = 0; point < points.Count; point++)
        {
            var beyond =
                IsNoiseLasting && plus is not null ? ShareBeyondNoise(points.I[point], points.V[point] - orbit) : 1;
            var (first, second) = Split(beyond * points.I[point], beyond * (points.V[point] - orbit), ref sector);
            var row = rows.AsSpan(Row * sector, 2 * Row);
            a = Vector512.MaxNative(a, (first * row[0]) + (second * row[Row]));
            b = Vector512.MaxNative(b, (first * row[1]) + (second * row[Row + 1]));
            c = Vector512.MaxNative(c, (first * row[2]) + (second * row[Row + 2]));
            d = Vector512.MaxNative(d, (first * row[3]) + (second * row[Row + 3]));
            box = Vector512.MaxNative(box, (first * row[4]) + (second * row[Row + 4]));
        }

        ReadOnlySpan<Vector512<double>> ends = [a, b, c, d];
        for (var k = 0; k < Count; k += Stride)
        {
            var more = (plus?.End.Reach.At(k) ?? Vector512<double>.Zero) + Vector512.Create(pad);
            Vector512.MaxNative(ends[k / Stride] + (orbit * V.At(k)) + more, hull.At(k)).CopyTo(hull, k);
        }

        var (i, v) = (plus?.Valleys ?? default).Widen(pad, pad);
        return new(new(i.Lower - box[0], i.Upper + box[1]), new(v.Lower - box[2], v.Upper + box[3]));
    }

    private Passage Take(Polygon start, Passage? plus)
    {
        var end = Polygon.Nothing();
        set.Load(start);
        var valleys = Take(set.Corners, 0, plus, end);
        return new(new(end), valleys, null);
    }

    private double ShareBeyondNoise(double i, double v)
    {
        var times = Vector512<double>.One;
        for (var k = 0; k < Count; k += Stride)
        {
            times = Vector512.MaxNative(times, ((i * I.At(k)) + (v * V.At(k))) / noise.End.Reach.At(k));
        }

        return 1 - (1 / times.Largest());
    }

    /// <summary>A set that this fan and its noise keep within itself; null if none is found.</summary>
    private Passage? LastingNoise()
    {
        // A little more noise reaches such a set in a finite time.
        var more = noise.End.Scale(1.2);
        var lasting = more;
        for (var cycle = 0; cycle < MostCycles; cycle++)
        {
            Steps++;
            var image = Take(lasting, null).End;
            if (image.Plus(noise.End).Beyond(lasting) <= 0)
            {
                return new(lasting, lasting.Extent, null);
            }

            lasting = lasting.Hull(image.Plus(more));
        }

        return null;
    }

    private void Fill(int row, Passage ray)
    {
        for (var k = 0; k < Count; k += Stride)
        {
            rows[(Row * row) + (k / Stride)] = ray.End.Reach.At(k);
        }

        var (i, v) = ray.Valleys;
        rows[(Row * row) + Row - 1] = Vector512.Create(-i.Lower, i.Upper, -v.Lower, v.Upper, 0, 0, 0, 0);
    }

    private Fan Then(Fan next)
    {
        Passage Onward(Passage sofar, Passage? plus)
        {
            var onward = next.Take(sofar.End, plus);
            return onward with { Valleys = onward.Valleys.Hull(sofar.Valleys) };
        }

        return new(k => Onward(rays[k], null), Onward(noise, next.noise), pad, set);
    }

    /// <summary>A set around a start and zero, which this fan and an offset keep within itself.</summary>
    private Passage Close(Polygon start, Polygon offset)
    {
        var closed = start.Hull(Polygon.Origin);
        for (var round = 0; round < MostRounds; round++)
        {
            var image = Take(closed, null).End.Plus(offset);
            if (image.Beyond(closed) <= 0)
            {
                return new(closed, closed.Extent, null);
            }

            closed = closed.Hull(image.Grow(0.003 * image.Extent.Length));
        }

        throw new UnprovedException("the sets do not close under a long stall");
    }
}
