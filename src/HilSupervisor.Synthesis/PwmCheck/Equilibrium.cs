using HilSupervisor.Core.Numerics;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>Where a duty settles: on the orbit without the diode, or on a <see cref="Triangle"/>.</summary>
internal sealed class Equilibrium
{
    private readonly Lap lap;
    private readonly Circuit circuit;

    public Equilibrium(Lap lap)
    {
        this.lap = lap;
        circuit = lap.Circuit;
        Flowing = lap.SteadyValley().Valley;
        Flows = !circuit.HasDiode || (Flowing[0].Low > 0 && circuit.IsPlain(0, circuit.Rippled(Flowing[1].Bounds)));
    }

    /// <summary>The valley without the diode.</summary>
    public Jet[] Flowing { get; }

    /// <summary>For all parts, that is the true one.</summary>
    public bool Flows { get; }

    /// <summary>Whether the valley is above a voltage, or with a sign of -1 below it.</summary>
    public bool Passes(double voltage, int sign)
    {
        var ifFlowing = ((Flowing[1] - voltage) * sign).Low > 0 || (circuit.HasDiode && Flowing[0].High < 0);
        if (Flows)
        {
            return ifFlowing;
        }

        if (TriangleAt(voltage) is not { } triangle)
        {
            return false;
        }

        double[] overtimes = [0.04 * lap.Gap, 0.08 * lap.Gap, 0.12 * lap.Gap, 0.18 * lap.Gap];
        return (ifFlowing && IdlePasses(triangle, sign))
            || (sign > 0 && overtimes.Any(overtime => EitherPasses(voltage, triangle, overtime)));
    }

    /// <summary>Around the voltage of its valley, if that is at zero current.</summary>
    public Interval IdleVoltages(double guess)
    {
        double Limit(int sign)
        {
            for (var distance = 0.003; distance < 0.9; distance *= 1.5)
            {
                var voltage = guess - (sign * distance * guess);
                if (TriangleAt(voltage) is { } triangle && IdlePasses(triangle, sign))
                {
                    return voltage;
                }
            }

            throw Unknown();
        }

        return new(Limit(1), Limit(-1));
    }

    /// <summary>The volts per second of pulse, if its valley is at zero current and one of some voltages.</summary>
    public Interval IdleGain(Interval voltages)
    {
        var width = (voltages.Upper - voltages.Lower) / (1 + (int)(50 * (1 - (voltages.Lower / voltages.Upper))));
        Interval? all = null;
        for (var from = voltages.Lower; all is null || from < voltages.Upper - circuit.Rounding; from += width)
        {
            var triangle = lap.Memory.Lower > 0 ? TriangleAt(new(from, from + width + circuit.Rounding)) : null;
            var gain = (triangle ?? throw Unknown()).Gain(lap.Memory.Lower);
            all = gain.Join(all ?? gain);
        }

        return all.Value;
    }

    private static Refutation Unknown() => new("model", "the steady state in discontinuous conduction is not bounded");

    private static bool IdlePasses(Triangle triangle, int sign) =>
        (triangle.Spare * sign).Low > 0 || (sign > 0 && triangle.Overtime.Low > 0);

    /// <summary>By their charge for the parts whose triangle nearly fits a cycle. The others cannot idle.</summary>
    private bool EitherPasses(double voltage, Triangle triangle, double overtime)
    {
        var measure = triangle.Overtime;
        var fitting = new Window(measure, new(measure.Low, Math.Min(measure.High, overtime)));
        var others = new Window(measure, new(Math.Max(measure.Low, overtime), measure.High));
        return (fitting.IsEmpty || fitting.Bounds(triangle.Spare).Lower > triangle.Tail(overtime))
            && (others.IsEmpty || others.Bounds(Flowing[1]).Lower > voltage);
    }

    private Triangle? TriangleAt(Interval valley) =>
        Triangle.Of(circuit, lap.PulseTime, Jet.Over(circuit.Rippled(valley)));
}
