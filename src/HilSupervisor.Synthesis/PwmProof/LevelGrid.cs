using System.Numerics;
using HilSupervisor.Core.Numerics;
using HilSupervisor.Core.Switching;

namespace HilSupervisor.Synthesis.PwmProof;

/// <summary>
/// The levels of a home: multiples of a stride, from one level to another, with their orbits in a range of voltages.
/// </summary>
internal sealed record LevelGrid(int First, int Last, int Stride, Interval Heights)
{
    /// <param name="brief">The law.</param>
    /// <param name="levels">Of the home, ascending.</param>
    /// <param name="path">Holds its states. If that is through any stall, it holds its orbits too.</param>
    public static LevelGrid Of(Brief brief, IList<int> levels, Excursion path)
    {
        var moves = brief.Law.Bands.SelectMany(band => band.Moves).SelectMany(one => new[] { one.Least, one.Most });
        var stride = levels.Concat(moves).Aggregate(0, (a, b) => (int)BigInteger.GreatestCommonDivisor(a, b));
        var heights = brief.Stalls is null
            ? new Interval(path.LeastVoltage, path.MostVoltage)
            : Interval.PlusOrMinus(double.MaxValue);
        return new(levels[0], levels[^1], Math.Max(1, stride), heights);
    }

    /// <summary>
    /// Each answer that the law can give at some levels, in strides, with the readings that draw it. A run never leaves
    /// the grid, so a move that the law cuts short is a whole number of strides too.
    /// </summary>
    public (Interval Readings, Moves Moves)[] Answers(PwmLaw law, int first, int last)
    {
        var answers = new Dictionary<Moves, Interval>();
        foreach (var band in law.Bands.Where(band => band.FirstLevel <= last))
        {
            var lowest = Math.Max(first, band.FirstLevel);
            for (var k = 0; k < band.Moves.Length && law.BandOf(lowest) == band; k++)
            {
                var least = Math.Min(band.Moves[k].Least, law.MaxLevel - last);
                var most = Math.Max(band.Moves[k].Most, -lowest);
                var moves = new Moves(least / Stride, most / Stride);
                var readings = new Interval(
                    k == 0 ? double.NegativeInfinity : band.Thresholds[k - 1],
                    k == band.Thresholds.Length ? double.PositiveInfinity : band.Thresholds[k]
                );
                answers[moves] = answers.GetValueOrDefault(moves, readings).Join(readings);
            }
        }

        return [.. answers.Select(answer => (answer.Value, answer.Key))];
    }
}
