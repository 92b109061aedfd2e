using HilSupervisor.Core;
using HilSupervisor.Core.Config;
using HilSupervisor.Runtime.Compliance;
using HilSupervisor.Runtime.Loop;

namespace HilSupervisor.Runtime.Planning;

/// <summary>Picks the pilot that a run calls for, and knows where its controller can start.</summary>
internal static class Pilots
{
    public static IPilot For(RunSetup setup, GoalSets sets, int planLength) =>
        (setup.Controller, setup.Problem.Pwm) switch
        {
            (null, null) => new ExcitationPilot(setup, planLength),
            (null, _) => new LevelExcitationPilot(setup, sets),
            (_, null) when setup.Problem.NeedsMemory => new MemoryPilot(setup, sets, planLength),
            (_, null) => new PlanningPilot(setup, sets, planLength),
            _ => new LevelPilot(setup),
        };

    /// <summary>Whether the label's model lets an excitation start where the config's plant does.</summary>
    public static bool CanExcite(HilConfig config)
    {
        if (config.Problem.Dwell > 1)
        {
            return false;
        }

        var setup = new RunSetup(config, Controller: null);
        return For(setup, new GoalSets(setup), planLength: 1).Start(config.Emulator.Start.AsSpan(), step: 0) is null;
    }

    /// <summary>The input with which a controller starts from a measured state; null if it cannot.</summary>
    public static int? FirstInput(RunSetup setup, GoalSets sets, ReadOnlySpan<double> state)
    {
        if (setup.Problem.Pwm is null)
        {
            return new ModeChooser(setup, sets).First(ModePolicy.Lazy, state, out _);
        }

        return IsAtRest(setup, state) ? setup.Problem.Inputs.Safe : null;
    }

    public static bool IsAtRest(RunSetup setup, ReadOnlySpan<double> state) =>
        setup.Controller!.Guarantee!.Rest.Grow(axis => setup.Measurement.StateError[axis]).Contains(state);

    /// <summary>Completes "the measured state is", for a state with no first input.</summary>
    public static string WhyNotStart(RunSetup setup) =>
        setup.Controller!.Guarantee is { } guarantee
            ? $"not at rest, {guarantee.Rest} in A and V, where the guarantee starts; "
                + "let the output discharge, and check the source and the load against their ranges"
            : "outside the controller's domain, the states from which the goal is guaranteed ('hil plot' draws it)";
}
