using HilSupervisor.Core.Switching;
using static HilSupervisor.Synthesis.PwmCheck.Supports;
using Sets = System.Collections.Generic.SortedDictionary<int, double[]>;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>The sets after each number of timely commands, and the path of the period that follows each.</summary>
internal sealed class Timeline(IClosedLoop loop, double grain, Sets start)
{
    private const int MostSteps = 4000;

    public List<Sets> Stages { get; } = [start];

    public List<Excursion> Paths { get; } = [];

    /// <summary>A superset of some sets that the loop maps into itself, and the paths that are new.</summary>
    public static (Sets Sets, Excursion Path) Invariant(IClosedLoop loop, double grain, Sets seed, Sets? keep = null)
    {
        static Sets Inflated(Sets some, double by) =>
            new(some.ToDictionary(entry => entry.Key, entry => Inflate(entry.Value, by)));
        var sets = new Sets(keep ?? []);
        var path = Excursion.None;
        var news = Inflated(seed, 2 * grain);
        for (var round = 0; round < 2000; round++)
        {
            var changed = new Sets();
            foreach (var (level, set) in news)
            {
                Explorer.Add(sets, level, set);
                changed[level] = sets[level];
            }

            var (image, more) = loop.Advance(changed);
            path.Add(more);
            news = Inflated(Without(image, sets), grain * (0.5 + (round / 500.0)));
            if (news.Count == 0)
            {
                return (sets, path);
            }
        }

        throw new Refutation("closure", "the sets do not close");
    }

    /// <summary>What has entered <paramref name="home"/>, an invariant set, is left there.</summary>
    public Timeline Extend(int steps, Sets? home = null)
    {
        while (Paths.Count < steps)
        {
            var (next, path) = loop.Advance(Without(Stages[^1], home));
            Stages.Add(Without(next, home));
            Paths.Add(path);
        }

        return this;
    }

    /// <summary>Goes on until the sets stand still, go round in circles, or are inside an invariant one.</summary>
    public Timeline Finish(double aim, Sets? home = null, bool briskly = false, int grace = 0)
    {
        var still = briskly ? 3 * grain : grain;
        var wait = briskly ? 4 : 8;
        var nearest = double.PositiveInfinity;
        var highest = -1;
        var fewest = int.MaxValue;
        for (
            var idle = -grace;
            idle < (home is null ? wait : 30) && !(home is not null && Explorer.Inside(Stages[^1], home));
            idle++
        )
        {
            if (
                Paths.Count > 1
                && Explorer.Inside(Stages[^1], Stages[^2], still)
                && Explorer.Inside(Stages[^2], Stages[^1], still)
            )
            {
                break;
            }

            var top = Stages[^1].Keys.LastOrDefault();
            Extend(
                Paths.Count < MostSteps ? Paths.Count + 1 : throw new Refutation("entry time", "the sets never settle"),
                home
            );
            var distance = Math.Abs(Paths[^1].MostVoltage - aim) + Math.Abs(aim - Paths[^1].LeastVoltage);
            var climbing = top > highest && Paths[^1].MostVoltage < aim;
            highest = Math.Max(highest, top);
            var keys = Stages[^1].Keys.LastOrDefault() - Stages[^1].Keys.FirstOrDefault();
            var narrowing = briskly && home is null && keys < fewest;
            fewest = Math.Min(fewest, keys);
            if (distance < nearest - still || climbing || narrowing)
            {
                nearest = Math.Min(nearest, distance);
                idle = Math.Min(0, idle);
            }
        }

        return this;
    }

    public int FirstInside(Sets home) => Stages.FindIndex(stage => Explorer.Inside(stage, home));

    /// <summary>The periods after which few more sets are left than at the end.</summary>
    public int WhileNarrowing() => Stages.FindIndex(stage => stage.Count <= 1.6 * Stages[^1].Count);

    /// <summary>The sets that stick out of some others.</summary>
    public static Sets Without(Sets sets, Sets? outer)
    {
        bool SticksOut(KeyValuePair<int, double[]> entry) =>
            outer?.GetValueOrDefault(entry.Key) is not { } around || !Within(entry.Value, around);
        return outer is null ? sets : new(sets.Where(SticksOut).ToDictionary());
    }
}
