using System.Collections.Immutable;

namespace HilSupervisor.Synthesis.Theory;

/// <summary>A finite set of observations O with its metric d. Subsets of O are predicates.</summary>
/// <typeparam name="TOutput">The observations.</typeparam>
/// <param name="observations">O.</param>
/// <param name="distance">d.</param>
public sealed class MetricSpace<TOutput>(IEnumerable<TOutput> observations, Func<TOutput, TOutput, double> distance)
{
    private readonly ImmutableArray<TOutput> observations = [.. observations];

    /// <summary>d(a, b).</summary>
    public double Distance(TOutput a, TOutput b) => distance(a, b);

    /// <summary>Definition 3.4: the members of a set whose whole phi-neighbourhood is in the set.</summary>
    public Predicate<TOutput> Contraction(Predicate<TOutput> set, double phi) =>
        output => set(output) && observations.All(other => distance(other, output) > phi || set(other));

    /// <summary>Definition 3.4: the observations within phi of a set.</summary>
    public Predicate<TOutput> Expansion(Predicate<TOutput> set, double phi) =>
        output => observations.Any(other => set(other) && distance(other, output) <= phi);
}
