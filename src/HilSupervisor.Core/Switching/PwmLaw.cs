using System.Collections.Immutable;

namespace HilSupervisor.Core.Switching;

/// <summary>The moves that a law allows, in levels from the pending one. Both ends are included.</summary>
internal readonly record struct Moves(int Least, int Most);

/// <summary>A law for the pending levels from <paramref name="FirstLevel"/> up to the next band's.</summary>
/// <param name="FirstLevel">The lowest of them.</param>
/// <param name="Domain">The measured states for which a level is allowed; null for none.</param>
/// <param name="Thresholds">Voltages, ascending.</param>
/// <param name="Moves">Entry k is for a measured voltage at or above exactly k of the thresholds.</param>
internal sealed record LawBand(
    int FirstLevel,
    Box? Domain,
    ImmutableArray<double> Thresholds,
    ImmutableArray<Moves> Moves
);

/// <summary>
/// A PWM controller: the next level is the pending one plus a move that depends on the measured voltage, kept from 0
/// to <see cref="MaxLevel"/>. Immutable.
/// </summary>
internal sealed class PwmLaw
{
    /// <summary>No move is larger, so that the allowed levels fit an <see cref="Controllers.InputSet"/>.</summary>
    public const int LargestMove = 127;

    private readonly LawBand[] bandOfLevel;

    /// <param name="bands">By ascending level, the first from 0.</param>
    /// <param name="maxLevel">The highest level.</param>
    public PwmLaw(ImmutableArray<LawBand> bands, int maxLevel)
    {
        Bands = bands;
        LargestChange = bands.SelectMany(band => band.Moves).Max(moves => Math.Max(-moves.Least, moves.Most));
        bandOfLevel = new LawBand[maxLevel + 1];
        foreach (var band in bands)
        {
            bandOfLevel.AsSpan(band.FirstLevel).Fill(band);
        }
    }

    public ImmutableArray<LawBand> Bands { get; }

    public int MaxLevel => bandOfLevel.Length - 1;

    /// <summary>The most levels by which it ever moves.</summary>
    public int LargestChange { get; }

    /// <summary>The fewest levels by which a band's highest answer moves up.</summary>
    public int Stride =>
        Bands
            .SelectMany(band => band.Moves)
            .Select(moves => moves.Most)
            .Where(most => most > 0)
            .DefaultIfEmpty(1)
            .Min();

    public LawBand BandOf(int level) => bandOfLevel[level];

    public LevelRange Lookup(double current, double voltage, int pending)
    {
        if (
            (uint)pending > MaxLevel
            || bandOfLevel[pending] is not { Domain: { } domain } band
            || !domain.Contains([current, voltage])
        )
        {
            return default;
        }

        var passed = 0;
        while (passed < band.Thresholds.Length && voltage >= band.Thresholds[passed])
        {
            passed++;
        }

        return Apply(band.Moves[passed], pending);
    }

    public LevelRange Apply(Moves moves, int pending)
    {
        var first = Math.Clamp(pending + moves.Least, 0, MaxLevel);
        var last = Math.Clamp(pending + moves.Most, 0, MaxLevel);
        return new(first, last - first + 1);
    }
}
