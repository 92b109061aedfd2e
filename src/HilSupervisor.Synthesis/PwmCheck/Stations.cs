using System.Numerics;
using HilSupervisor.Core.Numerics;
using HilSupervisor.Core.Switching;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>The pending levels that lie a whole number of steps, and a fraction, above their parts' pivot.</summary>
/// <param name="Steps">That number.</param>
/// <param name="Zone">Their model.</param>
/// <param name="Voltages">Of their valleys.</param>
/// <param name="Misreading">From a valley's voltage to the next reading, without the sensor's error.</param>
/// <param name="Answers">The readings that draw each of the law's moves, in steps.</param>
internal sealed record Station(
    int Steps,
    Zone Zone,
    Interval Voltages,
    Interval Misreading,
    (Interval Readings, int Least, int Most)[] Answers
);

/// <summary>The stations of a box of parts, for the runs that stay in a home.</summary>
internal sealed class Stations
{
    private readonly Case claims;
    private readonly Interval levels;
    private readonly Interval orbits;
    private readonly Interval fraction;
    private readonly int stride;
    private readonly Dictionary<int, Station?> known = [];

    /// <param name="claims">The law.</param>
    /// <param name="circuit">The parts.</param>
    /// <param name="pivot">Their duty.</param>
    /// <param name="home">Its levels, and its path.</param>
    /// <param name="fraction">Only the parts whose levels lie this far beyond whole steps count.</param>
    public Stations(
        Case claims,
        Circuit circuit,
        Pivot pivot,
        (ICollection<int> Levels, Excursion Path) home,
        Interval fraction
    )
    {
        this.claims = claims;
        this.fraction = fraction;
        levels = new(home.Levels.Min(), home.Levels.Max());

        // A run ends up on its orbit if all further commands are late.
        orbits = claims.Guarantee.StallSteps is null
            ? new(home.Path.LeastVoltage, home.Path.MostVoltage)
            : new(double.MinValue, double.MaxValue);

        // Any stride is sound that divides the home's levels, since no run leaves those.
        stride = Math.Max(
            1,
            (int)home.Levels.Aggregate(BigInteger.Zero, (all, one) => BigInteger.GreatestCommonDivisor(all, one))
        );
        stride = home.Levels.Count > 1 ? stride : (int)BigInteger.GreatestCommonDivisor(stride, claims.Law.Stride);
        Terrain = new(circuit, pivot, (double)stride / claims.Problem.Pwm!.Levels, StepsIn(0.012));
    }

    public Terrain Terrain { get; }

    /// <summary>The seconds of pulse in a step.</summary>
    public double StepTime => Terrain.Circuit.Cycle * stride / claims.Problem.Pwm!.Levels;

    /// <summary>
    /// Whether a step's effect on the orbits near the pivot is known too poorly to measure sets from them.
    /// </summary>
    public bool IsUneven
    {
        get
        {
            Zone[] zones = [Terrain[-StepsIn(0.02)], Terrain[StepsIn(0.02)]];
            var gain = zones[0].Gain | zones[1].Gain;
            return zones.Any(zone => !zone.Flows) && gain.Top > 1.6 * gain.Bottom;
        }
    }

    private Interval PivotLevels => Terrain.Pivot.Duty.Bounds * claims.Problem.Pwm!.Levels;

    /// <summary>Null where no run can be.</summary>
    public Station? this[int steps] => known.TryGetValue(steps, out var one) ? one : known[steps] = At(steps);

    public IEnumerable<Station> OfLevel(int level)
    {
        var (least, most) = ((level - PivotLevels) / stride) - fraction;
        for (var steps = (int)Math.Ceiling(least); steps <= most; steps++)
        {
            if (this[steps] is { } station)
            {
                yield return station;
            }
        }
    }

    private int StepsIn(double shareOfAim) =>
        Math.Max(1, (int)(shareOfAim * claims.Aim / claims.VoltsPerLevel / stride));

    private Station? At(int steps)
    {
        var (least, most) = PivotLevels + ((steps + fraction) * stride);
        var first = (int)Math.Ceiling(Math.Max(least, levels.Lower));
        var last = (int)Math.Floor(Math.Min(most, levels.Upper));
        if (first > last || Terrain.VoltagesAt(steps, fraction) is var voltages && !voltages.Overlaps(orbits))
        {
            return null;
        }

        var zone = Terrain[steps];
        var switchWasOpen = Interval.PlusOrMinus(first <= claims.HighestAfterZero ? 2 * claims.Error[1] : 0);
        var misreading = zone.Track.Sensing.AboveValley.Bounds + switchWasOpen;
        return new(steps, zone, voltages.Within(orbits), misreading, Answers(first, last));
    }

    private (Interval, int, int)[] Answers(int first, int last)
    {
        var answers = new Dictionary<(int Least, int Most), Interval>();
        for (var level = first; level <= last; level++)
        {
            var band = claims.Law.BandOf(level);
            for (var k = 0; k < band.Moves.Length; k++)
            {
                var allowed = claims.Law.Apply(band.Moves[k], level);
                var moves = ((allowed.First - level) / stride, (allowed.Last - level) / stride);
                var readings = new Interval(
                    k > 0 ? band.Thresholds[k - 1] : double.NegativeInfinity,
                    k < band.Thresholds.Length ? band.Thresholds[k] : double.PositiveInfinity
                );
                answers[moves] = readings.Join(answers.GetValueOrDefault(moves, readings));
            }
        }

        return [.. answers.Select(entry => (entry.Value, entry.Key.Least, entry.Key.Most))];
    }
}
