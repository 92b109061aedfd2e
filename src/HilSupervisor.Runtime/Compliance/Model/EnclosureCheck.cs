using HilSupervisor.Core.Plants;
using HilSupervisor.Runtime.Compliance.Findings;
using HilSupervisor.Runtime.Loop;
using HilSupervisor.Runtime.Results;

namespace HilSupervisor.Runtime.Compliance.Model;

/// <summary>
/// Compares each step with the set that the model predicts. It also carries bounds on the true state from step to step,
/// which shows up a drift that the sensor error would hide in any one step.
/// </summary>
internal sealed class EnclosureCheck : IModelCheck
{
    // As a share of the safe set's width: room for a simulator that integrates numerically.
    private const double Slack = 1e-6;

    private readonly IPeriodEnclosure map;
    private readonly Diagnosis diagnosis;
    private readonly double[] error,
        slack,
        lower,
        upper,
        least,
        most;
    private readonly double[][] ownError;
    private long trackedStep = -1;

    public EnclosureCheck(RunSetup setup)
    {
        var n = setup.Problem.Plant.Dimension;
        map = setup.Enclosure;
        error = setup.Measurement.StateError;
        slack = [.. Enumerable.Range(0, n).Select(axis => Slack * setup.Problem.Goal.Safe.Bounds.Width(axis))];
        lower = new double[n];
        upper = new double[n];
        least = new double[n];
        most = new double[n];
        diagnosis = new Diagnosis(setup, slack);
        ownError = [.. Enumerable.Range(1, setup.Problem.Inputs.Count).Select(mode => OwnError(setup, mode))];
    }

    public Mismatch? Check(in Observation before, in Observation now)
    {
        map.Enclose(before.Sample.State, before.Sample.Mode, lower, upper);
        if (now.Envelope is { } envelope)
        {
            return CheckFirstOf(envelope, before);
        }

        var to = now.Sample.State;
        var own = ownError[before.Sample.Mode - 1];
        var tracking = trackedStep == before.Sample.Step;
        var fits = true;
        for (var i = 0; i < to.Length; i++)
        {
            // From here on the box is where this sample can be; least and most are where the true state can be, less
            // the sample.
            lower[i] = Math.Max(lower[i], lower[i] + own[i] + (tracking ? least[i] : -error[i]) - error[i]) - slack[i];
            upper[i] = Math.Min(upper[i], upper[i] - own[i] + (tracking ? most[i] : error[i]) + error[i]) + slack[i];
            fits &= to[i] >= lower[i] && to[i] <= upper[i];
            least[i] = Math.Max(lower[i] + error[i] - to[i], -error[i]);
            most[i] = Math.Min(upper[i] - error[i] - to[i], error[i]);
        }

        trackedStep = fits ? now.Sample.Step : -1;
        if (fits)
        {
            diagnosis.NoteObeyed(before.Sample.Mode);
            return null;
        }

        var miss = OutOfBounds.Find(to, lower, upper) ?? new(0, to[0], lower[0], upper[0]);
        return new(now.Sample.Step, before.Sample.Mode, miss, diagnosis.Find(before, now, lower, upper, miss.Axis));
    }

    /// <summary>
    /// The part of the predicted box's radius that is an axis's own sensor error, and so does not bear on its true
    /// change. It takes the flow to be affine; for any other it is zero, which tracks nothing.
    /// </summary>
    private static double[] OwnError(RunSetup setup, int mode)
    {
        var error = setup.Measurement.StateError;
        var problem = setup.Problem;
        if (error.Max() == 0 || setup.Map is not StepPredictor)
        {
            return new double[error.Length];
        }

        var flow = problem.Plant.Field(mode, problem.Tolerances).Middle.Flow(problem.Period);
        return [.. error.Select((bound, i) => bound * (1 + Math.Abs(flow[i, i]) - Math.Abs(flow[i, i] - 1)))];
    }

    /// <summary>
    /// An envelope's first sample is not reported, but it must lie both in the envelope and in the box.
    /// </summary>
    private Mismatch? CheckFirstOf(Extremes envelope, in Observation before)
    {
        var (step, _, minimum, maximum) = envelope.Bounds;
        var nearest = new StateVector(lower.Length);
        for (var i = 0; i < lower.Length; i++)
        {
            lower[i] -= slack[i];
            upper[i] += slack[i];
            nearest.Writable[i] = Math.Min(Math.Max(lower[i], minimum.Span[i]), maximum.Span[i]);
        }

        if (OutOfBounds.Find(nearest.Span, lower, upper) is not { } miss)
        {
            return null;
        }

        return new(step, before.Sample.Mode, miss, diagnosis.Find(before, envelope, miss.Axis));
    }
}
