using HilSupervisor.Runtime.Compliance.Findings;
using HilSupervisor.Runtime.Loop;
using HilSupervisor.Runtime.Results;

namespace HilSupervisor.Runtime.Compliance.Judges;

/// <summary>
/// Stops an excitation that a reading does not answer. It would otherwise push ever harder, and the device's trips see
/// through the same sensor.
/// </summary>
internal sealed class ResponseJudge(RunSetup setup)
{
    // What the inputs must have done unseen: more than this share of the safe set's width, and this many sensor errors.
    private const double Share = 0.1,
        Errors = 8;

    // So that one reading which repeats by chance is not enough.
    private const int LeastPeriods = 3;

    private readonly Standstill[] channels = new Standstill[setup.Problem.Plant.Dimension];

    public NoResponse? Judge(in Observation before, in Observation now)
    {
        for (var axis = 0; axis < channels.Length; axis++)
        {
            ref var still = ref channels[axis];
            if (now.Readings.Span[axis] != before.Readings.Span[axis])
            {
                // A PWM converter settles at any level, and a plant of modes only in its safe one.
                still = new() { Input = setup.Problem.Pwm is null ? null : before.Sample.Mode };
                continue;
            }

            still.Periods++;
            still.Owed += Effect(before.Sample, still.Input ?? setup.Problem.Inputs.Safe, axis);
            var least = Math.Max(
                Share * setup.Problem.Goal.Safe.Bounds.Width(axis),
                Errors * setup.Measurement.StateError[axis]
            );
            if (still.Periods >= LeastPeriods && still.Owed > least)
            {
                return new(now.Sample.Step, axis);
            }
        }

        return null;
    }

    /// <summary>A difference of two predictions, in which most of a wrong label cancels.</summary>
    private double Effect(in RunSample sample, int usual, int axis)
    {
        var with = new StateVector(channels.Length);
        var without = new StateVector(channels.Length);
        setup.Map.Nominal(sample.State, sample.Mode, with.Writable);
        setup.Map.Nominal(sample.State, usual, without.Writable);
        return Math.Abs(with.Span[axis] - without.Span[axis]);
    }

    /// <param name="Input">The level under which the reading last moved.</param>
    /// <param name="Periods">How long it has stood still.</param>
    /// <param name="Owed">How far other inputs should have moved it since.</param>
    private record struct Standstill(int? Input, int Periods, double Owed);
}
