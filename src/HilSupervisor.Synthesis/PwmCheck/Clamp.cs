using System.Runtime.CompilerServices;
using HilSupervisor.Core.Numerics;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>The diode's lemma of docs/guarantees.md, for one level.</summary>
internal sealed class Clamp
{
    private readonly Leg off;
    private readonly double gap;
    private readonly double rounding;
    private readonly Rect drift;
    private readonly Interval curvature;
    private readonly double speed;
    private readonly double growth;
    private readonly Interval coupling;
    private readonly double drain;

    // Each is affine in the end of the unblocked cycle: the rate of fall s, q - s t, and the voltage if blocked for t.
    private readonly Plane fall;
    private readonly Plane excess;
    private readonly Plane voltage;

    private double fallsUpTo = -1;

    public Clamp(Circuit circuit, Jet[] valley, Jet[] added, double idle, double gap, Rect drift)
    {
        off = circuit.Off;
        this.gap = gap;
        this.drift = drift;
        rounding = circuit.Rounding;
        Idle = idle;
        var end = valley.Plus(circuit.Gains.Rows(added));
        var slope = off.Slope(end);
        var depth = -circuit.Ohms * end[0];
        var alpha = -off.Field[0];
        var omega = off.Field[2];
        Floor = (-circuit.Ohms * valley[0]).Bounds;
        Depth = depth.Bounds;
        curvature = off.Field.Of(slope)[0].Bounds;
        speed = slope.Length();
        growth = Math.Exp(off.Norm * gap) * (1 + 1e-12);
        coupling = omega.Bounds;
        drain = off.Field[3].Size;

        fall = new((-slope[0]).Bounds, alpha.Bounds, coupling);
        excess = new((depth + (slope[0] * idle)).Bounds, (-1 - (alpha * idle)).Bounds, (-omega * idle).Bounds);
        voltage = new(
            (circuit.Gains[1] * Charge(circuit, valley, added, idle)).Bounds,
            (-omega * (idle + (alpha * (idle * idle / 2)))).Bounds,
            (1 - (omega * omega * (idle * idle / 2))).Bounds
        );
    }

    public double Idle { get; }

    /// <summary>Where a set's current is zero.</summary>
    public Interval Floor { get; }

    /// <summary>The same, for a cycle to which the drift has not been added.</summary>
    public Interval Depth { get; }

    /// <summary>A cycle that ends this far above the floor never reached it.</summary>
    public double Clearance(double length)
    {
        if (length > fallsUpTo && !Falls(Rect.Around(length, length)))
        {
            return (4 * Sag(CurvatureFor(Rect.Around(length, length)))) + rounding;
        }

        fallsUpTo = Math.Max(fallsUpTo, length);
        return rounding;
    }

    /// <summary>Whether the current falls all through the gap, so that once at zero it stays there.</summary>
    public bool Falls(in Rect ends) => LeastFall(ends, CurvatureFor(ends)) > 0;

    /// <summary>What the diode can add to the cycles of a set that do not end below zero.</summary>
    public Rect Graze(in Rect ends)
    {
        var bend = CurvatureFor(ends);
        return LeastFall(ends, bend) > 0 ? default : new(0, Sag(bend), 0, coupling.Upper * gap * Sag(bend));
    }

    /// <summary>Where the blocked cycles end.</summary>
    /// <param name="points">The unblocked ends are in their hull, give or take the blur.</param>
    /// <param name="ends">Holds the ends of the whole set.</param>
    /// <param name="blur">Centred on zero.</param>
    public Rect Land(ReadOnlySpan<(double I, double V)> points, in Rect ends, in Rect blur)
    {
        var t = Idle;
        var bend = CurvatureFor(ends);
        var slowest = LeastFall(ends, bend);
        var ramp = coupling.Upper * gap / 2;
        var missed = excess.Blur(blur) + (off.PushI * t);
        var slowing = Slowing(bend) + fall.Blur(blur);
        var exact = slowest > 0;
        var bare = new Interval(double.PositiveInfinity, double.NegativeInfinity);
        var full = bare;
        foreach (var (i, v) in points)
        {
            var over = excess.At(i, v);
            var miss = Math.Max(0, over.Upper + missed - (bend.Lower * t * t / 2));
            miss = t > 0 ? Math.Max(miss, missed + (bend.Lower * t * t / 2) - over.Lower) : miss;
            var rate = fall.At(i, v).Lower - slowing;
            var level = voltage.At(i, v);
            exact &= rate > 0;
            full = new(
                Math.Min(full.Lower, level.Lower),
                Math.Max(full.Upper, level.Upper + (coupling.Upper * miss * miss / (2 * rate)))
            );
            bare = new(Math.Min(bare.Lower, v), Math.Max(bare.Upper, v - (ramp * i)));
        }

        var unsure = voltage.Blur(blur) + (coupling.Upper * off.PushI * t * t / 2);
        var cubic = new Plane(0, coupling, 0);
        var drained = drain * t * t * coupling.Upper * Math.Max(0, Depth.Upper - ends.Left - (slowest * t / 2));
        var bottom = Math.Max(
            full.Lower - unsure - cubic.At(bend.Upper * t * t * t / 6, 0).Upper - drained,
            bare.Lower + blur.Bottom + drift.Bottom
        );
        var top = bare.Upper + blur.Top + drift.Top + (ramp * (Depth.Upper + blur.Right + (2 * Sag(bend))));
        top = exact ? Math.Min(top, full.Upper + unsure - cubic.At(bend.Lower * t * t * t / 6, 0).Lower) : top;
        var lift = slowest > 0 ? 0 : Sag(bend);
        return new Rect(Floor.Lower, Floor.Upper + lift, Math.Min(bottom, top), Math.Max(bottom, top)).Grown(rounding);
    }

    /// <summary>That a cycle adds if the reverse current of its last moments is left out.</summary>
    private static Jet Charge(Circuit circuit, Jet[] valley, Jet[] added, double idle)
    {
        var across = circuit.Off.Rates(valley.Plus(circuit.Gains.Rows(added)))[0];
        var reversed = (valley[0] * idle) + (circuit.Gains[0] * ((added[0] * idle) - (across * (idle * idle / 2))));
        return added[1] - (circuit.Off.Matrix[2] * reversed);
    }

    private Interval CurvatureFor(in Rect ends)
    {
        // Of the longest slope in the gap; then how far it, and its voltage alone, can be from the orbit's last.
        var fastest = growth * ((off.Norm * ends.Length) + off.Push + speed);
        var whole = fastest - speed;
        var atEnd = (coupling.Upper * ends.Wide) + (drain * ends.Tall) + off.Push;
        var ofVoltage = Math.Min(whole, atEnd + (gap * (coupling.Upper + drain) * fastest));
        var doubt = (fall.PerI.Magnitude * whole) + (coupling.Upper * ofVoltage);
        return new(curvature.Lower - doubt, curvature.Upper + doubt);
    }

    private double Sag(in Interval bend) => gap * ((gap * Math.Max(0, bend.Upper) / 8) + (off.PushI / 2));

    /// <summary>By how much the current can fall more slowly earlier in the gap than at its end.</summary>
    private double Slowing(in Interval bend) => (gap * Math.Max(0, -bend.Lower)) + off.PushI + (rounding * off.Norm);

    private double LeastFall(in Rect ends, in Interval bend) => fall.At(ends.Left, ends.Bottom).Lower - Slowing(bend);

    private readonly record struct Plane(Interval Constant, Interval PerI, Interval PerV)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Interval At(double i, double v) =>
            new(
                Constant.Lower
                    + double.MinNative(PerI.Lower * i, PerI.Upper * i)
                    + double.MinNative(PerV.Lower * v, PerV.Upper * v),
                Constant.Upper
                    + double.MaxNative(PerI.Lower * i, PerI.Upper * i)
                    + double.MaxNative(PerV.Lower * v, PerV.Upper * v)
            );

        public double Blur(in Rect blur) => (PerI.Magnitude * blur.Right) + (PerV.Magnitude * blur.Top);
    }
}
