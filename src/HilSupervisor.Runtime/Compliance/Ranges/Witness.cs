using System.Runtime.Intrinsics;
using HilSupervisor.Runtime.Loop;

namespace HilSupervisor.Runtime.Compliance.Ranges;

/// <summary>
/// One set of parts, within the ranges, that explains a run so far. It stands for all such sets: while it explains a
/// period that costs one prediction, and when it does not, another is looked for that also explains the periods kept.
/// </summary>
internal sealed class Witness
{
    private const int MostRecent = 3,
        MostTelling = 6,
        MostFormer = 4;

    // Other places to search from before giving up, since the ringing's phase can leave a search in a wrong valley.
    private const int Restarts = 12;

    // Enough must be left to bind the parts that cannot step.
    private const int LeastToForget = 3;

    private readonly PartSpace space;
    private readonly Leeway leeway;
    private readonly List<Transit> recent = new(MostRecent + 1);

    // The periods that earlier witnesses failed on.
    private readonly List<Transit> telling = [];
    private List<Transit> former = [];
    private bool mayForget;
    private double[] point,
        formerPoint;

    public Witness(RunSetup setup, Leeway leeway)
    {
        this.leeway = leeway;
        space = new PartSpace(setup.Problem);
        point = formerPoint = space.PointOf(setup.Problem.Plant.Converter!);
        Circuit = space.CircuitAt(point);
    }

    public QuickCircuit Circuit { get; private set; }

    /// <summary>The periods that any witness must explain.</summary>
    public IEnumerable<Transit> Kept => former.Concat(telling).Concat(recent).Select(WithRoom);

    /// <summary>Whether these parts explain the period, whose room it fills in unless the least is enough.</summary>
    public bool Explains(ref Transit period, QuickCircuit circuit)
    {
        var predicted = period.Predict(circuit);
        if (Vector128.LessThanOrEqualAll(Vector128.Abs(period.To - predicted), leeway.Least(period)))
        {
            return true;
        }

        period.Room = leeway.For(period, circuit);
        return period.Score(predicted) <= 1;
    }

    /// <summary>Keeps a period that <see cref="Circuit"/> explains, for a while.</summary>
    public void Keep(in Transit period)
    {
        recent.Add(period);
        if (recent.Count > MostRecent)
        {
            recent.RemoveAt(0);
        }
    }

    /// <summary>Moves to parts that explain this period too, if there are any.</summary>
    /// <param name="period">With its room filled in.</param>
    /// <param name="thorough">Whether to try hard, because an alarm would follow.</param>
    public bool TryAdapt(in Transit period, bool thorough)
    {
        List<Transit> periods = [.. Kept, period];
        var search = new PartSearch(space, periods);
        if (
            !search.TryFrom(point, formerPoint)
            && !(thorough && (TryHarder(periods, ref search) || TryWithoutOne(periods, ref search)))
        )
        {
            return false;
        }

        point = search.Point;
        Circuit = space.CircuitAt(point);
        telling.Add(periods[^1]);
        if (telling.Count > MostTelling)
        {
            telling.Remove(telling.SkipLast(1).MinBy(old => old.Score(old.Predict(Circuit))));
        }

        return true;
    }

    /// <summary>Lets the parts that may step have new values from here on. The others stay bound by the past.</summary>
    public void Step()
    {
        // The latest period may hold the step itself, which no constant parts explain.
        var before = telling.Concat(recent.SkipLast(1)).Select(period => WithRoom(period) with { IsFormer = true });

        // Those from before the first step are never dropped, or a chain of steps could walk the other parts away.
        var anchors = former.Take(MostFormer).ToList();
        former = [.. anchors, .. former.Skip(anchors.Count).Concat(before).TakeLast(MostFormer)];
        formerPoint = point;
        mayForget = former.Count >= LeastToForget;
        telling.Clear();
        recent.Clear();
    }

    private Transit WithRoom(Transit period) =>
        period.Room == Vector128<double>.Zero ? period with { Room = leeway.For(period, Circuit) } : period;

    /// <summary>
    /// A small step can pass unnoticed in mid-period, and leave a period that no constant parts explain. One such is
    /// forgiven between two noticed steps.
    /// </summary>
    private bool TryWithoutOne(List<Transit> periods, ref PartSearch search)
    {
        var nearest = search.Point;
        for (var k = 0; k < periods.Count - 1 && mayForget; k++)
        {
            search = new PartSearch(space, periods.Where((_, index) => index != k));
            if (search.TryFrom(nearest, formerPoint) || search.TryFrom(point, formerPoint))
            {
                var from = periods[k].From;
                Array.ForEach([former, telling, recent], kept => kept.RemoveAll(period => period.From == from));
                mayForget = false;
                return true;
            }
        }

        return false;
    }

    private bool TryHarder(List<Transit> periods, ref PartSearch search)
    {
        var random = new Random(1);
        for (var restart = 0; restart < Restarts; restart++)
        {
            // The room was worked out for other parts than those that come nearest.
            var nearest = space.CircuitAt(search.Point);
            for (var k = 0; k < periods.Count; k++)
            {
                periods[k] = periods[k] with { Room = Vector128.Max(periods[k].Room, leeway.For(periods[k], nearest)) };
            }

            var start = restart == 0 ? search.Point : Array.ConvertAll(point, _ => random.NextDouble());
            search = new PartSearch(space, periods);
            if (search.TryFrom(start, formerPoint))
            {
                return true;
            }
        }

        // After a step few periods bind the parts, and some far corner would explain away a source that has sagged.
        return former.Count == 0 && search.TryFromAfar(formerPoint, thorough: true);
    }
}
