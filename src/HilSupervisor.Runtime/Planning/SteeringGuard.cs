using HilSupervisor.Core.Controllers;
using HilSupervisor.Core.Plants;
using HilSupervisor.Runtime.Loop;
using HilSupervisor.Runtime.Results;

namespace HilSupervisor.Runtime.Planning;

/// <summary>
/// For a plant whose safe mode is nothing to fall back on, so that it must be steered all the time. It takes the mode
/// with the least danger, and the wanted one where that adds next to none.
/// </summary>
internal sealed class SteeringGuard(RunSetup setup) : IExcitationGuard
{
    // A wanted mode may add the danger of one period at this distance from the boundary, as a share of the set's width.
    private const double Clearance = 0.2;

    // How many periods of a mode the estimate of its error remembers.
    private const int Memory = 8;

    // A plan steers for no longer than this without a sample, and then has the safe mode.
    private const int LongestPlan = 32;

    private const int FirstSweeps = 150,
        SweepsPerPeriod = 2;

    // The model must stay inside for this long before a run may start.
    private const int Rehearsal = 300;

    private readonly Inputs modes = setup.Problem.Inputs;
    private readonly IPeriodMap map = setup.Map;
    private readonly DangerMap danger = new(setup.Problem, setup.Map);

    // For each mode, the mean amount by which a period ends away from its prediction, and how many were seen.
    private readonly double[,] bias = new double[setup.Problem.Inputs.Last + 1, setup.Problem.Plant.Dimension];
    private readonly int[] seen = new int[setup.Problem.Inputs.Last + 1];

    /// <summary>Fills in the first plan, and says whether the model can switch from there and stay safe.</summary>
    public bool TryStart(ReadOnlySpan<double> state, Span<ushort> plan)
    {
        danger.Refine(FirstSweeps, bias);
        Steer(new(state), Steered(plan));
        var course = new ushort[Rehearsal];
        return Steer(new(state), course) && Array.Exists(course, mode => mode != modes.Safe);
    }

    public void Choose(ReadOnlySpan<double> state, int pending, int wanted, Span<ushort> plan)
    {
        var next = After(state, pending);
        var safest = Safest(next);
        var isHarmless = DangerOf(next, wanted) <= DangerOf(next, safest) + DangerMap.CostAt(Clearance);
        plan[0] = (ushort)(isHarmless ? wanted : safest);
        Steer(After(next.Span, plan[0]), Steered(plan)[1..]);
    }

    public void Learn(ReadOnlySpan<double> from, int mode, ReadOnlySpan<double> to)
    {
        var predicted = After(from, mode);
        seen[mode] = Math.Min(seen[mode] + 1, Memory);
        for (var i = 0; i < to.Length; i++)
        {
            bias[mode, i] += (to[i] - predicted.Span[i]) / seen[mode];
        }

        // A map of the label alone can weigh the axes so wrongly that one mode looks the worse one everywhere.
        danger.Refine(SweepsPerPeriod, bias);
    }

    private static Span<ushort> Steered(Span<ushort> plan) => plan[..Math.Min(plan.Length, LongestPlan)];

    /// <summary>Fills in the safest modes, and says whether the model stays in the safe set under them.</summary>
    private bool Steer(StateVector state, Span<ushort> course)
    {
        var staysSafe = true;
        foreach (ref var mode in course)
        {
            mode = (ushort)Safest(state);
            state = After(state.Span, mode);
            staysSafe &= setup.Problem.Goal.Safe.Contains(state.Span);
        }

        return staysSafe;
    }

    private int Safest(in StateVector state)
    {
        var safest = modes.Safe;
        var least = double.PositiveInfinity;
        for (var mode = modes.First; mode <= modes.Last; mode++)
        {
            if (DangerOf(state, mode) is var here && here < least)
            {
                safest = mode;
                least = here;
            }
        }

        return safest;
    }

    private double DangerOf(in StateVector state, int mode) => danger.At(After(state.Span, mode).Span);

    private StateVector After(ReadOnlySpan<double> state, int mode)
    {
        var next = new StateVector(state.Length);
        map.Nominal(state, mode, next.Writable);
        for (var i = 0; i < state.Length; i++)
        {
            next.Writable[i] += bias[mode, i];
        }

        return next;
    }
}
