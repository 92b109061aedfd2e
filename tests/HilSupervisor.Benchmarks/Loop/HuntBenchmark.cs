using System.Diagnostics;
using System.Globalization;
using HilSupervisor.Cli;
using HilSupervisor.Core;
using HilSupervisor.Synthesis;
using HilSupervisor.Tests.Running.Hunt;

namespace HilSupervisor.Benchmarks.Loop;

internal sealed class HuntBenchmark : IBenchmark
{
    private const int MostShown = 20;

    // A million in all. A PWM case costs several of the others.
    private static readonly Share[] Shares =
    [
        new("bench-12v", 250, 150_000),
        new("fast-20khz", 300, 150_000),
        new("uno-12v", 400, 100_000),
        new("buck", 300, 25_000),
        new("buck-boost", 300, 25_000),
        new("paper-safety", 100, 140_000),
        new("paper-reach", 100, 140_000),
        new("boost-5v-12v", 150, 160_000),
        new("boost-24v-48v", 220, 60_000),
        new("boost-discontinuous", 200, 50_000),
    ];

    public string Name => "hunt";

    public string Description =>
        "[CONFIG [CASES [FIRST]]]: every fault and way of running against the true state, for a million cases.";

    public void Run(string[] arguments)
    {
        int? Number(int index) =>
            index < arguments.Length ? int.Parse(arguments[index], CultureInfo.InvariantCulture) : null;

        Console.WriteLine($"{"",-44}{string.Concat(Enum.GetNames<Catch>().Select(name => $"{name,12}"))}");
        var clock = Stopwatch.StartNew();
        var catches = Shares
            .Where(share => arguments.Length == 0 || share.Config == arguments[0])
            .SelectMany(share => Hunt(share with { Cases = Number(1) ?? share.Cases }, Number(2) ?? 0))
            .ToList();
        PrintRow("all", catches);
        Console.WriteLine($"{catches.Count} cases in {clock.Elapsed.TotalSeconds:F1} s");
        Environment.ExitCode = catches.Count == 0 || catches.Max() > Catch.TrustedPass ? 1 : 0;
    }

    private static Catch[] Hunt(Share share, int first)
    {
        var config = HilConfig.Load(Repo.Config(share.Config));
        var (controller, _) = ControllerSource.Synthesize(config, ControllerCache.Default, CancellationToken.None);
        var hunt = new FaultHunt([.. HuntingGround.Of(config, controller, share.Steps)]);

        var catches = new Catch[share.Cases];
        var cores = new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount };
        Parallel.For(0, share.Cases, cores, index => catches[index] = hunt.Run(first + index).Catch);

        var cases = catches.Select((caught, index) => (Caught: caught, Index: first + index)).ToList();
        foreach (var ground in cases.GroupBy(one => hunt.GroundOf(one.Index).Name, one => one.Caught))
        {
            PrintRow(ground.Key, [.. ground]);
        }

        foreach (var (_, index) in cases.Where(one => one.Caught > Catch.TrustedPass).Take(MostShown))
        {
            Console.WriteLine(hunt.Describe(index));
        }

        return catches;
    }

    private static void PrintRow(string name, List<Catch> catches)
    {
        var counts = Enum.GetValues<Catch>().Select(kind => $"{catches.Count(one => one == kind),12}");
        Console.WriteLine($"{name,-44}{string.Concat(counts)}");
    }

    private sealed record Share(string Config, long Steps, int Cases);
}
