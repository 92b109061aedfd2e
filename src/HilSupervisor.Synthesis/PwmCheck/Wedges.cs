using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using HilSupervisor.Core.Numerics;
using static HilSupervisor.Synthesis.PwmCheck.Supports;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>
/// Any product of some linear maps, by what it can do to each of the fixed directions. A point lies in the wedge
/// between two of them, and its image in the same sum of theirs.
/// </summary>
internal sealed class Wedges
{
    // An image is a set, and then its box over all cycles on the way: left, right, bottom and top, all outward.
    private const int Size = Sides + Width;
    private static readonly double PerSine = 1 / Y[1];

    private readonly Fence fence;
    private readonly double rounding;
    private readonly double[] noise;
    private readonly double[][] images = new double[Sides + 1][];

    private Wedges(Func<int, double[]> imageOf, double[] noise, Fence fence, double rounding)
    {
        this.noise = noise;
        this.fence = fence;
        this.rounding = rounding;
        for (var k = 0; k < Sides / 2; k++)
        {
            var image = images[k] = imageOf(k);
            images[k + (Sides / 2)] = Image([.. image[(Sides / 2)..Sides], .. image[..(Sides / 2)]], -BoxIn(image));
        }

        images[Sides] = images[0];
    }

    /// <summary>Any power of it, the zeroth included.</summary>
    public Wedges Powers =>
        field ??= new(
            k => Trap(new(X[k], X[k], Y[k], Y[k]), new double[Size]),
            KeepsNoise ? noise : Trap(default, noise),
            fence,
            rounding
        )
        {
            KeepsNoise = KeepsNoise,
        };

    public double NoiseLength => BoxIn(noise).Length;

    /// <summary>Its noise is a set that no run leaves, so the share of a point that is inside it stays there.</summary>
    private bool KeepsNoise { get; init; }

    /// <summary>
    /// Cycles of which each conducts, or else forgets the current and keeps at most a share of the voltage.
    /// </summary>
    public static Wedges Of(Lap lap, double kept, int cycles)
    {
        var rounding = lap.Circuit.Rounding;
        var noise = Image(Shift(new double[Sides], lap.Noise), lap.Noise);
        Wedges? all = null;
        var power = new Wedges(k => Cycle(lap, kept, X[k], Y[k]), noise, new Fence(rounding), rounding);
        var lasting = lap.Circuit.Problem.Tolerances.IsExact ? null : power.AllNoise();
        for (; cycles > 1; cycles /= 2, power = power.After(power))
        {
            all = cycles % 2 == 0 ? all : all?.After(power) ?? power;
        }

        var period = all?.After(power) ?? power;
        return lasting is null
            ? period
            : new(k => period.images[k], lasting, period.fence, rounding) { KeepsNoise = true };
    }

    /// <summary>Widens a set to hold the images of some points, noise included.</summary>
    /// <param name="points">Their hull holds the start.</param>
    /// <param name="zero">The voltage that the maps leave in place.</param>
    /// <param name="set">To widen.</param>
    /// <returns>Around the distances at every valley.</returns>
    public Rect Cover(ReadOnlySpan<(double I, double V)> points, double zero, double[] set)
    {
        Span<double> image = stackalloc double[Size];
        Map(points, zero, noise, image);
        for (var k = 0; k < Sides; k += Width)
        {
            var moved = Vector512.Create<double>(image[k..]) + (Vector512.Create(Y, k) * zero);
            Vector512.Max(moved, Vector512.Create(set, k)).CopyTo(set, k);
        }

        return BoxIn(image);
    }

    private static Rect BoxIn(ReadOnlySpan<double> image) =>
        new(-image[Sides], image[Sides + 1], -image[Sides + 2], image[Sides + 3]);

    private static double[] Image(ReadOnlySpan<double> set, in Rect box) =>
        [.. set[..Sides], -box.Left, box.Right, -box.Bottom, box.Top, 0, 0, 0, 0];

    private static double[] Cycle(Lap lap, double kept, double i, double v)
    {
        var turned = new Interval(0, lap.Turn) * i;
        var blocked = Rect.Of(
            new Interval(-lap.Turn, 0) * (turned + v),
            turned + (v * new Interval(lap.Memory.Lower, kept))
        );
        var set = Shift(new double[Sides], blocked);
        var free = lap.Map.Of([i, v]);
        for (var k = 0; k < Sides; k++)
        {
            set[k] = Math.Max(set[k], ((free[0] * X[k]) + (free[1] * Y[k])).High);
        }

        return Image(set, BoxOf(set) | new Rect(i, i, v, v));
    }

    /// <summary>The last direction that a point is anticlockwise of.</summary>
    private static int WedgeOf(double i, double v)
    {
        var left = 0u;
        for (var k = 0; k < Sides; k += Width)
        {
            var isLeft = Vector512.GreaterThanOrEqual(Vector512.Create(X, k) * v, Vector512.Create(Y, k) * i);
            left |= (uint)isLeft.ExtractMostSignificantBits() << k;
        }

        return BitOperations.TrailingZeroCount(left & ~BitOperations.RotateRight(left, 1)) % Sides;
    }

    private void Map(ReadOnlySpan<(double I, double V)> points, double zero, double[] plus, Span<double> image)
    {
        var first = Vector512.Create(double.NegativeInfinity);
        var (second, third, fourth, box) = (first, first, first, first);
        var shrinks = KeepsNoise && plus == noise;
        foreach (var (current, voltage) in points)
        {
            var outside = shrinks ? 1 - ShareInNoise(current, voltage - zero) : 1;
            var i = outside * current;
            var v = outside * (voltage - zero);
            var k = WedgeOf(i, v);
            var after = (k + 1) % Sides;
            var a = ((Y[after] * i) - (X[after] * v)) * PerSine;
            var b = ((X[k] * v) - (Y[k] * i)) * PerSine;
            var one = MemoryMarshal.Cast<double, Vector512<double>>(images[k].AsSpan());
            var two = MemoryMarshal.Cast<double, Vector512<double>>(images[k + 1].AsSpan());
            box = Vector512.MaxNative(box, (one[4] * a) + (two[4] * b));
            first = Vector512.MaxNative(first, (one[0] * a) + (two[0] * b));
            second = Vector512.MaxNative(second, (one[1] * a) + (two[1] * b));
            third = Vector512.MaxNative(third, (one[2] * a) + (two[2] * b));
            fourth = Vector512.MaxNative(fourth, (one[3] * a) + (two[3] * b));
        }

        ReadOnlySpan<Vector512<double>> parts = [first, second, third, fourth, box];
        for (var k = 0; k < Size; k += Width)
        {
            (parts[k / Width] + Vector512.Create(plus, k) + Vector512.Create(rounding)).CopyTo(image[k..]);
        }
    }

    private double ShareInNoise(double i, double v)
    {
        var most = Vector512<double>.One;
        for (var k = 0; k < Sides; k += Width)
        {
            var reach = (Vector512.Create(X, k) * i) + (Vector512.Create(Y, k) * v);
            most = Vector512.Max(most, reach / Vector512.Create(noise, k));
        }

        return 1 / Top(most);
    }

    /// <summary>Holds whatever noise has ever done; null if no such set turns up.</summary>
    private double[]? AllNoise()
    {
        var louder = Array.ConvertAll(noise, reach => 1.2 * reach);
        var set = louder[..Sides];
        for (var cycle = 0; cycle < 20_000; cycle++)
        {
            var all = Image(set, BoxOf(set));
            if (Within(Onward(all, noise), set))
            {
                return all;
            }

            set = Join(set, Onward(all, louder));
        }

        return null;
    }

    /// <summary>Carries an image on, and keeps the box of its way so far.</summary>
    private double[] Onward(double[] before, double[] plus)
    {
        Span<double> image = stackalloc double[Size];
        fence.Build(before[..Sides]);
        Map(fence.Posts, 0, plus, image);
        return Image(image, BoxIn(image) | BoxIn(before));
    }

    private Wedges After(Wedges earlier)
    {
        var none = new double[Size];
        return new(k => Onward(earlier.images[k], none), Onward(earlier.noise, noise), fence, rounding);
    }

    /// <summary>A set that holds a box and zero, and its own image with something added.</summary>
    private double[] Trap(in Rect start, double[] plus)
    {
        var set = Join(new double[Sides], Shift(new double[Sides], start));
        for (var round = 0; round < 400; round++)
        {
            var image = Onward(Image(set, default), plus);
            if (Within(image, set))
            {
                return Image(set, BoxOf(set));
            }

            set = Join(set, Inflate(image, 0.003 * BoxOf(image).Length));
        }

        throw new Refutation("closure", "no bounded set holds a long stall");
    }
}
