using System.Collections.Immutable;
using HilSupervisor.Core;
using HilSupervisor.Core.Switching;
using HilSupervisor.Synthesis.PwmModel;

namespace HilSupervisor.Synthesis.PwmDesign;

/// <summary>An integrator in volts, from which a <see cref="PwmLaw"/> in levels is made.</summary>
/// <param name="Aim">The voltage to hold.</param>
/// <param name="Gain">The share of an error that one period makes up.</param>
/// <param name="Slew">The most volts that one period adds.</param>
/// <param name="Quiet">An error below this moves nothing.</param>
internal sealed record LawShape(double Aim, double Gain, double Slew, double Quiet)
{
    // Few enough of each for a microcontroller's flash.
    private const int MostBands = 32;
    private const int MostMoves = 4;

    // As a share of the aim.
    private const double FinestStep = 0.002;

    public static IEnumerable<(int First, double VoltsPerLevel)> BandsOf(Problem problem)
    {
        var pwm = problem.Pwm!;
        var width = (pwm.MaxLevel / MostBands) + 1;
        for (var first = 0; first <= pwm.MaxLevel; first += width)
        {
            yield return (first, SteadyState.VoltsPerLevel(problem.Plant.Converter!, pwm, first + (width / 2)));
        }
    }

    /// <summary>
    /// Every move is a multiple of this. Finer levels would multiply the proof's work and gain nothing.
    /// </summary>
    public static int StrideOf(Problem problem)
    {
        var wanted = FinestStep * SteadyState.AimOf(problem);
        return (int)Math.Clamp(Math.Round(wanted / SteadyState.VoltsPerLevelAtAim(problem)), 1, PwmLaw.LargestMove / 4);
    }

    /// <summary>Rings the circuit less, at the price of a wider band and a slower start.</summary>
    public LawShape Gentler() => new(Aim, Gain / 2, Slew / 1.6, Quiet * 1.4);

    public PwmLaw ToLaw(Problem problem) =>
        new(
            [.. BandsOf(problem).Select(band => Band(band.First, band.VoltsPerLevel, StrideOf(problem)))],
            problem.Pwm!.MaxLevel
        );

    private LawBand Band(int first, double voltsPerLevel, int stride)
    {
        var voltsPerStride = stride * voltsPerLevel;
        var largest = (int)Math.Clamp(Math.Round(Slew / voltsPerStride), 1, PwmLaw.LargestMove / stride);
        var count = Math.Min(largest, MostMoves);
        int[] sizes = [.. Enumerable.Range(0, count).Select(k => SizeOf(k, count, largest))];
        double[] errors = [.. sizes.Select(size => Quiet + ((size - 1) * voltsPerStride / Gain))];
        ImmutableArray<int> moves = [.. sizes.Reverse(), 0, .. sizes.Select(size => -size)];
        return new(
            first,
            Domain: null,
            [.. errors.Reverse().Select(error => Aim - error), .. errors.Select(error => Aim + error)],
            [.. moves.Select(move => new Moves(stride * move, stride * move))]
        );
    }

    /// <summary>From 1 to the largest, closer together at the small end.</summary>
    private static int SizeOf(int index, int count, int largest) =>
        count == 1 ? 1 : 1 + index + ((largest - count) * index * index / ((count - 1) * (count - 1)));
}
