using System.Runtime.Intrinsics;
using HilSupervisor.Core.Numerics;
using static HilSupervisor.Synthesis.PwmCheck.Supports;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>Boxes around all runs over some cycles, around their ends, and around the ends at zero current.</summary>
internal readonly record struct MedleyBounds(Rect Passed, Rect Ends, Rect? AtZero);

/// <summary>
/// The lemma of docs/guarantees.md for cycles of which any may be blocked, from sets at zero current.
/// </summary>
internal sealed class Medley
{
    private readonly Duty duty;
    private readonly Interval ofCurrent;
    private readonly Interval ofVoltage;
    private readonly Interval offset;
    private readonly Interval edge;
    private readonly double lowestBlocked;
    private readonly Dictionary<int, Rect> restarts = [];
    private Rungs rungs;

    public Medley(Duty duty, Circuit circuit, Jet[] map)
    {
        this.duty = duty;
        rungs = new(duty, circuit);
        ofCurrent = map[0].Bounds;
        ofVoltage = map[1].Bounds;
        offset = (duty.Drift + duty.Noise).I;
        IsOrderly = ofCurrent.Lower > 0 && ofVoltage.Upper < 0 && duty.Memory.Lower > 0;

        // The voltages at which a cycle from zero current may just get back to it.
        edge = IsOrderly ? offset / -ofVoltage : 0;
        lowestBlocked = IsOrderly ? rungs.Lowest(edge.Lower) : 0;
    }

    /// <summary>The signs that make a comparison of two runs carry over to the next cycle.</summary>
    public bool IsOrderly { get; }

    /// <summary>Around the ends of the runs that were blocked once, and conduct again; null for none.</summary>
    public Rect? Restarted(int cycles, in MedleyBounds all)
    {
        if (!restarts.TryGetValue(cycles, out var any))
        {
            var from = new Rect(0, 0, Math.Min(lowestBlocked, edge.Upper), edge.Upper);
            double[] voltages = [from.Bottom, .. Enumerable.Repeat(from.Top, Width - 1)];
            restarts[cycles] = any = Follow(new double[Width], voltages, from, cycles - 1).Passed;
        }

        var both = new Rect(
            0,
            Math.Min(any.Right, all.Ends.Right),
            Math.Max(any.Bottom, all.Ends.Bottom),
            Math.Min(any.Top, all.Ends.Top)
        );
        return all.Passed.Bottom <= edge.Upper && both.Bottom <= both.Top ? both : null;
    }

    /// <summary>
    /// The upper bounds are convex in the start and the lower ones concave, so a polygon's posts decide.
    /// </summary>
    public MedleyBounds Follow(ReadOnlySpan<double> currents, ReadOnlySpan<double> voltages, in Rect box, int cycles)
    {
        Span<double> bottoms = stackalloc double[cycles + 1];
        Span<double> tops = stackalloc double[cycles + 1];
        var passed = new Rect(0, Math.Max(0, box.Right), bottoms[0] = box.Bottom, tops[0] = box.Top);
        for (var n = 1; n <= cycles; n++)
        {
            bottoms[n] = rungs.Lowest(bottoms[n - 1]);
            tops[n] = rungs.Highest(tops[n - 1]);
            passed = passed with { Bottom = Math.Min(passed.Bottom, bottoms[n]) };
        }

        var ends = new Rect(0, 0, bottoms[cycles], double.NegativeInfinity);
        var furthestDown = double.NegativeInfinity;
        var gentle = double.NegativeInfinity;
        var steep = double.NegativeInfinity;
        for (var k = 0; k < currents.Length; k += Width)
        {
            var least = Vector512.Create(currents[k..]);
            var most = Vector512.MaxNative(least, Vector512<double>.Zero);
            var low = Vector512.Create(voltages[k..]);
            var high = low;
            var right = most;
            var top = high;
            for (var n = 0; n < cycles; n++)
            {
                var over = high - Vector512.Create(tops[n]);
                var charged = Largest(over, duty.Memory) + (most * duty.Turn) + Vector512.Create(tops[n + 1]);
                least = Smallest(least, ofCurrent) + Smallest(high, ofVoltage) + Vector512.Create(offset.Lower);
                most = (most * ofCurrent.Upper) + Largest(low, ofVoltage) + Vector512.Create(offset.Upper);
                most = Vector512.MaxNative(most, Vector512<double>.Zero);
                low = ((low - Vector512.Create(bottoms[n])) * duty.Memory.Lower) + Vector512.Create(bottoms[n + 1]);
                high = charged;
                right = Vector512.MaxNative(right, most);
                top = Vector512.MaxNative(top, high);
            }

            passed |= new Rect(0, Top(right), box.Top, Top(top));
            ends |= new Rect(0, Top(most), ends.Bottom, Top(high));

            // Where the current ends at zero, its lower bound is not above zero.
            furthestDown = Math.Max(furthestDown, Top(-least));
            gentle = Math.Max(gentle, Top(high - (least / 2)));
            steep = Math.Max(steep, Top(high - (least * 2)));
        }

        var atZero = new Rect(0, 0, Math.Max(ends.Bottom, lowestBlocked), Math.Min(ends.Top, Math.Min(gentle, steep)));
        return new(passed, ends, furthestDown >= 0 && atZero.Bottom <= atZero.Top ? atZero : null);
    }

    private static Vector512<double> Largest(Vector512<double> x, in Interval factor) =>
        Vector512.MaxNative(x * factor.Lower, x * factor.Upper);

    private static Vector512<double> Smallest(Vector512<double> x, in Interval factor) =>
        Vector512.MinNative(x * factor.Lower, x * factor.Upper);
}
