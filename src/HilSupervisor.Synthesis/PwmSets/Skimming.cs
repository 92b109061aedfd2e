using HilSupervisor.Core.Numerics;
using HilSupervisor.Synthesis.PwmModel;

namespace HilSupervisor.Synthesis.PwmSets;

/// <summary>
/// Several cycles at once, of a set that may dip to zero current. The diode lifts the current by the deepest that it
/// would have been below zero, at most, and the voltage by the charge of that lift.
/// </summary>
internal sealed class Skimming(PieceModel piece, MovingPolygon set)
{
    // A longer skim is quicker, but lifts the set by a share of this squared.
    private const double LongestPace = 0.45;

    // The valley current must be this many times what a cycle can take from it.
    private const double Margin = 4;

    private readonly Points part = new();
    private readonly Points landed = new();

    /// <summary>
    /// A skim forgets the ripple, which is what brings the voltage back when the orbit itself nearly touches zero.
    /// </summary>
    /// <param name="cycle">The parts and the duty.</param>
    /// <param name="floor">The e of zero current.</param>
    /// <param name="voltages">Of e.</param>
    public static bool Suits(CycleModel cycle, Interval floor, Interval voltages) =>
        floor.Upper < 0 && -floor.Upper >= Margin * cycle.Turn * voltages.Magnitude;

    /// <summary>The index of the longest hop that is worth skimming, up to a limit.</summary>
    public int Longest(CycleModel cycle, int most)
    {
        var decay = Math.Max(piece.Open.Scaled.II.Magnitude, piece.Open.Scaled.VV.Magnitude);
        while (most > 0 && (1 << most) * (cycle.Turn + (piece.CycleTime * decay)) > LongestPace)
        {
            most--;
        }

        return most;
    }

    /// <param name="cycle">The parts and the duty.</param>
    /// <param name="hop">The cycles.</param>
    /// <param name="floor">The e of zero current.</param>
    /// <param name="bulge">Of the hop, were there no diode.</param>
    /// <param name="clearance">A cycle that ends this far above zero never touched it.</param>
    /// <returns>How far the valleys in between can lie from the chord.</returns>
    public double Skim(CycleModel cycle, Hop hop, Interval floor, double bulge, double clearance)
    {
        var sag = bulge + clearance;
        var graze = new Patch(new(0, sag), new(0, cycle.Turn * hop.Cycles * sag)).Widen(piece.Pad, piece.Pad);
        var gain = cycle.Turn * (hop.Cycles + 1) / 2;
        set.Apply(hop, piece.Pad);
        set.Begin();
        part.Cut(set.Corners, onVoltage: false, floor.Lower, double.PositiveInfinity);
        set.Include(part, default(Patch).Widen(piece.Pad, piece.Pad));
        part.Cut(set.Corners, onVoltage: false, floor.Lower, floor.Upper + (4 * bulge) + (hop.Cycles * clearance));
        set.Include(part, graze);
        landed.Count = 0;
        Lift(floor.Lower, gain);
        Lift(floor.Upper, gain);
        set.Include(landed, graze);
        set.Finish();
        return bulge + sag;
    }

    /// <summary>
    /// Adds where the points below one floor land on it. Those of any floor lie between the outer two.
    /// </summary>
    private void Lift(double floor, double gain)
    {
        part.Cut(set.Corners, onVoltage: false, double.NegativeInfinity, floor);
        if (part.Count == 0)
        {
            return;
        }

        var least = double.PositiveInfinity;
        var most = double.NegativeInfinity;
        for (var k = 0; k < part.Count; k++)
        {
            least = double.MinNative(least, part.V[k]);
            most = double.MaxNative(most, part.V[k] + (gain * (floor - part.I[k])));
        }

        landed.Add(floor, least);
        landed.Add(floor, most);
    }
}
