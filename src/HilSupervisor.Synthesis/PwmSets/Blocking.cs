using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using HilSupervisor.Core.Numerics;
using HilSupervisor.Synthesis.PwmModel;
using static HilSupervisor.Synthesis.PwmSets.Compass;

namespace HilSupervisor.Synthesis.PwmSets;

/// <summary>The diode's lemma for one cycle of one set, with the names of <see cref="DiodeModel"/>.</summary>
internal readonly struct Blocking
{
    private readonly DiodeModel diode;
    private readonly Interval bend;
    private readonly double push;
    private readonly double pad;
    private readonly double orbitFall;
    private readonly double leastFall;
    private readonly double deepest;

    /// <param name="piece">The parts.</param>
    /// <param name="diode">The level.</param>
    /// <param name="end">Holds e after a <see cref="LevelModel.BareCycle"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Blocking(PieceModel piece, DiodeModel diode, in Patch end)
    {
        this.diode = diode;
        push = piece.Open.Push.I;
        pad = piece.Pad;
        bend = BendOver(piece, diode, end);
        deepest = diode.Depth.Upper - end.I.Lower;
        orbitFall =
            diode.Fall.Lower + (diode.GapTime * double.MinNative(0, bend.Lower)) - push - (pad * piece.Open.Norm);
        leastFall = orbitFall + Lowest(diode.Damping, end.I.Lower) + Lowest(diode.Coupling, end.V.Lower);
        Sag = SagOf(bend, push, diode.GapTime);
    }

    /// <summary>Whether the current falls all through the gap, so that once at zero it stays there.</summary>
    public bool Falls => leastFall > 0;

    /// <summary>How far the current can lie below the chord of the gap.</summary>
    public double Sag { get; }

    /// <summary>What the diode can add to a cycle that would not have ended below zero anyway.</summary>
    public Patch Graze => Falls ? default : new(new(0, Sag), new(0, diode.Coupling.Upper * diode.GapTime * Sag));

    /// <summary>Where the cycles end that the diode cuts short. Each bound is convex, so the corners decide.</summary>
    /// <param name="points">Their hull holds every such e.</param>
    /// <param name="blurI">Or comes within this of it, in current.</param>
    /// <param name="blurV">And in voltage.</param>
    public Patch Landing(Points points, double blurI = 0, double blurV = 0)
    {
        var t = diode.Idle;
        var coupling = diode.Coupling.Upper;
        var blur =
            (diode.BalanceOfI.Magnitude * blurI) + (diode.BalanceOfV.Magnitude * blurV) + (coupling * push * t * t / 2);
        var missed = (diode.MismatchOfI.Magnitude * blurI) + (diode.MismatchOfV.Magnitude * blurV) + (push * t);
        var longer = Vector512.Create(diode.Mismatch.Upper + missed - (bend.Lower * t * t / 2));
        var shorter = Vector512.Create(
            t > 0 ? diode.Mismatch.Lower - missed - (bend.Lower * t * t / 2) : double.PositiveInfinity
        );
        var slowest = Vector512.Create(orbitFall - (diode.Damping.Magnitude * blurI) - (coupling * blurV));
        var ramp = coupling * diode.GapTime / 2;

        var least = Vector512.Create(double.PositiveInfinity);
        var leastBare = least;
        var leastRate = least;
        var most = -least;
        var mostBare = most;
        points.Fill();
        for (var k = 0; k < points.Count; k += Stride)
        {
            var i = points.I.At(k);
            var v = points.V.At(k);
            var above = longer + Most(diode.MismatchOfI, i) + Most(diode.MismatchOfV, v);
            var below = shorter + Least(diode.MismatchOfI, i) + Least(diode.MismatchOfV, v);
            var miss = Vector512.MaxNative(Vector512.MaxNative(above, -below), Vector512<double>.Zero);
            least = Vector512.MinNative(least, Least(diode.BalanceOfI, i) + Least(diode.BalanceOfV, v));
            var fall = slowest + Least(diode.Damping, i) + Least(diode.Coupling, v);
            var extra = coupling / 2 * miss * miss / fall;
            most = Vector512.MaxNative(most, Most(diode.BalanceOfI, i) + Most(diode.BalanceOfV, v) + extra);
            leastRate = Vector512.MinNative(leastRate, fall);
            leastBare = Vector512.MinNative(leastBare, v);
            mostBare = Vector512.MaxNative(mostBare, v - (ramp * i));
        }

        // The load drains some of the charge again before the cycle ends.
        var cubic = t * t * t / 6;
        var drained = diode.Drain * t * coupling * t * double.MaxNative(0, deepest - (leastFall * t / 2));
        var lower = double.MaxNative(
            least.Smallest() + diode.Balance.Lower - blur + Lowest(diode.Coupling, -bend.Upper * cubic) - drained,
            leastBare.Smallest() - blurV + diode.Drift.V.Lower
        );
        var upper = mostBare.Largest() + blurV + diode.Drift.V.Upper + (ramp * (diode.Depth.Upper + blurI + (2 * Sag)));
        if (Falls && leastRate.Smallest() > 0)
        {
            var exact = most.Largest() + diode.Balance.Upper + blur - Lowest(diode.Coupling, bend.Lower * cubic);
            upper = double.MinNative(upper, exact);
        }

        // Bounds that cross mean that no such cycle exists; the hull of the two is then as good as any.
        var current = new Interval(diode.Floor.Lower, diode.Floor.Upper + (Falls ? 0 : Sag));
        return new Patch(current, new(double.MinNative(lower, upper), double.MaxNative(lower, upper))).Widen(pad, pad);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Lowest(in Interval factor, double value) =>
        double.MinNative(factor.Lower * value, factor.Upper * value);

    private static double SagOf(in Interval bend, double push, double gap) =>
        (double.MaxNative(0, bend.Upper) * gap * gap / 8) + (push * gap / 2);

    /// <summary>The current's second derivative all through a gap that ends in a patch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Interval BendOver(PieceModel piece, DiodeModel diode, in Patch end)
    {
        // How far the slope can be from the orbit's at the end; and the voltage's slope alone, which is far less.
        var open = piece.Open;
        var coupling = diode.Coupling.Upper;
        var pushed = open.Push.I + open.Push.V;
        var strayed = (diode.Growth * ((open.Norm * end.Length) + pushed)) + ((diode.Growth - 1) * diode.Speed);
        var atEnd = (coupling * end.I.Magnitude) + (diode.Drain * end.V.Magnitude);
        var ofVoltage = atEnd + pushed + (diode.GapTime * (coupling + diode.Drain) * (strayed + diode.Speed));
        var doubt = (diode.Damping.Magnitude * strayed) + (coupling * double.MinNative(strayed, ofVoltage));
        return new(diode.Bend.Lower - doubt, diode.Bend.Upper + doubt);
    }
}
