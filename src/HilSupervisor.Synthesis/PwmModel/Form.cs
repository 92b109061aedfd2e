using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using HilSupervisor.Core.Numerics;

namespace HilSupervisor.Synthesis.PwmModel;

/// <summary>
/// A quantity that depends on the parts: it lies within <see cref="Rest"/> of Centre + Slopes . t, where each lane of t
/// is in [-1, 1] and says where one part lies in its piece. Every operation adds its rounding to the rest.
/// </summary>
internal readonly struct Form
{
    // 32 times the rounding of one operation.
    private const double Rounding = 1.0 / (1L << 48);

    public readonly Vector512<double> Slopes;
    public readonly double Centre;
    public readonly double Rest;
    private readonly double spread;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Form(double centre, Vector512<double> slopes, double rest)
    {
        Centre = centre;
        Slopes = slopes;
        Rest = rest;
        spread = Total(Vector512.Abs(slopes));
    }

    public double Radius => (spread + Rest) + (Rounding * Size);

    public double Lower => Centre - Radius;

    public double Upper => Centre + Radius;

    public double Magnitude => Math.Abs(Centre) + Radius;

    public Interval Range => new(Lower, Upper);

    private double Size => Math.Abs(Centre) + spread + Rest;

    /// <summary>Without its rest.</summary>
    public Form Plane => new(Centre, Slopes, 0);

    public static implicit operator Form(double value) => new(value, default, 0);

    public static Form operator -(in Form a) => new(-a.Centre, -a.Slopes, a.Rest);

    public static Form operator +(in Form a, in Form b) =>
        new(a.Centre + b.Centre, a.Slopes + b.Slopes, a.Rest + b.Rest + (Rounding * (a.Size + b.Size)));

    public static Form operator -(in Form a, in Form b) =>
        new(a.Centre - b.Centre, a.Slopes - b.Slopes, a.Rest + b.Rest + (Rounding * (a.Size + b.Size)));

    /// <summary>The factor may itself be off by a few roundings.</summary>
    public static Form operator *(double factor, in Form a) =>
        new(factor * a.Centre, factor * a.Slopes, Math.Abs(factor) * (a.Rest + (Rounding * a.Size)));

    public static Form operator *(in Form a, in Form b)
    {
        var rest =
            ((a.spread + a.Rest) * (b.spread + b.Rest))
            + (Math.Abs(a.Centre) * b.Rest)
            + (Math.Abs(b.Centre) * a.Rest)
            + (Rounding * a.Size * b.Size);
        return new(a.Centre * b.Centre, (a.Centre * b.Slopes) + (b.Centre * a.Slopes), rest);
    }

    public static Form Of(Interval values) => new(values.Middle, default, values.Radius);

    /// <summary>Adds the lanes in one fixed order, so that every processor rounds alike.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Total(Vector512<double> lanes)
    {
        var four = lanes.GetLower() + lanes.GetUpper();
        var two = four.GetLower() + four.GetUpper();
        return two[0] + two[1];
    }

    public Form Widen(double by) => new(Centre, Slopes, Rest + by);

    /// <summary>Of a positive quantity. With x = c (1 + u), 1 / x = (1 - u + u^2 / (1 + u)) / c.</summary>
    public Form Reciprocal()
    {
        var share = Radius / Centre;
        if (!(share >= 0 && share < 1))
        {
            return double.NaN;
        }

        var bend = share * share / (1 - share) / 2;
        var near = 1 - ((1 / Centre) * (this - Centre));
        return (1 / Centre) * (near + bend).Widen(bend * (1 + (Rounding / (1 - share))));
    }
}
