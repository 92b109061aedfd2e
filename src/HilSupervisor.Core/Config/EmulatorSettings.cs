using System.Collections.Immutable;

namespace HilSupervisor.Core;

/// <summary>The [emulator] section.</summary>
internal sealed record EmulatorSettings
{
    /// <summary>Where the plant is held until it is first armed; the middle of the safe set by default.</summary>
    public required ImmutableArray<double> Start { get; init; }

    public static EmulatorSettings Read(ConfigTable table, Problem problem)
    {
        table.Allow("start");
        var safe = problem.Goal.Safe.Bounds;
        return new() { Start = table["start"]?.AsState(problem.Plant) ?? [.. safe.Lower.Zip(safe.Upper, (lower, upper) => (lower + upper) / 2)] };
    }
}
