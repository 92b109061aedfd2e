namespace HilSupervisor.Benchmarks.Offline;

/// <summary>A problem so small that starting up takes most of the time.</summary>
internal sealed class SmallProblemBenchmark() : PeerBenchmark(runs: 51)
{
    public override string Name => "small";

    public override string Description =>
        "HIL PEER: times 'hil synth' on the paper's safety window with the robust method, in turns with a peer.";

    protected override string Config =>
        File.ReadAllText(Repo.Config("paper-safety")).Split("[synthesis]")[0]
        + "[synthesis]\nmethod = \"robust\"\npitch = 0.00097\n";
}
