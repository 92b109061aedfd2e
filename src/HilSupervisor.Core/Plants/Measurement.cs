namespace HilSupervisor.Core;

/// <summary>
/// Converts between sensor readings and states. They differ only when the sensor is across the load, where it also
/// sees the drop across the capacitor's resistance, which depends on the mode that was active when it sampled.
/// </summary>
internal sealed class Measurement
{
    private readonly Converter? acrossLoad;

    public Measurement(Problem problem)
    {
        acrossLoad = problem.Sensor.MeasuresOutputVoltage ? problem.Plant.Converter : null;
        StateError = new double[problem.Plant.Dimension];
        for (var axis = 0; axis < StateError.Length; axis++)
        {
            StateError[axis] = problem.Sensor.ErrorOf(axis);
        }

        if (acrossLoad is { } c)
        {
            var rc = Interval.Within(c.CapacitorResistance, problem.Tolerances.CapacitorResistance);
            var divider = 1 + (rc / Interval.Within(c.Load, problem.Tolerances.Load));

            // The safe set's extent is enough: the error grows more slowly than the voltage, so no state beyond reads as inside.
            var current = Interval.PlusOrMinus(problem.Goal.Safe.Bounds.Magnitude(0));
            var undivided = Interval.PlusOrMinus(problem.Goal.Safe.Bounds.Magnitude(1)) + (c.VoltageScale * rc * current);
            var noise = (Divider(c) * Interval.PlusOrMinus(StateError[1])) + (c.VoltageScale * (c.CapacitorResistance * Interval.PlusOrMinus(StateError[0])));
            var drift = (undivided * (1 - (Divider(c) / divider))) + (c.VoltageScale * current * (rc - c.CapacitorResistance));
            StateError[1] = (noise + (problem.Tolerances.IsExact ? 0 : drift)).Magnitude;
        }
    }

    /// <summary>Per axis, the most by which <see cref="ToState"/> can differ from the true state.</summary>
    public double[] StateError { get; }

    /// <summary>Turns a converter's true state into what an exact sensor across its load reads, in place.</summary>
    public static void ToOutputReading(Converter converter, Span<double> values, int activeMode) =>
        values[1] = (values[1] + Drop(converter, values[0], activeMode)) / Divider(converter);

    /// <summary>Turns readings into the state that the controller is asked about, in place.</summary>
    /// <param name="values">The readings.</param>
    /// <param name="activeMode">The mode that was active when they were taken.</param>
    public void ToState(Span<double> values, int activeMode)
    {
        if (acrossLoad is { } c)
        {
            values[1] = (values[1] * Divider(c)) - Drop(c, values[0], activeMode);
        }
    }

    private static double Divider(Converter c) => 1 + (c.CapacitorResistance / c.Load);

    private static double Drop(Converter c, double current, int mode) =>
        c.InductorFeedsOutput(mode) ? c.VoltageScale * c.CapacitorResistance * current : 0;
}
