using System.Runtime.Intrinsics;
using HilSupervisor.Core;
using HilSupervisor.Core.Numerics;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>The parts of a box for which a weighted sum of them, the measure, lies in a range.</summary>
internal sealed record Window(Jet Measure, Interval Range)
{
    public static Window All { get; } = new(0, 0);

    public bool IsEmpty => Range.Lower > Range.Upper;

    public static Window Across(Vector512<double> weights)
    {
        var measure = new Jet(0, weights, 0);
        return new(measure, measure.Bounds);
    }

    public Window Half(int side) =>
        this with
        {
            Range = side == 0 ? new(Range.Lower, Range.Middle) : new(Range.Middle, Range.Upper),
        };

    /// <summary>The same condition, for a box inside its own.</summary>
    public Window Into(Ranges smaller, Ranges own)
    {
        var measure = smaller.Rewrite(Measure, own, SteppedParts.None);
        return new(measure, new(Math.Max(Range.Lower, measure.Low), Math.Min(Range.Upper, measure.High)));
    }

    public Interval Bounds(in Jet jet)
    {
        var square = Vector512.Dot(Measure.Gradient, Measure.Gradient);
        if (!(square > 0))
        {
            return jet.Bounds;
        }

        var factor = Vector512.Dot(Measure.Gradient, jet.Gradient) / square;
        var bounds = (jet - (Measure * factor)).Bounds + (Range * factor);
        return bounds.Radius < jet.Swing ? bounds : jet.Bounds;
    }

    public Rect Bounds(Jet[] state) => Rect.Of(Bounds(state[0]), Bounds(state[1]));
}
