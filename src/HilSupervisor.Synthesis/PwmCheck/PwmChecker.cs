using System.Collections.Concurrent;
using HilSupervisor.Core;
using HilSupervisor.Core.Switching;
using HilSupervisor.Synthesis.Verification;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>
/// Proves a PWM controller's guarantee again, from its law and its problem. This folder has its own arithmetic, model
/// and sets. From the solver it takes only guesses on which no bound rests: the outline, an order of cuts, and the
/// averaged steady state.
/// </summary>
internal static class PwmChecker
{
    private static readonly int[] SpareAxes = [Ranges.Inductor, Ranges.Source, Ranges.Capacitor, Ranges.Inductor];

    public static Counterexample? Check(
        Controller controller,
        IProgress<string>? progress,
        CancellationToken cancellation
    )
    {
        try
        {
            RequireGoal(controller.Problem, controller.Guarantee!);
            var claims = new Case(controller, cancellation);
            var groups = Cut.Read(controller.Outline!, controller.Problem.Goal.Steps)
                .Pieces(Ranges.Of(controller.Problem))
                .ToList();
            var found = new Counterexample?[groups.Count];
            var done = 0;
            var options = new ParallelOptions
            {
                CancellationToken = cancellation,
                MaxDegreeOfParallelism = Environment.ProcessorCount,
            };
            var oneByOne = Partitioner.Create(groups, loadBalance: true);
            Parallel.ForEach(oneByOne, options, (group, loop, index) =>
            {
                found[index] = Check(claims, group.Node, group.Box);
                progress?.Report($"Verifying: {100 * Interlocked.Increment(ref done) / groups.Count}%");
                if (found[index] is not null)
                {
                    loop.Break();
                }
            });
            return Array.Find(found, failure => failure is not null);
        }
        catch (Refutation refuted)
        {
            return new(refuted.Property, refuted.Message);
        }
    }

    /// <summary>
    /// These sets differ a little from the solver's, so a group that fails is cut further before it counts.
    /// </summary>
    private static Counterexample? Check(Case claims, Cut cells, Ranges box, int cuts = 0)
    {
        try
        {
            new GroupCheck(claims).Run(cells, box);
            return null;
        }
        catch (Refutation) when (cuts < SpareAxes.Length)
        {
            var axis = Ranges.Steps(SpareAxes[cuts], claims.Problem.Goal.Steps) ? Ranges.Winding : SpareAxes[cuts];
            return Check(claims, cells, box.Half(axis, 0), cuts + 1)
                ?? Check(claims, cells, box.Half(axis, 1), cuts + 1);
        }
        catch (Refutation refuted)
        {
            var parts = PwmDesign.Corners.Describe(claims.Problem, box.Middle(claims.Problem.Plant.Converter!));
            return new(refuted.Property, $"{refuted.Message}, near {parts}");
        }
    }

    /// <summary>The claims must meet the goal, whether or not they are true.</summary>
    private static void RequireGoal(Problem problem, PwmGuarantee claimed)
    {
        var safe = problem.Goal.Safe.Bounds;
        if (
            !safe.Contains(claimed.Startup)
            || !safe.Contains(claimed.Held)
            || !safe.Contains(claimed.Step ?? claimed.Held)
        )
        {
            throw new Refutation("safety", "its bounds are not inside the safe set");
        }

        if (problem.Goal.Target?.Contains(claimed.Held) == false)
        {
            throw new Refutation("closure", "its held band is not inside the target");
        }

        foreach (var (current, voltage) in PwmDesign.Corners.All(problem).Select(PwmCircuit.RestOf))
        {
            var near = new Excursion(current, current, voltage, voltage).Widen(
                problem.Sensor.ErrorOf(0),
                problem.Sensor.ErrorOf(1)
            );
            if (!Case.Holds(claimed.Rest, near))
            {
                throw new Refutation("safety", "the state at rest is not where it claims");
            }
        }
    }
}
