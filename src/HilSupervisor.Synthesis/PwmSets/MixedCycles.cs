using System.Runtime.Intrinsics;
using HilSupervisor.Core.Numerics;
using HilSupervisor.Synthesis.PwmModel;
using static HilSupervisor.Synthesis.PwmSets.Compass;

namespace HilSupervisor.Synthesis.PwmSets;

/// <summary>What some cycles can make of a set, whichever of them the diode cuts short.</summary>
/// <param name="Valleys">Holds e at the start and the end of each.</param>
/// <param name="End">Holds e at the end of the last.</param>
/// <param name="Landed">The voltages of the runs whose last cycle is cut short; null if there are none.</param>
internal readonly record struct MixedBounds(Patch Valleys, Patch End, Interval? Landed);

/// <summary>
/// Bounds several cycles of a level whose sets are measured from zero current. Each upper bound is convex in the
/// starting state and each lower one concave, so a polygon's corners decide.
/// </summary>
internal sealed class MixedCycles
{
    private readonly PieceModel piece;
    private readonly LevelModel level;
    private readonly Ladder ladder;
    private readonly Interval keep;
    private readonly Interval brake;
    private readonly Interval drive;
    private readonly Dictionary<int, Patch> takeOffs = [];
    private double[] lows = [];
    private double[] highs = [];

    public MixedCycles(PieceModel piece, LevelModel level, Ladder ladder)
    {
        this.piece = piece;
        this.level = level;
        this.ladder = ladder;
        keep = level.Map.II.Range;
        brake = level.Map.IV.Range;
        drive = level.Drift.I + level.Noise.I;
        Applies = keep.Lower > 0 && brake.Upper < 0 && level.Retention.Lower > 0;
        if (Applies)
        {
            Threshold = drive / -brake;
            LowestLanding = ladder.Below(Threshold.Lower);
        }
    }

    /// <summary>More current leaves more, more voltage leaves less, and voltages keep their order.</summary>
    public bool Applies { get; }

    /// <summary>From zero current, a cycle conducts below these voltages and is cut short above them.</summary>
    private Interval Threshold { get; }

    /// <summary>No cycle that is cut short ends at a lower voltage.</summary>
    private double LowestLanding { get; }

    /// <summary>
    /// Holds the runs that were cut short in one of these cycles and have conducted since, if any can.
    /// </summary>
    /// <param name="cycles">How many.</param>
    /// <param name="valleys">Of all runs.</param>
    /// <param name="end">Likewise.</param>
    public Patch? TakeOff(int cycles, in Patch valleys, in Patch end)
    {
        if (valleys.V.Lower > Threshold.Upper)
        {
            return null;
        }

        if (!takeOffs.TryGetValue(cycles, out var any))
        {
            var voltages = new Interval(Math.Min(LowestLanding, Threshold.Upper), Threshold.Upper);
            var starts = new Points();
            starts.Add(0, voltages.Lower);
            starts.Add(0, voltages.Upper);
            starts.Fill();
            takeOffs[cycles] = any = From(starts, voltages, cycles - 1).Valleys;
        }

        // Without the end's bounds, these runs would bring themselves back for ever.
        var lower = Math.Max(any.V.Lower, end.V.Lower);
        var upper = Math.Min(any.V.Upper, end.V.Upper);
        return lower > upper ? null : new(new(0, Math.Min(any.I.Upper, end.I.Upper)), new(lower, upper));
    }

    /// <summary>It holds only where the current falls all through each gap: see <see cref="FallsIn"/>.</summary>
    /// <param name="starts">Their hull holds e, and no true current is below zero.</param>
    /// <param name="voltages">Their extent.</param>
    /// <param name="cycles">How many.</param>
    public MixedBounds From(Points starts, Interval voltages, int cycles)
    {
        Climb(voltages, cycles, out var lowest);
        var (least, most) = level.Retention;
        var zero = Vector512<double>.Zero;
        var mostI = zero;
        var endI = zero;
        var mostV = Vector512.Create(voltages.Upper);
        var leastEnd = Vector512.Create(double.PositiveInfinity);
        var top = -leastEnd;
        var nearTop = top;
        var farTop = top;
        for (var k = 0; k < starts.Count; k += Stride)
        {
            var upperI = Vector512.MaxNative(starts.I.At(k), zero);
            var lowerI = starts.I.At(k);
            var upperV = starts.V.At(k);
            var overLow = upperV - Vector512.Create(lows[0]);
            var overHigh = upperV - Vector512.Create(highs[0]);
            mostI = Vector512.MaxNative(mostI, upperI);
            for (var n = 0; n < cycles; n++)
            {
                var lowerV = overLow + Vector512.Create(lows[n]);
                overLow *= least;
                overHigh = Vector512.MaxNative(least * overHigh, most * overHigh) + (level.Turn * upperI);
                upperI = (keep.Upper * upperI) + Most(brake, lowerV) + Vector512.Create(drive.Upper);
                upperI = Vector512.MaxNative(upperI, zero);
                lowerI = Least(keep, lowerI) + Least(brake, upperV) + Vector512.Create(drive.Lower);
                upperV = overHigh + Vector512.Create(highs[n + 1]);
                mostI = Vector512.MaxNative(mostI, upperI);
                mostV = Vector512.MaxNative(mostV, upperV);
            }

            // A run that ends at zero current has lowerI <= 0, so taking off any multiple of that keeps the bound.
            leastEnd = Vector512.MinNative(leastEnd, lowerI);
            endI = Vector512.MaxNative(endI, upperI);
            top = Vector512.MaxNative(top, upperV);
            nearTop = Vector512.MaxNative(nearTop, upperV - (0.5 * lowerI));
            farTop = Vector512.MaxNative(farTop, upperV - (2 * lowerI));
        }

        var valleys = new Patch(new(0, mostI.Largest()), new(lowest, mostV.Largest()));
        var lower = Math.Max(lows[cycles], LowestLanding);
        var upper = Math.Min(top.Largest(), Math.Min(nearTop.Largest(), farTop.Largest()));
        var lands = leastEnd.Smallest() <= 0 && lower <= upper;
        var end = new Patch(new(0, endI.Largest()), new(lows[cycles], top.Largest()));
        return new(valleys, end, lands ? new Interval(lower, upper) : null);
    }

    /// <summary>Whether every cycle from these valleys is cut short exactly if it would end below zero.</summary>
    public bool FallsIn(in Patch valleys) => new Blocking(piece, level.Diode!, level.BareCycle.Around(valleys)).Falls;

    /// <summary>
    /// The voltages of the lowest and the highest run, if neither ever started a cycle with a current.
    /// </summary>
    private void Climb(Interval voltages, int cycles, out double lowest)
    {
        if (lows.Length <= cycles)
        {
            lows = new double[cycles + 1];
            highs = new double[cycles + 1];
        }

        lowest = lows[0] = voltages.Lower;
        highs[0] = voltages.Upper;
        for (var n = 0; n < cycles; n++)
        {
            lows[n + 1] = ladder.Below(lows[n]);
            highs[n + 1] = ladder.Above(highs[n]);
            lowest = double.MinNative(lowest, lows[n + 1]);
        }
    }
}
