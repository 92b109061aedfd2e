using HilSupervisor.Cli.Output;
using HilSupervisor.Core;
using HilSupervisor.Core.Config;
using HilSupervisor.Synthesis;

namespace HilSupervisor.Cli;

/// <summary>A toy synthesis, for the <see cref="SecondCore"/>.</summary>
internal static class SolverWarmUp
{
    public static void Run()
    {
        var heater = new Plant(["x"], [Heating(0), Heating(1)], 1);
        var problem = new Problem(heater, new Goal(GoalKind.Safety, new Region(new Box([0.2], [0.8]))), 0.1);
        var options = new SynthesisOptions(SynthesisMethod.Robust) { Pitch = [0.02] };

        // In the order in which the command will need them.
        _ = Choice.NameOf(options.Method);
        var controller = Synthesizer.Solve(problem, options, Job.Silent);
        _ = controller.Hash;
        JsonOutput.Write(Stream.Null, new SynthesisSummary(controller, "", cached: false).WriteJson);
    }

    private static AffineMap Heating(double power) => new(1, (_, column) => column == 0 ? -1 : power);
}
