using HilSupervisor.Cli.Output;
using HilSupervisor.Core;
using HilSupervisor.Synthesis;
using HilSupervisor.Synthesis.Robust;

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
            new Thread(Run).Start();
        }
    }

    private static void Run()
    {
        var heater = new Plant(
            ["x"],
            [
                new AffineMap(
                    [
                        [-1],
                    ],
                    [0]
                ),
                new AffineMap(
                    [
                        [-1],
                    ],
                    [1]
                ),
            ],
            1
        );
        var problem = new Problem(heater, new Goal(GoalKind.Safety, new Region(new Box([0.2], [0.8]))), 0.1);
        var options = new SynthesisOptions(SynthesisMethod.Robust) { Pitch = [0.02] };

        // In the order in which the command will need them.
        _ = ControllerCache.KeyOf(problem, options);
        var controller = RobustMethod.SolveAt(problem, options, Job.Silent);
        JsonOutput.Write(Stream.Null, new SynthesisSummary(controller, "", cached: false).WriteJson);
    }
}
