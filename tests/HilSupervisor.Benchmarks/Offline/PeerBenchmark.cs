using System.Text.Json;

namespace HilSupervisor.Benchmarks.Offline;

/// <summary>Times 'hil synth' in turns with a peer that solves the same problem and exits with 0.</summary>
internal abstract class PeerBenchmark(int runs) : IBenchmark
{
    public abstract string Name { get; }

    public abstract string Description { get; }

    protected abstract string Config { get; }

    public void Run(string[] arguments)
    {
        using var folder = new Scratch();
        folder.Write("c.toml", Config);
        string[] synth = [Path.GetFullPath(arguments[0]), "synth", "c.toml", "-o", "c.hilc", "--json"];
        var ourRuns = new List<WholeProcess>();
        var peerRuns = new List<WholeProcess>();
        for (var run = 0; run < runs; run++)
        {
            ourRuns.Add(WholeProcess.Run(folder.Root, synth));
            peerRuns.Add(WholeProcess.Run(folder.Root, Path.GetFullPath(arguments[1])));
        }

        var ours = WholeProcess.Median(ourRuns);
        var peer = WholeProcess.Median(peerRuns);
        var won = JsonSerializer.Deserialize<JsonElement>(ours.Output).GetProperty("controller").GetProperty("winning");
        Console.WriteLine($"hil: {won} cells won, {ours.Seconds:F3} s, {ours.PeakMebibytes:F0} MiB");
        Console.WriteLine(
            $"peer: {peer.Seconds:F3} s, {peer.PeakMebibytes:F0} MiB; ours / peer: "
                + $"time {ours.Seconds / peer.Seconds:F3}, memory {ours.PeakMebibytes / peer.PeakMebibytes:F3}"
        );
    }
}
