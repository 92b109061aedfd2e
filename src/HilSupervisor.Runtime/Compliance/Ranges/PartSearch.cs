using System.Runtime.Intrinsics;

namespace HilSupervisor.Runtime.Compliance.Ranges;

/// <summary>
/// Looks for parts that explain some periods. It is Gauss-Newton on the excess of each misfit over its room, within the
/// box of the ranges. The unknowns are a point of the space, and then the stepped parts of each former period.
/// </summary>
internal sealed class PartSearch
{
    // Aiming well inside the room makes the next period likelier to fit as it is.
    private const double FirstAim = 0.75,
        LastAim = 0.92,
        Enough = 0.9;
    private const double Nudge = 1e-4,
        Stalled = 0.97;
    private const int MostRounds = 12,
        MostSweeps = 300;

    // How many points besides the corners are looked at for a start, and from how many a search is made.
    private const int Scatter = 24,
        FarStarts = 4;

    private readonly PartSpace space;
    private readonly Transit[] periods;

    // For each period, the unknown that each of its parts is.
    private readonly int[][] unknownOf;
    private readonly int unknowns;
    private double aim = FirstAim;

    public PartSearch(PartSpace space, IEnumerable<Transit> evidence)
    {
        this.space = space;
        periods = [.. evidence];
        unknownOf = new int[periods.Length][];
        unknowns = space.Dimension;
        for (var k = 0; k < periods.Length; k++)
        {
            unknownOf[k] = [.. Enumerable.Range(0, space.Dimension)];
            foreach (var axis in periods[k].IsFormer ? space.Stepped : [])
            {
                unknownOf[k][axis] = unknowns++;
            }
        }
    }

    /// <summary>The point that came nearest in the latest search.</summary>
    public double[] Point { get; private set; } = [];

    /// <summary>Each period's <see cref="Transit.Score"/> there.</summary>
    public double[] Scores { get; private set; } = [];

    /// <param name="start">Where to begin.</param>
    /// <param name="former">Likewise for the periods before the last step.</param>
    public bool TryFrom(double[] start, double[] former)
    {
        var values = Unknowns(start, former);
        var misfits = Misfits(values);
        for (var round = 0; round < MostRounds && !misfits.All(misfit => Math.Abs(misfit) <= Enough); round++)
        {
            var cost = Cost(misfits);
            (values, misfits) = Improve(values, misfits);
            if (!(Cost(misfits) < Stalled * cost))
            {
                break;
            }
        }

        Point = values[..space.Dimension];
        Scores = [.. misfits.Chunk(2).Select(pair => Math.Max(Math.Abs(pair[0]), Math.Abs(pair[1])))];
        return Scores.All(score => score <= 1);
    }

    /// <summary>
    /// Starts from the most promising of many points. Where a diode begins to block, or the ringing's phase is wrong,
    /// a search from nearby stalls in the wrong valley.
    /// </summary>
    /// <param name="former">As for <see cref="TryFrom"/>.</param>
    /// <param name="thorough">Whether to look at every corner too, and leave no room to spare.</param>
    public bool TryFromAfar(double[] former, bool thorough)
    {
        var random = new Random(1);
        var corners = Enumerable
            .Range(0, thorough ? 1 << space.Dimension : 0)
            .Select(bits => former.Select((_, axis) => (double)((bits >> axis) & 1)).ToArray());
        var inside = Enumerable.Range(0, Scatter).Select(_ => Array.ConvertAll(former, _ => random.NextDouble()));
        return corners
            .Concat(inside)
            .OrderBy(start => Cost(Misfits(Unknowns(start, former))))
            .Take(thorough ? FarStarts : 1)
            .Any(start => TryFrom(start, former) || (thorough && TrySqueeze(former)));
    }

    /// <summary>Goes on from the nearest point with no room to spare, since the true parts may have little.</summary>
    private bool TrySqueeze(double[] former)
    {
        aim = LastAim;
        var fits = TryFrom(Point, former);
        aim = FirstAim;
        return fits;
    }

    private double[] Unknowns(double[] start, double[] former)
    {
        var values = new double[unknowns];
        start.CopyTo(values, 0);
        foreach (var map in unknownOf)
        {
            foreach (var axis in space.Stepped.Where(axis => map[axis] != axis))
            {
                values[map[axis]] = former[axis];
            }
        }

        return values;
    }

    private double Excess(double misfit) => misfit - Math.Clamp(misfit, -aim, aim);

    private double Cost(double[] misfits) => misfits.Sum(misfit => Excess(misfit) * Excess(misfit));

    /// <summary>The least cost of the linearized problem, by descent along one unknown at a time.</summary>
    private double[] Descend(double[] from, double[] misfitsThere, double[][] slopes)
    {
        double[] values = [.. from],
            misfits = [.. misfitsThere];
        var moved = double.PositiveInfinity;
        for (var sweep = 0; sweep < MostSweeps && moved > Nudge; sweep++)
        {
            moved = 0;
            for (var k = 0; k < values.Length; k++)
            {
                var change = Math.Clamp(values[k] + NewtonStep(misfits, slopes[k]), 0, 1) - values[k];
                values[k] += change;
                moved = Math.Max(moved, Math.Abs(change));
                for (var row = 0; row < misfits.Length; row++)
                {
                    misfits[row] += change * slopes[k][row];
                }
            }
        }

        return values;
    }

    private double NewtonStep(double[] misfits, double[] slope)
    {
        var gradient = 0.0;

        // Keeps a part that hardly shows from being thrown to the end of its range.
        var curvature = 0.1;
        for (var row = 0; row < misfits.Length; row++)
        {
            // A misfit inside its room counts a little, since a long step would carry it outside.
            var excess = Excess(misfits[row]);
            gradient += excess * slope[row];
            curvature += (excess == 0 ? 0.3 : 1) * slope[row] * slope[row];
        }

        return -gradient / curvature;
    }

    private (double[] Values, double[] Misfits) Improve(double[] values, double[] misfits)
    {
        var goal = Descend(values, misfits, Slopes(values, misfits));
        for (var share = 1.0; share > 0.1; share /= 2)
        {
            double[] trial = [.. values.Zip(goal, (from, to) => double.Lerp(from, to, share))];
            var there = Misfits(trial);
            if (Cost(there) < Cost(misfits))
            {
                return (trial, there);
            }
        }

        return (values, misfits);
    }

    private double[] Misfits(double[] values)
    {
        var misfits = new double[2 * periods.Length];
        QuickCircuit? shared = null;
        for (var k = 0; k < periods.Length; k++)
        {
            Misfit(k, values, ref shared).CopyTo(misfits, 2 * k);
        }

        return misfits;
    }

    /// <summary>For each unknown, how every misfit changes with it.</summary>
    private double[][] Slopes(double[] values, double[] misfits)
    {
        var slopes = new double[unknowns][];
        for (var unknown = 0; unknown < unknowns; unknown++)
        {
            slopes[unknown] = new double[misfits.Length];
            double[] nudged = [.. values];
            nudged[unknown] += Nudge;
            QuickCircuit? shared = null;
            for (var k = 0; k < periods.Length; k++)
            {
                if (unknownOf[k].Contains(unknown))
                {
                    var change = Misfit(k, nudged, ref shared) - Vector128.Create(misfits, 2 * k);
                    (change / Nudge).CopyTo(slopes[unknown], 2 * k);
                }
            }
        }

        return slopes;
    }

    private Vector128<double> Misfit(int k, double[] values, ref QuickCircuit? shared)
    {
        var circuit = periods[k].IsFormer
            ? space.CircuitAt(Array.ConvertAll(unknownOf[k], unknown => values[unknown]))
            : shared ??= space.CircuitAt(values);
        return periods[k].Misfit(periods[k].Predict(circuit));
    }
}
