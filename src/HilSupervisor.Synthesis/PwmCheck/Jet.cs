using System.Runtime.Intrinsics;
using HilSupervisor.Core.Numerics;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>
/// The checker's own first-order model of a quantity: a constant, a gradient over the parts scaled to [-1, 1], and a
/// bound on all else, rounding included.
/// </summary>
internal readonly struct Jet(double value, Vector512<double> gradient, double error)
{
    private const double Ulps = 4e-15;

    public double Value => value;

    public Vector512<double> Gradient => gradient;

    public double Error => error;

    /// <summary>The most by which it differs from its constant.</summary>
    public double Swing { get; } = (Vector512.Sum(Vector512.Abs(gradient)) + error) * (1 + Ulps);

    public double Size => Math.Abs(value) + Swing;

    public double Low => value - Swing - (Ulps * Size);

    public double High => value + Swing + (Ulps * Size);

    public Interval Bounds => new(Low, High);

    /// <summary>Its constant and gradient alone, as a definition.</summary>
    public Jet Plane => new(value, gradient, 0);

    public static implicit operator Jet(double exact) => new(exact, default, 0);

    public static Jet operator -(in Jet a) => new(-a.Value, -a.Gradient, a.Error);

    public static Jet operator +(in Jet a, in Jet b) =>
        new(a.Value + b.Value, a.Gradient + b.Gradient, a.Error + b.Error + (Ulps * (a.Size + b.Size)));

    public static Jet operator -(in Jet a, in Jet b) => a + -b;

    public static Jet operator *(in Jet a, in Jet b) =>
        new(
            a.Value * b.Value,
            (a.Gradient * b.Value) + (b.Gradient * a.Value),
            (a.Swing * b.Swing) + Math.Abs(a.Value * b.Error) + Math.Abs(b.Value * a.Error) + (Ulps * a.Size * b.Size)
        );

    public static Jet Over(Interval values) => new(values.Middle, default, values.Radius);

    public Jet PlusOrMinus(double more) => new(value, gradient, error + more);

    /// <summary>For a positive x: 1 / x lies above its tangent, and furthest above at the lower end.</summary>
    public Jet Inverse()
    {
        var low = Low;
        if (!(low > 0))
        {
            throw new Refutation("model", "the parts of one piece are too far apart");
        }

        var tangent = (2 / value) - (this * (1 / (value * value)));
        var above = (value - low) * (value - low) / (value * value * low) / 2;
        return (tangent + above).PlusOrMinus(above + (Ulps / low));
    }
}
