using HilSupervisor.Core.Numerics;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>The current of one pulse from zero and of its fall back to zero, against a range of voltages.</summary>
internal sealed class Triangle
{
    private readonly Circuit circuit;
    private readonly Jet pulse;
    private readonly Jet voltage;
    private readonly Jet up;
    private readonly Jet upLoss;
    private readonly Jet top;
    private readonly Jet downLoss;
    private readonly Jet straightFall;

    private Triangle(Circuit circuit, Jet pulse, Jet voltage, Jet up, Jet down)
    {
        this.circuit = circuit;
        this.pulse = pulse;
        this.voltage = voltage;
        this.up = up;
        upLoss = -circuit.On.Matrix[0] * circuit.Gains[0] * pulse;
        var flux = up * pulse * Series(upLoss, 2, 6);
        var perVolt = down.Inverse();
        top = flux * circuit.Gains[0];
        downLoss = -circuit.Off.Matrix[0] * top * perVolt;
        straightFall = flux * perVolt;
        Fall = straightFall * Series(downLoss, 2, 3);
    }

    public Jet Fall { get; }

    /// <summary>By how long it outlasts a cycle.</summary>
    public Jet Overtime => pulse + Fall - circuit.Cycle;

    /// <summary>Its charge, less the load's in a cycle.</summary>
    public Jet Spare
    {
        get
        {
            var twice = top * straightFall * Series(downLoss, 1.5, 2);
            twice += circuit.IsFedInPulse ? circuit.Gains[0] * up * pulse * pulse * Series(upLoss, 3, 12) : 0;
            return (twice * 0.5) - (circuit.Box[Ranges.Conductance] * voltage * circuit.Cycle);
        }
    }

    /// <summary>Null unless the pulse drives the current up, and the gap down.</summary>
    public static Triangle? Of(Circuit circuit, Jet pulse, Jet voltage, bool withTolerances = false)
    {
        var pushed = withTolerances ? Math.Max(circuit.On.PushI, circuit.Off.PushI) / circuit.ToScaled[0].High : 0;
        var up = circuit.On.Rates([0, voltage])[0].PlusOrMinus(pushed);
        var down = -circuit.Off.Rates([0, voltage])[0].PlusOrMinus(pushed);
        return up.Low > 0 && down.Low > 0 ? new(circuit, pulse, voltage, up, down) : null;
    }

    /// <summary>What a cycle adds to a voltage; null unless it is one triangle, from zero current back to it.</summary>
    public static Interval? Added(Lap lap, Jet voltage)
    {
        // While the voltage is less than doubled, the load takes less than this.
        var circuit = lap.Circuit;
        var sag = 2 * ((circuit.Off.Field[3].Size * circuit.Cycle * voltage.Size) + lap.Noise.Top);
        var swell =
            (
                Of(circuit, lap.PulseTime, voltage - sag, withTolerances: true)?.Spare
                * circuit.Share
                * circuit.Gains[1]
            )?.High + sag;
        var triangle =
            swell < voltage.Low
                ? Of(circuit, lap.PulseTime, voltage + Jet.Over(new(-sag, swell.Value)), withTolerances: true)
                : null;
        return triangle?.Overtime.High < 0
            ? (triangle.Spare * circuit.Share * circuit.Gains[1]).PlusOrMinus(lap.Noise.Top).Bounds
            : null;
    }

    /// <summary>
    /// The share of a difference in voltage that the load and the inductor's answer would take in a cycle, if it did
    /// not shrink meanwhile.
    /// </summary>
    public Jet Forgotten(Jet fullPulse)
    {
        var field = circuit.Off.Field;
        var fed = circuit.IsFedInPulse ? fullPulse + Fall : Fall;
        var angle = field[2] * fed;
        return (angle * angle * Series(-field[0] * fed, 3, 12) * 0.5) - (field[3] * circuit.Cycle);
    }

    /// <summary>The most charge of its last moments.</summary>
    public double Tail(double time) => (circuit.Gains[0] * circuit.Off.Rates([top, voltage])[0]).Size * time * time / 2;

    /// <summary>The volts per second of pulse of an orbit that repeats it.</summary>
    /// <param name="least">The least share of a difference in voltage that outlasts a cycle.</param>
    public Interval Gain(double least)
    {
        var field = circuit.Off.Field;
        var perFall = Fall.Inverse();
        var arrives = Series(-field[0] * Fall, 2, 6) + Jet.Over(new(least - 1, 0));
        var byLoad = circuit.Box[Ranges.Conductance] * circuit.Gains[0].Inverse() * perFall * circuit.Cycle;
        Jet extra;
        Jet byAnswer;
        if (circuit.IsFedInPulse)
        {
            extra = (circuit.On.Drive[0] - circuit.Off.Drive[0]) * arrives;
            byAnswer = (pulse + Fall) * (1 + (pulse * perFall)) * Series(-field[0] * (pulse + Fall), 3, 12);
        }
        else
        {
            var drained = 3 * (1 - least) * field[3].Size * voltage.Size * perFall.Size;
            extra = circuit.On.Rates([top, 0])[0] * arrives;
            extra = extra.PlusOrMinus(drained / (field[2].Low * circuit.ToScaled[0].Low));
            byAnswer = Fall * Series(-field[0] * Fall, 3, 12);
        }

        var perVolt = (byLoad + (circuit.Share * byAnswer * 0.5)) * extra.Inverse();
        return 1 / (perVolt.Bounds * new Interval(least, 1));
    }

    /// <summary>Any alternating series that starts 1 - x / a + x^2 / b.</summary>
    private static Jet Series(Jet x, double a, double b) => 1 - (x * (1 / a)) + Jet.Over(new(0, x.Size * x.Size / b));
}
