using System.Runtime.CompilerServices;
using HilSupervisor.Core.Numerics;
using HilSupervisor.Synthesis.PwmModel;

namespace HilSupervisor.Synthesis.PwmSets;

/// <summary>
/// Bounds the voltage after a cycle by the runs that start at zero current on evenly spaced rungs of voltage. The lemma
/// is nearly exact for one such run, where its sums over a wide set would lose the slow pull of the load.
/// </summary>
internal sealed class Ladder(PieceModel piece, LevelModel level)
{
    private readonly double spacing = 0.002 * SteadyState.AimOf(piece.Problem);
    private readonly Dictionary<int, Rung> rungs = [];
    private readonly Points origin = new() { Count = 1 };
    private Rung? low;
    private Rung? high;

    public int Built => rungs.Count;

    /// <summary>
    /// Two runs that differ only in voltage keep their order, and most of their distance. More current adds voltage.
    /// </summary>
    /// <param name="starts">Their hull holds e at the cycle's start.</param>
    /// <param name="voltages">Their extent.</param>
    public Interval After(Points starts, in Interval voltages)
    {
        var bottom = (int)Math.Round(voltages.Lower / spacing);
        var top = (int)Math.Round(voltages.Upper / spacing);
        var (least, most) = level.Retention;
        var floor = level.Diode!.Floor;
        var lower = double.PositiveInfinity;
        var upper = double.NegativeInfinity;
        for (var k = 0; k < starts.Count; k++)
        {
            var owed = level.Turn * double.MinNative(0, starts.I[k] - floor.Upper);
            var charged = level.Turn * double.MaxNative(0, starts.I[k] - floor.Lower);
            var fromLow = starts.V[k] - (bottom * spacing);
            var fromHigh = starts.V[k] - (top * spacing);
            lower = double.MinNative(lower, double.MinNative(least * fromLow, most * fromLow) + owed);
            upper = double.MaxNative(upper, double.MaxNative(least * fromHigh, most * fromHigh) + charged);
        }

        return new(At(bottom).End.Lower + lower - piece.Pad, At(top).End.Upper + upper + piece.Pad);
    }

    /// <summary>
    /// Follows runs that start at zero current for as long as they all end each cycle there. One that starts above a
    /// blocked rung is blocked too, since more voltage only drives the current down.
    /// </summary>
    /// <returns>The cycles done.</returns>
    public int Idle(int cycles, ref Interval voltages, out Interval crossed)
    {
        var (lower, upper) = voltages;
        crossed = voltages;
        var done = 0;
        for (; done < cycles && level.Retention.Lower > 0 && RungUnder(lower).IsBlocked; done++)
        {
            lower = Below(lower);
            upper = Above(upper);
            crossed = new(double.MinNative(crossed.Lower, lower), double.MaxNative(crossed.Upper, upper));
        }

        voltages = new(lower, upper);
        return done;
    }

    /// <summary>The least voltage after a cycle that starts at this one or above.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Below(double voltage)
    {
        var rung = RungUnder(voltage);
        return rung.End.Lower + (level.Retention.Lower * (voltage - rung.Start)) - piece.Pad;
    }

    /// <summary>The most voltage after a cycle that starts at zero current, and at this voltage or below.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Above(double voltage)
    {
        if (high is null || Math.Abs(voltage - high.Start) > spacing / 2)
        {
            high = At((int)Math.Round(voltage / spacing));
        }

        var (least, most) = level.Retention;
        var over = voltage - high.Start;
        return high.End.Upper + double.MaxNative(least * over, most * over) + piece.Pad;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Rung RungUnder(double voltage)
    {
        if (low is null || !(voltage >= low.Start && voltage < low.Start + spacing))
        {
            low = At((int)Math.Floor(voltage / spacing));
        }

        return low;
    }

    private Rung At(int rung)
    {
        if (!rungs.TryGetValue(rung, out var known))
        {
            var diode = level.DiodeAt(rung * spacing);
            var noise = level.Noise;
            var blocking = new Blocking(piece, diode, noise);
            var ends = blocking.Landing(origin, noise.I.Upper, noise.V.Upper);
            if (!(noise.I.Upper < diode.Depth.Lower))
            {
                ends = ends.Hull(diode.Drift + noise + blocking.Graze);
            }

            var start = rung * spacing;
            known = new(start, ends.V + start, blocking.Falls && noise.I.Upper < diode.Depth.Lower);

            // The lemma's rest grows with the time at zero current, and can outweigh a light load.
            if (!level.Orbit.IsExact && IdleCycle.RiseFrom(level, level.Valley.V + start) is { } rise)
            {
                known = new(start, known.End.Within(rise + start), IsBlocked: true);
            }

            rungs[rung] = known;
        }

        return known;
    }

    private sealed record Rung(double Start, Interval End, bool IsBlocked);
}
