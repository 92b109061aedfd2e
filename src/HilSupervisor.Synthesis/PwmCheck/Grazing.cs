using HilSupervisor.Core.Numerics;
using static HilSupervisor.Synthesis.PwmCheck.Supports;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>The diode's lemma for several cycles at once, of a set whose orbit is well above zero current.</summary>
internal static class Grazing
{
    /// <summary>Nearer to the floor it would be sound, but too rough.</summary>
    public static bool Suits(Lap lap, Interval floor, in Rect set) => floor.Upper < -4 * lap.Turn * set.Tall;

    /// <summary>The lemma needs the cycles to turn the state by less than a right angle.</summary>
    public static int Order(Lap lap, int most)
    {
        var field = lap.Circuit.Off.Field;
        var pace = lap.Turn + (Math.Max(field[0].Size, field[3].Size) * lap.Circuit.Cycle);
        while (most > 0 && (1 << most) * pace > 0.45)
        {
            most--;
        }

        return most;
    }

    /// <param name="fence">The set.</param>
    /// <param name="lap">One cycle.</param>
    /// <param name="stride">The cycles.</param>
    /// <param name="floor">Where the set's current is zero.</param>
    /// <param name="bow">Of the stride, without the diode.</param>
    /// <param name="clearance">A cycle that ends this far above the floor never reached it.</param>
    /// <returns>How far the valleys passed can lie from the chord.</returns>
    public static double Carry(Fence fence, Lap lap, Stride stride, Interval floor, double bow, double clearance)
    {
        var n = stride.Cycles;
        var tiny = default(Rect).Grown(lap.Circuit.Rounding);
        var lift = new Rect(0, bow + clearance, 0, n * lap.Turn * (bow + clearance)) + tiny;
        var all = Empty();
        fence.Carry(stride);
        Cover(all, fence.Between(onVoltage: false, floor.Lower, double.PositiveInfinity), tiny);
        Cover(all, fence.Between(onVoltage: false, floor.Lower, floor.Upper + (4 * bow) + (n * clearance)), lift);
        foreach (var zero in (ReadOnlySpan<double>)[floor.Lower, floor.Upper])
        {
            var landed = Rect.Nothing;
            foreach (var (i, v) in fence.Between(onVoltage: false, double.NegativeInfinity, zero))
            {
                landed |= new Rect(zero, zero, v, v + ((zero - i) * lap.Turn * (n + 1) / 2));
            }

            Cover(all, landed == Rect.Nothing ? [] : [(0, 0)], landed == Rect.Nothing ? default : landed + lift);
        }

        fence.Build(all);
        return (2 * bow) + clearance;
    }
}
