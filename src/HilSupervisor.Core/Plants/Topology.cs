namespace HilSupervisor.Core;

/// <summary>How a converter's switch, inductor and output are wired.</summary>
public enum Topology
{
    /// <summary>Steps the voltage up.</summary>
    Boost,

    /// <summary>Steps the voltage down.</summary>
    Buck,

    /// <summary>The inverting buck-boost; its voltage state is the magnitude.</summary>
    BuckBoost,
}
