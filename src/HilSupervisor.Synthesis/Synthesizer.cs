using System.Globalization;
using HilSupervisor.Core;
using HilSupervisor.Core.Numerics;
using HilSupervisor.Core.Plants;
using HilSupervisor.Core.Problems;
using HilSupervisor.Synthesis.Lattices;
using HilSupervisor.Synthesis.PwmDesign;
using HilSupervisor.Synthesis.Robust;

namespace HilSupervisor.Synthesis;

/// <summary>Synthesizes switching controllers that are correct by construction.</summary>
public static class Synthesizer
{
    /// <summary>Solves a problem. The same input always gives the same controller, byte for byte.</summary>
    /// <param name="problem">The plant, goal, timing and assumptions.</param>
    /// <param name="options">The method and its settings.</param>
    /// <param name="progress">Told of each sweep, from any thread.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InputException">
    /// The problem is malformed, too large, or not one for the chosen method.
    /// </exception>
    /// <exception cref="NoControllerException">
    /// No controller was found; the message says what trial solves showed would help.
    /// </exception>
    public static Controller Synthesize(
        Problem problem,
        SynthesisOptions options,
        IProgress<string>? progress = null,
        CancellationToken cancellation = default
    )
    {
        var slip = UnitSlip.Find(problem, options);
        if (slip is { IsHopeless: true })
        {
            throw new NoControllerException(slip.Explain());
        }

        var job = new Job(progress, cancellation);
        if (problem.Pwm is not null)
        {
            RequireWellFormed(ProblemRules.Check(problem, options).FirstOrDefault());
            return PwmMethod.Solve(problem, job, slip, options.Effort);
        }

        var controller = Solve(problem, options, job);
        return IsUseful(controller)
            ? controller
            : throw new NoControllerException(slip?.Explain() ?? Advice.For(controller, options, job));
    }

    /// <summary>The controller, even if its domain is empty.</summary>
    internal static Controller Solve(Problem problem, SynthesisOptions options, Job job)
    {
        RequireWellFormed(ProblemRules.Check(problem, options).FirstOrDefault() ?? CheckPeriod(problem));

        return options.Method == SynthesisMethod.Robust
            ? RobustMethod.Solve(problem, options, job)
            : BisimulationMethod.Solve(problem, options, job);
    }

    /// <summary>Being in the target already is no way of reaching it, unless the target is all there is.</summary>
    internal static bool IsUseful(Controller controller) =>
        controller.Problem.Goal is { Kind: GoalKind.Reach, Target: { } target } goal
        && !target.Contains(goal.Safe.Bounds)
            ? controller.Table.MaxSteps > 0
            : controller.Table.Winning > 0 && (!controller.Problem.NeedsMemory || Coverage.Of(controller).Safe > 0);

    private static void RequireWellFormed(Objection? objection)
    {
        if (objection is not null)
        {
            throw new InputException(objection);
        }
    }

    private static Objection? CheckPeriod(Problem problem)
    {
        var plant = problem.Plant;
        if (plant.Modes.Any(field => !field.Flow(problem.Period).IsFinite))
        {
            return new("control.period", "is so long that the plant's state overflows within it. Check its unit.");
        }

        return plant.Converter?.DiodeDrop is null || problem.HoldsBetweenSamples ? null : CheckDip(problem);
    }

    private static Objection? CheckDip(Problem problem)
    {
        var safe = problem.Goal.Safe.Bounds;

        // Only the samples are proved safe, so the current may dip below the safe set between two of them.
        var half = Lanes.From(2, axis => safe.Width(axis) / 2);
        var dip = new StepEnclosure(problem, Converter.Open, half).OffChord(Lanes.From(safe.Lower.AsSpan()) + half)[0];
        return dip < safe.Lower[0]
            ? null
            : new(
                "goal.safe",
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"lets the current reach zero between samples, where the diode blocks. "
                        + $"Raise its lower bound above {dip:G3}, or use method = \"robust\" with "
                        + $"between_samples = true."
                )
            );
    }
}
