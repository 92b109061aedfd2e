namespace HilSupervisor.Benchmarks.Offline;

internal sealed class VehicleBenchmark() : PeerBenchmark(runs: 5)
{
    public override string Name => "vehicle";

    public override string Description => "HIL PEER: times 'hil synth' on the vehicle, in turns with a peer.";

    protected override string Config => File.ReadAllText(Repo.Config("vehicle"));
}
