using System.Collections.Immutable;
using HilSupervisor.Core.Numerics;
using HilSupervisor.Core.Text;

namespace HilSupervisor.Core.Config;

/// <summary>The [device] section: where the device must trip, at the latest.</summary>
internal sealed record DeviceSettings
{
    /// <summary>
    /// Per channel, the lowest reading that may pass without a trip; infinite where the config sets none.
    /// </summary>
    public required ImmutableArray<double> Low { get; init; }

    /// <summary>Per channel, the highest such reading.</summary>
    public required ImmutableArray<double> High { get; init; }

    public static DeviceSettings Read(ConfigTable table, Problem problem)
    {
        var plant = problem.Plant;
        var safe = problem.Goal.Safe.Bounds;
        string[] named = plant.Converter is null ? [] : ["current_limit", "voltage_limit"];
        table.Allow([.. named, "limits"]);
        var low = Numbers.Of(plant.Dimension, _ => double.NegativeInfinity);
        var high = Numbers.Of(plant.Dimension, _ => double.PositiveInfinity);
        if (table["limits"] is { } limits)
        {
            var box = ProblemReader.ReadBox(limits, plant);
            (low, high) = box.Contains(safe)
                ? (box.Lower.ToArray(), box.Upper.ToArray())
                : throw limits.Error($"must contain the safe set {safe}, or the device would trip in normal running.");
        }

        for (var axis = 0; axis < named.Length; axis++)
        {
            if (table[named[axis]] is { } limit)
            {
                high[axis] = table["limits"] is null
                    ? limit.AsQuantity(plant.UnitOf(axis))
                    : throw limit.Error("is already set by device.limits. Remove one of the two.");
                if (high[axis] < safe.Upper[axis])
                {
                    throw limit.Error(
                        "is below the top of the safe set, "
                            + $"{Quantity.Format(safe.Upper[axis], plant.UnitOf(axis))}, "
                            + "so the device would trip in normal running. Raise it."
                    );
                }
            }
        }

        return new() { Low = Numbers.Freeze(low), High = Numbers.Freeze(high) };
    }
}
