using HilSupervisor.Core;
using HilSupervisor.Core.Controllers;
using HilSupervisor.Core.Plants;
using HilSupervisor.Runtime.Loop;
using HilSupervisor.Runtime.Results;

namespace HilSupervisor.Runtime.Planning;

/// <summary>
/// For a plant whose safe mode keeps it in the safe set. A pulse is applied only if a stronger one, and then the safe
/// mode, would stay inside.
/// </summary>
internal sealed class RestGuard(RunSetup setup) : IExcitationGuard
{
    private const int Horizon = 300;

    // How many periods the estimate of the model's error remembers.
    private const double Memory = 40;

    // A safe set that hugs the plant's rest has no room for the first of these, so a run takes the first that fits.
    private static readonly Caution[] Cautions =
    [
        new(0.5, 0.03),
        new(0.5, 0.005),
        new(0.25, 0.003),
        new(0.1, 0.001),
        new(0, 0),
    ];

    private readonly Region safe = setup.Problem.Goal.Safe;
    private readonly Inputs modes = setup.Problem.Inputs;
    private readonly IPeriodMap map = setup.Map;

    // The mean amount by which a period in the safe mode ends away from its prediction. Adding it moves the model's
    // rest to the plant's.
    private readonly double[] bias = new double[setup.Problem.Plant.Dimension];
    private Region roomy = setup.Problem.Goal.Safe;
    private double exaggeration;

    /// <summary>Whether the plant comes to rest from a state, with room for a pulse there.</summary>
    public bool TryFit(ReadOnlySpan<double> state)
    {
        var rest = state.ToArray();
        if (!ComesToRest(rest, safe))
        {
            return false;
        }

        var pulses = Enumerable.Range(modes.First, modes.Count).Where(pulse => pulse != modes.Safe);
        foreach (var caution in Cautions)
        {
            exaggeration = caution.Exaggeration;
            roomy = safe.Grow(axis => -caution.Clearance * safe.Bounds.Width(axis));
            if (pulses.Any(pulse => HasRoomFor(pulse, rest, modes.Safe)))
            {
                return true;
            }
        }

        return false;
    }

    public void Choose(ReadOnlySpan<double> state, int pending, int wanted, Span<ushort> plan) =>
        plan[0] = (ushort)(wanted != modes.Safe && HasRoomFor(wanted, state, pending) ? wanted : modes.Safe);

    public void Learn(ReadOnlySpan<double> from, int mode, ReadOnlySpan<double> to)
    {
        if (mode != modes.Safe)
        {
            return;
        }

        var predicted = new StateVector(from.Length);
        map.Nominal(from, mode, predicted.Writable);
        for (var i = 0; i < bias.Length; i++)
        {
            bias[i] += (to[i] - predicted.Span[i] - bias[i]) / Memory;
        }
    }

    private bool HasRoomFor(int pulse, ReadOnlySpan<double> state, int pending)
    {
        Span<double> next = stackalloc double[state.Length],
            ahead = stackalloc double[state.Length];
        map.Nominal(state, pending, next);
        map.Nominal(next, pulse, ahead);
        for (var i = 0; i < ahead.Length; i++)
        {
            ahead[i] += exaggeration * (ahead[i] - next[i]);
        }

        return roomy.Contains(ahead) && ComesToRest(ahead, roomy);
    }

    private bool ComesToRest(Span<double> state, Region region)
    {
        for (var period = 0; period < Horizon; period++)
        {
            map.Nominal(state, modes.Safe, state);
            for (var i = 0; i < bias.Length; i++)
            {
                state[i] += bias[i];
            }

            if (!region.Contains(state))
            {
                return false;
            }
        }

        return true;
    }

    /// <param name="Exaggeration">By what share a pulse is taken to be stronger than the model's.</param>
    /// <param name="Clearance">The distance to keep from the boundary, as a share of the safe set's width.</param>
    private readonly record struct Caution(double Exaggeration, double Clearance);
}
