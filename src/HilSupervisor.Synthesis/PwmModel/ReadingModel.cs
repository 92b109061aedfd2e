using HilSupervisor.Core;
using HilSupervisor.Core.Plants;

namespace HilSupervisor.Synthesis.PwmModel;

/// <summary>The measured voltage in mid-pulse: <see cref="Voltage"/> plus e's voltage, give or take an error.</summary>
internal sealed class ReadingModel
{
    private readonly double noise;
    private readonly double perI;
    private readonly double perV;

    /// <param name="piece">The parts.</param>
    /// <param name="valley">The orbit as the pulse begins.</param>
    /// <param name="rise">What half a pulse adds to it.</param>
    /// <param name="halfPulse">The flux and charge that half a pulse adds, for each unit of state.</param>
    public ReadingModel(PieceModel piece, in FormPair valley, in FormPair rise, FormMatrix halfPulse)
    {
        var sensor = piece.Problem.Sensor;
        var label = piece.Problem.Plant.Converter!;
        Form ofVoltage = 1;
        Form ofCurrent = 0;
        noise = sensor.ErrorOf(1);
        if (sensor.MeasuresOutputVoltage)
        {
            // The host undoes the capacitor's resistance with the label's values, which the true parts need not have.
            var divider = 1 + (label.CapacitorResistance / label.Load);
            ofVoltage = divider * piece.LoadShare;
            noise *= divider;
            if (label.InductorFeedsOutput(Converter.Closed))
            {
                ofCurrent = (ofVoltage * piece.Box.FormOf(PartAxis.CapacitorResistance)) - label.CapacitorResistance;
                noise += label.CapacitorResistance * sensor.ErrorOf(0);
            }
        }

        var sampled = valley + rise;
        Voltage = (ofVoltage * sampled.V) + (ofCurrent * sampled.I);
        OverValley = ((ofVoltage - 1) * sampled.V) + rise.V + (ofCurrent * sampled.I);
        var map = FormMatrix.Identity + piece.Scale(halfPulse);
        var ofScaled = ofCurrent * piece.Admittance;
        perI = ((ofVoltage * map.VI) + (ofScaled * map.II)).Magnitude;
        perV = ((ofVoltage * map.VV) + (ofScaled * map.IV) - 1).Magnitude;
        var pushed = piece.CycleTime / 2 * (piece.Closed.Push.I + piece.Closed.Push.V);
        noise += (pushed * (ofVoltage.Magnitude + ofScaled.Magnitude)) + Wander(piece.Problem) + piece.Pad;
    }

    public Form Voltage { get; }

    /// <summary><see cref="Voltage"/> less the valley's, without the rest of either.</summary>
    public Form OverValley { get; }

    public double ErrorOver(in Patch extent) => noise + (perI * extent.I.Magnitude) + (perV * extent.V.Magnitude);

    /// <summary>What a load and a capacitor's resistance that vary in time add to a reading across the load.</summary>
    private static double Wander(Problem problem)
    {
        if (!problem.Sensor.MeasuresOutputVoltage)
        {
            return 0;
        }

        var label = problem.Plant.Converter!;
        var tolerance = problem.Tolerances;
        var rc = ConverterPart.CapacitorResistance.RangeIn(problem).Most;
        var ratio = rc / ConverterPart.Load.RangeIn(problem).Least;
        var shareChange = ratio * (((1 + tolerance.CapacitorResistance) / (1 - tolerance.Load)) - 1);
        var safe = problem.Goal.Safe.Bounds;
        var fed = label.InductorFeedsOutput(Converter.Closed) ? rc * safe.Magnitude(0) : 0;
        var change = (shareChange * (safe.Magnitude(1) + fed)) + (tolerance.CapacitorResistance * fed);
        return change * (1 + (label.CapacitorResistance / label.Load));
    }
}
