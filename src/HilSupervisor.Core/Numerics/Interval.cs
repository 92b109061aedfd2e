namespace HilSupervisor.Core.Numerics;

/// <summary>A closed interval whose arithmetic rounds outward, so the true result always lies inside.</summary>
internal readonly record struct Interval(double Lower, double Upper)
{
    public double Middle => (Lower / 2) + (Upper / 2);

    /// <summary>An upper bound on the distance from <see cref="Middle"/> to any member.</summary>
    public double Radius => Lower == Upper ? 0 : Math.BitIncrement(Math.Max(Upper - Middle, Middle - Lower));

    public double Magnitude => Math.Max(Math.Abs(Lower), Math.Abs(Upper));

    // Zeros stay exact: widened, they would fill sparse matrices with slow subnormal numbers.
    private bool IsZero => Lower == 0 && Upper == 0;

    // Written out, since the default comparer of doubles is compiled at run time.
    public bool Equals(Interval other) => Lower.Equals(other.Lower) && Upper.Equals(other.Upper);

    public override int GetHashCode() => HashCode.Combine(Lower, Upper);

    public static implicit operator Interval(double value) => new(value, value);

    public static Interval operator -(Interval a) => new(-a.Upper, -a.Lower);

    public static Interval operator +(Interval a, Interval b) =>
        a.IsZero ? b
        : b.IsZero ? a
        : Outward(a.Lower + b.Lower, a.Upper + b.Upper);

    public static Interval operator -(Interval a, Interval b) => a + -b;

    public static Interval operator *(Interval a, Interval b) =>
        a.IsZero || b.IsZero ? 0 : Hull(a.Lower * b.Lower, a.Lower * b.Upper, a.Upper * b.Lower, a.Upper * b.Upper);

    public static Interval operator /(Interval a, Interval b) =>
        b.Lower <= 0 && b.Upper >= 0 ? new(double.NegativeInfinity, double.PositiveInfinity)
        : a.IsZero ? 0
        : Hull(a.Lower / b.Lower, a.Lower / b.Upper, a.Upper / b.Lower, a.Upper / b.Upper);

    public static Interval PlusOrMinus(double radius) => new(-radius, radius);

    /// <summary>The values within a fraction of <paramref name="value"/>.</summary>
    public static Interval Within(double value, double fraction) => value + (value * PlusOrMinus(fraction));

    /// <summary>The least interval that holds both.</summary>
    public Interval Join(Interval other) => new(Math.Min(Lower, other.Lower), Math.Max(Upper, other.Upper));

    public bool Overlaps(Interval other) => !(Lower > other.Upper || Upper < other.Lower);

    /// <summary>What is in both, of two that overlap.</summary>
    public Interval Within(Interval other) =>
        new(Math.Clamp(Lower, other.Lower, other.Upper), Math.Clamp(Upper, other.Lower, other.Upper));

    private static Interval Hull(double a, double b, double c, double d) =>
        Outward(Math.Min(Math.Min(a, b), Math.Min(c, d)), Math.Max(Math.Max(a, b), Math.Max(c, d)));

    private static Interval Outward(double lower, double upper) =>
        new(Math.BitDecrement(lower), Math.BitIncrement(upper));
}
