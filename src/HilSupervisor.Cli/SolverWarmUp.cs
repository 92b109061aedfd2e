using HilSupervisor.Cli.Output;
using HilSupervisor.Core;
using HilSupervisor.Core.Config;
using HilSupervisor.Synthesis;

namespace HilSupervisor.Cli;

/// <summary>
/// A small synthesis spends most of its time loading and compiling code. This has a second core do that, on a toy
/// problem, while the first reads the arguments and the config. Nothing that it computes is used.
/// </summary>
internal static class SolverWarmUp
{
    public static void Start()
    {
        if (Environment.ProcessorCount > 1)
        {
            // In the foreground, so that the process does not end under it while it loads a native library.
            new Thread(Run).UnsafeStart();
        }
    }

    private static void Run()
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
