using System.Runtime.CompilerServices;
using HilSupervisor.Core.Numerics;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>A box of scaled states: current from left to right, voltage from bottom to top.</summary>
internal readonly record struct Rect(double Left, double Right, double Bottom, double Top)
{
    public static Rect Nothing =>
        new(double.PositiveInfinity, double.NegativeInfinity, double.PositiveInfinity, double.NegativeInfinity);

    public Interval I => new(Left, Right);

    public Interval V => new(Bottom, Top);

    public double Wide => Math.Max(-Left, Right);

    public double Tall => Math.Max(-Bottom, Top);

    public double Length => Math.Sqrt((Wide * Wide) + (Tall * Tall));

    public static Rect operator +(in Rect a, in Rect b) =>
        new(a.Left + b.Left, a.Right + b.Right, a.Bottom + b.Bottom, a.Top + b.Top);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Rect operator |(in Rect a, in Rect b) =>
        new(Math.Min(a.Left, b.Left), Math.Max(a.Right, b.Right), Math.Min(a.Bottom, b.Bottom), Math.Max(a.Top, b.Top));

    public static Rect operator -(in Rect a) => new(-a.Right, -a.Left, -a.Top, -a.Bottom);

    public static Rect Of(Interval i, Interval v) => new(i.Lower, i.Upper, v.Lower, v.Upper);

    public static Rect Of(Jet[] state) => Of(state[0].Bounds, state[1].Bounds);

    public static Rect Around(double i, double v) => new(-i, i, -v, v);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Rect Grown(double by) => new(Left - by, Right + by, Bottom - by, Top + by);

    public Rect Through(Jet[] m) => Through(Array.ConvertAll(m, entry => entry.Bounds));

    public Rect Through(Interval[] m) => Of((m[0] * I) + (m[1] * V), (m[2] * I) + (m[3] * V));
}
