using System.Diagnostics;
using HilSupervisor.Core;
using HilSupervisor.Tests.PwmProofs.Simulator;

namespace HilSupervisor.Benchmarks.Offline;

internal sealed class PwmBenchmark : IBenchmark
{
    private const int Runs = 512;
    private const int Readings = 100_000;
    private const int Passes = 50;

    public string Name => "pwm";

    public string Description =>
        "[CONFIG...]: times 'hil synth', 'hil verify' and the lookup of the shipped PWM configs, "
        + "and sets each proved band beside the worst simulated one.";

    public void Run(string[] arguments)
    {
        foreach (
            var name in arguments.Length > 0 ? arguments : ["boost-5v-12v", "boost-24v-48v", "boost-discontinuous"]
        )
        {
            using var folder = new Scratch();
            var synth = WholeProcess.Run(
                folder.Root,
                "dotnet",
                Repo.HilAssembly,
                "synth",
                Repo.Config(name),
                "-o",
                "c.hilc"
            );
            var verify = WholeProcess.Run(folder.Root, "dotnet", Repo.HilAssembly, "verify", "c.hilc");
            Console.WriteLine(
                $"{name}: synth {synth.Seconds:F1} s, {synth.PeakMebibytes:F0} MiB; "
                    + $"verify {verify.Seconds:F1} s, {verify.PeakMebibytes:F0} MiB; "
                    + $"file {new FileInfo(folder.PathOf("c.hilc")).Length:N0} B"
            );
            var controller = Controller.Load(folder.PathOf("c.hilc"));
            TimeLookup(controller);
            CompareBands(controller);
        }
    }

    /// <summary>Only readings inside the domain count, since the others return early.</summary>
    private static void TimeLookup(Controller controller)
    {
        var safe = controller.Problem.Goal.Safe.Bounds;
        var random = new Random(1);
        double Draw(int axis) => safe.Lower[axis] + (safe.Width(axis) * random.NextDouble());
        var readings = Enumerable
            .Range(0, int.MaxValue)
            .Select(_ => (State: new[] { Draw(0), Draw(1) }, Pending: random.Next(controller.Problem.Pwm!.MaxLevel)))
            .Where(reading => !controller.LookupLevels(reading.State, reading.Pending).IsEmpty)
            .Take(Readings)
            .ToArray();
        var times = new double[Passes];
        var allowed = 0L;
        var allocated = GC.GetAllocatedBytesForCurrentThread();
        for (var pass = 0; pass < Passes; pass++)
        {
            var start = Stopwatch.GetTimestamp();
            foreach (var (state, pending) in readings)
            {
                allowed += controller.LookupLevels(state, pending).Count;
            }

            times[pass] = Stopwatch.GetElapsedTime(start).TotalNanoseconds / Readings;
        }

        allocated = GC.GetAllocatedBytesForCurrentThread() - allocated;
        Array.Sort(times);
        Console.WriteLine(
            $"  lookup: {times[Passes / 2]:F0} ns in the median pass, {allocated} B allocated, "
                + $"{(double)allowed / Passes / Readings:F1} levels allowed"
        );
    }

    private static void CompareBands(Controller controller)
    {
        var claims = controller.Guarantee!;
        var runs = new HostileRuns(controller).Run(Runs);
        Console.WriteLine(
            $"  entry {claims.EntrySteps} periods, recovery {claims.RecoverySteps}, "
                + $"stalls {(object?)claims.StallSteps ?? "any"}; {Runs} simulated runs"
        );
        Compare("held", claims.Held, runs.Held.ToBox());
        if (claims.EntrySteps > 0)
        {
            Compare("start-up", claims.Startup, runs.Startup.ToBox());
        }
        if (claims.Step is { } step)
        {
            Compare("step", step, runs.Step.ToBox());
        }

        if (runs.Broken() is [_, ..] broken)
        {
            Console.WriteLine($"  BROKEN: {string.Join(", ", broken)}");
            Environment.ExitCode = 1;
        }
    }

    private static void Compare(string name, Box proved, Box simulated)
    {
        string Say(int axis, string unit) =>
            $"proved {proved.Lower[axis]:F3} to {proved.Upper[axis]:F3} {unit}, "
            + $"simulated {simulated.Lower[axis]:F3} to {simulated.Upper[axis]:F3} {unit}, "
            + $"ratio {proved.Width(axis) / simulated.Width(axis):F2}";
        Console.WriteLine($"  {name,-9}{Say(1, "V")}; {Say(0, "A")}");
    }
}
