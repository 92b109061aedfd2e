using System.Runtime.CompilerServices;
using HilSupervisor.Core.Numerics;
using HilSupervisor.Core.Switching;
using HilSupervisor.Synthesis.PwmModel;

namespace HilSupervisor.Synthesis.PwmProof;

/// <summary>From the valleys of one level to the true current and voltage at every instant.</summary>
/// <param name="level">Its cycle.</param>
/// <param name="course">Its orbit.</param>
/// <param name="atValley">The orbit's voltage there, which may be known better than the course has it.</param>
/// <param name="atPeak">Likewise.</param>
internal sealed class PathBounds(CycleModel level, OrbitCycle course, Interval atValley, Interval atPeak)
{
    private readonly PieceModel piece = level.Piece;
    private readonly Patch valley = new(course.Valley.I.Range, atValley);
    private readonly Patch peak = new(course.Peak.I.Range, atPeak);
    private readonly Patch ofCurrent = new(level.PulseMap.II.Range, level.PulseMap.VI.Range);
    private readonly Patch ofVoltage = new(level.PulseMap.IV.Range, level.PulseMap.VV.Range);
    private readonly Interval admittance = level.Piece.Admittance.Range;

    /// <summary>Each phase stays near the chord between its ends.</summary>
    /// <param name="valleys">Holds e at the start and the end of every cycle.</param>
    /// <param name="more">A further scaled distance to allow for.</param>
    public Excursion Of(in Patch valleys, double more = 0)
    {
        var length = valleys.Length + level.NoiseLength;
        var closed = piece.Closed;
        var open = piece.Open;
        var inPulse = Square(level.PulseTime) * closed.Norm * (course.PulseSpeed + (closed.Norm * length));
        var inGap = Square(level.GapTime) * open.Norm * (course.GapSpeed + (open.Norm * length));
        var pushed = Math.Max(closed.Push.I + closed.Push.V, open.Push.I + open.Push.V);
        var bulge = (Math.Max(inPulse, inGap) / 8) + (3 * piece.CycleTime * pushed) + more + piece.Pad;

        var path = Excursion.None;
        path.Add(Around(valley, valleys.Widen(bulge, bulge)));
        path.Add(Around(peak, AfterPulse(valleys).Widen(bulge, bulge)));
        return piece.HasDiode ? path with { LeastCurrent = Math.Max(0, path.LeastCurrent) } : path;
    }

    private static double Square(double value) => value * value;

    /// <summary>In plain doubles, whose rounding the bulge's pad covers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Interval Sum(Interval start, Interval factor, Interval values)
    {
        var (a, b) = (factor.Lower * values.Lower, factor.Lower * values.Upper);
        var (c, d) = (factor.Upper * values.Lower, factor.Upper * values.Upper);
        return new(
            start.Lower + Math.Min(Math.Min(a, b), Math.Min(c, d)),
            start.Upper + Math.Max(Math.Max(a, b), Math.Max(c, d))
        );
    }

    private Patch AfterPulse(in Patch e) =>
        new(Sum(Sum(0, ofCurrent.I, e.I), ofVoltage.I, e.V), Sum(Sum(0, ofCurrent.V, e.I), ofVoltage.V, e.V));

    private Excursion Around(in Patch orbit, in Patch scaled)
    {
        var current = Sum(orbit.I, admittance, scaled.I);
        return new(current.Lower, current.Upper, orbit.V.Lower + scaled.V.Lower, orbit.V.Upper + scaled.V.Upper);
    }
}
