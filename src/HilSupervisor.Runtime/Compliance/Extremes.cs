using HilSupervisor.Core;
using HilSupervisor.Core.Numerics;
using HilSupervisor.Core.Sets;
using HilSupervisor.Runtime.Loop;
using HilSupervisor.Runtime.Results;

namespace HilSupervisor.Runtime.Compliance;

/// <summary>What the extremes of a stretch's readings say about its states.</summary>
/// <remarks>
/// The two boxes differ for an output voltage, whose conversion depends on the current and the mode at that instant,
/// which the extremes do not tell.
/// </remarks>
/// <param name="Bounds">Holds every measured state of the stretch.</param>
/// <param name="Attained">On each axis, some measured state is at or beyond each of its ends.</param>
/// <param name="StillChannels">Bit k is set if channel k gave one and the same reading throughout.</param>
internal sealed record Extremes(StateRange Bounds, StateRange Attained, int StillChannels)
{
    private readonly StateVector lowest = Bounds.Minimum;
    private readonly StateVector highest = Bounds.Maximum;

    public ReadOnlySpan<double> Lowest => lowest.Span;

    public ReadOnlySpan<double> Highest => highest.Span;

    /// <summary>A corner of the extremes that proves some state to have been outside the limits.</summary>
    public StateVector? Beyond(Box limits)
    {
        var low = Attained.Minimum;
        var high = Attained.Maximum;
        for (var axis = 0; axis < low.Dimension; axis++)
        {
            if (low.Span[axis] < limits.Lower[axis])
            {
                return low;
            }

            if (high.Span[axis] > limits.Upper[axis])
            {
                return high;
            }
        }

        return null;
    }

    public bool IsWithin(Box limits) => Hull.IsInside(LaneBox.From(limits));

    public bool IsApartFrom(Box hole) => Hull.IsApartFrom(LaneBox.From(hole));

    private LaneBox Hull => new(Lanes.From(Bounds.Minimum.Span), Lanes.From(Bounds.Maximum.Span));

    public static Extremes Of(RunSetup setup, long firstStep, long length, StateVector oneEnd, StateVector otherEnd)
    {
        // A negative gain turns the least count into the greatest value.
        var low = oneEnd;
        var high = otherEnd;
        var still = 0;
        for (var axis = 0; axis < low.Dimension; axis++)
        {
            low.Writable[axis] = Math.Min(oneEnd.Span[axis], otherEnd.Span[axis]);
            high.Writable[axis] = Math.Max(oneEnd.Span[axis], otherEnd.Span[axis]);
            still |= oneEnd.Span[axis] == otherEnd.Span[axis] ? 1 << axis : 0;
        }

        var reachedLow = low;
        var reachedHigh = high;
        if (setup.Problem.Sensor.MeasuresOutputVoltage)
        {
            (low.Writable[1], reachedLow.Writable[1]) = Voltages(setup, low.Span[0], high.Span[0], low.Span[1]);
            (reachedHigh.Writable[1], high.Writable[1]) = Voltages(setup, low.Span[0], high.Span[0], high.Span[1]);
        }

        return new(new(firstStep, length, low, high), new(firstStep, length, reachedLow, reachedHigh), still);
    }

    private static (double Least, double Most) Voltages(
        RunSetup setup,
        double leastCurrent,
        double mostCurrent,
        double reading
    )
    {
        var least = double.PositiveInfinity;
        var most = double.NegativeInfinity;
        for (var corner = 0; corner < 4; corner++)
        {
            var state = new StateVector([corner < 2 ? leastCurrent : mostCurrent, reading]);
            setup.Measurement.ToState(state.Writable, setup.Problem.Inputs.First + (corner % 2));
            least = Math.Min(least, state.Span[1]);
            most = Math.Max(most, state.Span[1]);
        }

        return (least, most);
    }
}
