using HilSupervisor.Core.Numerics;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>The true orbits of a box of parts, by their duty's distance from the pivot, in steps.</summary>
/// <param name="circuit">The parts.</param>
/// <param name="pivot">Their duty.</param>
/// <param name="step">In duty.</param>
/// <param name="narrowest">The steps in a zone next to the pivot.</param>
internal sealed class Terrain(Circuit circuit, Pivot pivot, double step, int narrowest)
{
    private const int Strips = 64;

    private readonly List<Zone>[] sides =
    [
        [],
        [],
    ];
    private readonly Dictionary<int, (Jet[] Valley, Jet[] Gain)> strips = [];

    public Circuit Circuit => circuit;

    public Pivot Pivot => pivot;

    /// <summary>Of the duties from a whole number of steps to the next.</summary>
    public Zone this[int steps]
    {
        get
        {
            var zones = sides[steps < 0 ? 0 : 1];
            var index = steps < 0 ? ~steps : steps;
            var outward = steps < 0 ? -step : step;
            while (zones.Count <= index)
            {
                var count = Math.Max(narrowest, zones.Count / 3);
                var inner = outward * zones.Count;
                var voltage = zones.LastOrDefault()?.VoltageAt(inner) ?? pivot.Voltage;
                zones.AddRange(
                    Enumerable.Repeat(new Zone(this, inner, outward * (zones.Count + count), voltage), count)
                );
            }

            return zones[index];
        }
    }

    public Interval VoltagesAt(int steps, Interval fraction)
    {
        var (from, to) = (steps + fraction) * step;
        return this[steps].VoltageAt(from).Join(this[steps].VoltageAt(to));
    }

    /// <summary>From the scaled valley at one distance to that a whole number of steps away.</summary>
    public Rect Between(int from, int to)
    {
        var gain = Rect.Nothing;
        for (var steps = Math.Min(from, to); steps <= Math.Max(from, to); steps++)
        {
            gain |= this[steps].Gain;
        }

        var way = (Interval)(to - from) * step;
        return Rect.Of(gain.I * way, gain.V * way);
    }

    /// <summary>
    /// The orbits at some duties whose current stays above zero and whose valley has one of some voltages. Narrow
    /// strips of duty bound them better than a zone whose other orbits idle.
    /// </summary>
    public (Rect Valleys, Rect Gain)? Flowing(Interval duties, Interval voltages)
    {
        var valleys = Rect.Nothing;
        var gains = Rect.Nothing;
        var (first, last) = (duties * Strips).Within(new(0, Strips - 1));
        for (var k = (int)first; k <= (int)last; k++)
        {
            var (valley, gain) = StripAt(k);
            var window = new Window(valley[1], voltages.Within(valley[1].Bounds));
            if (voltages.Overlaps(valley[1].Bounds) && window.Bounds(valley[0]) is { Upper: >= 0 } currents)
            {
                valleys |= Rect.Of(currents, window.Range);
                gains |= window.Bounds(gain);
            }
        }

        return valleys == Rect.Nothing ? null : (valleys, gains);
    }

    private (Jet[] Valley, Jet[] Gain) StripAt(int index)
    {
        if (!strips.TryGetValue(index, out var strip))
        {
            var lap = new Lap(circuit, Pivot.Free(Jet.Over(new Interval(index, index + 1) / Strips)));
            var valley = lap.SteadyValley().Valley;
            var gain = lap.OffSteady(new Track(lap, valley).PerSecondOfPulse).Times(-circuit.Cycle);
            strips[index] = strip = double.IsFinite(valley.Length() + gain.Length())
                ? (valley, [gain[0] * circuit.Ohms, gain[1]])
                : throw new Refutation("model", "the circuit has no steady state at some duty");
        }

        return strip;
    }
}
