using HilSupervisor.Runtime.Loop;

namespace HilSupervisor.Runtime.Compliance.Model;

/// <summary>Guesses why a step fell outside the predicted box, from the way in which it did.</summary>
internal sealed class Diagnosis(RunSetup setup, double[] slack)
{
    // A plant that is this much faster than its model in every mode is less likely than a bad reading.
    private const double WildFactor = 5;

    // In a shorter envelope the extremes are equal by chance, or because they are one sample.
    private const int LeastStill = 3;

    private readonly int modeCount = setup.Problem.Inputs.Count;
    private readonly GateHistory gate = new(setup.Problem.Inputs.Safe, setup.Problem.Inputs.Count);
    private (long Step, int Mode) lastFit;

    public void NoteObeyed(int mode) => gate.Note(mode, mode);

    /// <param name="before">The sample that the box was predicted from.</param>
    /// <param name="now">The sample that is outside it.</param>
    /// <param name="lower">The box's lower corner.</param>
    /// <param name="upper">The box's upper corner.</param>
    /// <param name="axis">The axis that is furthest outside.</param>
    public Suspect Find(
        in Observation before,
        in Observation now,
        ReadOnlySpan<double> lower,
        ReadOnlySpan<double> upper,
        int axis
    )
    {
        var other = FittingMode(before, now);
        gate.Note(before.Sample.Mode, other);
        if (other is not null)
        {
            return gate.Suspect;
        }

        if (FrozenChannels(before, now, lower, upper) is not 0 and var frozen)
        {
            return Suspect.Stuck(frozen);
        }

        var change = Math.Abs(now.Sample.State[axis] - before.Sample.State[axis]);
        return new(
            change <= WildFactor * Reach(before.Sample.State, axis) ? SuspectKind.Plant : SuspectKind.WildSensor,
            axis
        );
    }

    /// <summary>The same for an envelope, whose first period is the only one that can be tried.</summary>
    public Suspect Find(in Observation before, Extremes envelope, int axis)
    {
        var (_, length, minimum, maximum) = envelope.Bounds;
        Span<double> low = stackalloc double[slack.Length],
            high = stackalloc double[slack.Length];
        var rivals = Rivals.None;
        for (var mode = 1; mode <= modeCount; mode++)
        {
            setup.Enclosure.Enclose(before.Sample.State, mode, low, high);
            var fits = mode != before.Sample.Mode;
            for (var i = 0; i < slack.Length; i++)
            {
                fits &= Reads(Math.Min(Math.Max(low[i], minimum.Span[i]), maximum.Span[i]), low[i], high[i], i);
            }

            rivals |= fits ? Rivals.Switch : 0;
        }

        var isStill = length >= LeastStill && (envelope.StillChannels & (1 << axis)) != 0;
        return (isStill ? Suspect.Stuck(envelope.StillChannels) : new(SuspectKind.Plant, axis)) with
        {
            Rivals = rivals,
        };
    }

    /// <summary>Whether a state within bounds can give a value. Outside the safe set a sensor may clip.</summary>
    private bool Reads(double value, double low, double high, int axis)
    {
        var safe = setup.Problem.Goal.Safe.Bounds;
        return (value >= low - slack[axis] || value > safe.Upper[axis])
            && (value <= high + slack[axis] || value < safe.Lower[axis]);
    }

    /// <summary>The channels that had to move and did not, as bits.</summary>
    private static int FrozenChannels(
        in Observation before,
        in Observation now,
        ReadOnlySpan<double> lower,
        ReadOnlySpan<double> upper
    )
    {
        var to = now.Sample.State;
        var frozen = 0;
        for (var i = 0; i < to.Length; i++)
        {
            var isStill = now.Readings.Span[i] == before.Readings.Span[i];
            frozen |= isStill && !(to[i] >= lower[i] && to[i] <= upper[i]) ? 1 << i : 0;
        }

        return frozen;
    }

    /// <summary>The most that an axis can change in a period, in any mode.</summary>
    private double Reach(ReadOnlySpan<double> from, int axis)
    {
        Span<double> low = stackalloc double[from.Length],
            high = stackalloc double[from.Length];
        var reach = slack[axis];
        for (var mode = 1; mode <= modeCount; mode++)
        {
            setup.Enclosure.Enclose(from, mode, low, high);
            reach = Math.Max(reach, Math.Max(high[axis] - from[axis], from[axis] - low[axis]));
        }

        return reach;
    }

    /// <summary>A mode other than the one reported that explains the step.</summary>
    private int? FittingMode(in Observation before, in Observation now)
    {
        Span<double> low = stackalloc double[slack.Length],
            high = stackalloc double[slack.Length];
        for (var mode = 1; mode <= modeCount; mode++)
        {
            // An output voltage was read under the mode that the switch really had.
            var from = before.Sample.Vector;
            var to = now.Readings;
            if (lastFit.Step == before.Sample.Step && lastFit.Mode != 0)
            {
                from = before.Readings;
                setup.Measurement.ToState(from.Writable, lastFit.Mode);
            }

            setup.Measurement.ToState(to.Writable, mode);
            var fits = mode != before.Sample.Mode;
            setup.Enclosure.Enclose(from.Span, mode, low, high);
            for (var i = 0; i < slack.Length; i++)
            {
                fits &= Reads(to.Span[i], low[i], high[i], i);
            }

            if (fits)
            {
                lastFit = (now.Sample.Step, mode);
                return mode;
            }
        }

        return null;
    }
}
