using HilSupervisor.Core;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>The measured voltage in mid-pulse, from the state at the valley before it.</summary>
internal sealed class Sensing
{
    private readonly double fixedError;
    private readonly double[] weights;

    public Sensing(Circuit circuit, Jet[] valley, Jet time)
    {
        var label = circuit.Problem.Plant.Converter!;
        var sensor = circuit.Problem.Sensor;
        var across = sensor.MeasuresOutputVoltage;
        var divider = across ? 1 + (label.CapacitorResistance / label.Load) : 1;
        var undone = across && label.InductorFeedsOutput(Converter.Closed) ? 1 : 0;
        var ofVoltage = across ? circuit.Share * divider : 1;
        var ofCurrent = ((ofVoltage * circuit.Box[Ranges.Esr]) - label.CapacitorResistance) * undone;

        var half = circuit.On.Over(time);
        var lift = circuit.Gains.Rows(half.Of(circuit.On.Rates(valley)));
        var sampled = valley.Plus(lift);
        Voltage = (ofCurrent * sampled[0]) + (ofVoltage * sampled[1]);
        AboveValley = (ofCurrent * sampled[0]) + ((ofVoltage - 1) * sampled[1]) + lift[1];
        Jet[] row = [ofCurrent * circuit.Siemens, ofVoltage, 0, 0];
        var fromValley = row.Of(Jets.One.Plus(circuit.ScaledMatrix(half.Of(circuit.On.Matrix))));
        weights = [fromValley[0].Size, (fromValley[1] - 1).Size];
        fixedError =
            (divider * (sensor.ErrorOf(1) + (across ? circuit.OutputDrift : 0)))
            + (undone * label.CapacitorResistance * sensor.ErrorOf(0))
            + (circuit.Cycle / 2 * circuit.On.Push * (row[0].Size + row[1].Size))
            + circuit.Rounding;
    }

    /// <summary>On the orbit. A set's own voltage adds to it.</summary>
    public Jet Voltage { get; }

    /// <summary>That less the valley's voltage, whose error it does not have.</summary>
    public Jet AboveValley { get; }

    public double ErrorIn(in Rect set) => fixedError + (weights[0] * set.Wide) + (weights[1] * set.Tall);
}
