using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using HilSupervisor.Core;

namespace HilSupervisor.Emulation.Physics;

/// <summary>An affine plant under one set of conditions. Its flows are filled in as they are needed.</summary>
internal sealed record PlantVariant(Conditions Conditions, Converter? Converter, AffineMap[] Fields)
{
    public AffineMap?[] Flows { get; } = new AffineMap[Fields.Length];

    public AffineMap?[] Slices { get; } = new AffineMap[Fields.Length];
}

/// <summary>
/// The variants of one plant that have been met. A campaign's cases share them, from any thread, since working out the
/// flows again would take a tenth of each case.
/// </summary>
internal sealed class PlantVariants
{
    private const int MostVariants = 1024;

    private static readonly ConditionalWeakTable<Plant, PlantVariants> Shared = [];

    private readonly ConcurrentDictionary<Conditions, PlantVariant> known = new();
    private readonly Plant plant;
    private readonly Problem problem;

    private PlantVariants(Plant plant, Problem problem)
    {
        this.plant = plant;
        this.problem = problem;
    }

    public static PlantVariants Of(Plant plant, Problem problem)
    {
        var shared = Shared.GetValue(plant, _ => new(plant, problem));
        return ReferenceEquals(shared.problem, problem) ? shared : new(plant, problem);
    }

    public PlantVariant Under(Conditions conditions)
    {
        if (known.TryGetValue(conditions, out var variant))
        {
            return variant;
        }

        if (known.Count >= MostVariants)
        {
            known.Clear();
        }

        return known[conditions] = WorkOut(conditions);
    }

    private PlantVariant WorkOut(Conditions conditions)
    {
        var bounds = problem.Tolerances.Disturbance;
        var converter = plant.Converter is null ? null : conditions.Apply(plant.Converter, problem.Tolerances);
        AffineMap Disturbed(AffineMap map) =>
            new(map.Dimension, (i, j) =>
                map[i, j] + (j == map.Dimension && !bounds.IsEmpty ? conditions.Side(i) * bounds[i] : 0)
            );
        return new(
            conditions,
            converter,
            converter is null ? [.. plant.Modes.Select(Disturbed)] : [.. new Plant(converter).Modes]
        );
    }
}
