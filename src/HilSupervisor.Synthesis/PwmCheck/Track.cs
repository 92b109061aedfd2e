using HilSupervisor.Core.Numerics;
using HilSupervisor.Core.Switching;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>The cycle from the valley that sets are measured from, and the true states around it.</summary>
internal sealed class Track
{
    private readonly Lap lap;
    private readonly Circuit circuit;
    private readonly Interval[] toPeak;
    private readonly Interval siemens;
    private readonly Interval valleyCurrent;
    private readonly Interval peakCurrent;

    public Track(Lap lap, Jet[] valley)
    {
        this.lap = lap;
        circuit = lap.Circuit;
        var on = circuit.On;
        Valley = valley;
        Lift = circuit.Gains.Rows(lap.InPulse.Of(on.Rates(valley)));
        Peak = valley.Plus(Lift);
        Rise = on.Slope(valley);
        OnSpeed = Rise.Length();
        OffSpeed = circuit.Off.Slope(Peak).Length();
        PerSecondOfPulse = lap.Onward.Of(on.Rates(Peak).Minus(circuit.Off.Rates(Peak)));
        Sensing = new Sensing(circuit, valley, lap.PulseTime * 0.5);

        var map = Jets.One.Plus(circuit.ScaledMatrix(lap.InPulse.Of(on.Matrix)));
        toPeak = Array.ConvertAll(map, entry => entry.Bounds);
        siemens = circuit.Siemens.Bounds;
        valleyCurrent = valley[0].Bounds;
        peakCurrent = Peak[0].Bounds;
    }

    public Jet[] Valley { get; }

    /// <summary>From the valley to the peak.</summary>
    public Jet[] Lift { get; }

    public Jet[] Peak { get; }

    /// <summary>The scaled slope as the pulse begins.</summary>
    public Jet[] Rise { get; }

    public double OnSpeed { get; }

    public double OffSpeed { get; }

    /// <summary>The flux and charge that a longer pulse adds to the cycle.</summary>
    public Jet[] PerSecondOfPulse { get; }

    public Sensing Sensing { get; }

    /// <summary>How far from <see cref="Rise"/> a set of some length gets, in a time along the pulse.</summary>
    public double Stray(double time, double length) =>
        (1.5 * time * ((circuit.On.Norm * (length + (time * OnSpeed))) + circuit.On.Push)) + circuit.Rounding;

    /// <summary>The true states between some valleys.</summary>
    /// <param name="valleys">As distances.</param>
    /// <param name="atValley">The voltage that they are measured from.</param>
    /// <param name="atPeak">The same, at the end of the pulse.</param>
    /// <param name="more">A further distance.</param>
    public Excursion PathOf(in Rect valleys, Interval atValley, Interval atPeak, double more = 0)
    {
        var length = valleys.Length + lap.NoiseLength;
        double Bow(Leg leg, double time, double speed) => time * time / 8 * leg.Norm * (speed + (leg.Norm * length));
        var bow = Math.Max(Bow(circuit.On, lap.Pulse, OnSpeed), Bow(circuit.Off, lap.Gap, OffSpeed));
        bow += (3 * circuit.Cycle * Math.Max(circuit.On.Push, circuit.Off.Push)) + more + circuit.Rounding;

        var path = Around(valleyCurrent, atValley, valleys.Grown(bow));
        path.Add(Around(peakCurrent, atPeak, valleys.Through(toPeak).Grown(bow)));
        path.LeastCurrent = circuit.HasDiode ? Math.Max(0, path.LeastCurrent) : path.LeastCurrent;
        return path;
    }

    private Excursion Around(Interval amperes, Interval volts, in Rect set)
    {
        var current = amperes + (siemens * set.I);
        return new(current.Lower, current.Upper, volts.Lower + set.Bottom, volts.Upper + set.Top);
    }
}
