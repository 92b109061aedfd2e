using System.Runtime.Intrinsics;
using HilSupervisor.Core;
using HilSupervisor.Core.Plants;
using HilSupervisor.Runtime.Compliance.Model;

namespace HilSupervisor.Runtime.Compliance.Ranges;

/// <summary>
/// Rules out causes of one incident. In a single period an inverted gate, a late one or an open switch can all pass for
/// a weak source; they part ways once the level has moved.
/// </summary>
internal sealed class Lineup(Problem problem, Leeway leeway, Witness witness)
{
    // A search costs time in the loop, and more periods than these seldom rule out more.
    private const int MostPeriods = 10;

    // As a share of the voltage.
    private const double Clipped = 0.25;

    private static readonly Rivals[] Causes =
    [
        Rivals.Source,
        Rivals.Load,
        Rivals.OpenSwitch,
        Rivals.InvertedGate,
        Rivals.ExtraDelay,
    ];

    private readonly Transit[] earlier = [.. witness.Kept];
    private readonly QuickCircuit likeness = witness.Circuit;
    private readonly List<Transit> unexplained = [];
    private readonly Dictionary<Rivals, Converter> bestParts = [];
    private int tried;
    private Rivals left;

    public void Add(in Transit period)
    {
        if (unexplained.Count < MostPeriods)
        {
            unexplained.Add(period);
        }
    }

    /// <summary>The causes of which each explains every period so far.</summary>
    public Rivals Remaining()
    {
        if (tried < unexplained.Count)
        {
            // The fault may have begun within the first period, so that one rules nothing out for good.
            var periods = unexplained.Count == 1 ? unexplained : unexplained[1..];
            left = Causes
                .Where(cause => (tried < 2 || left.HasFlag(cause)) && Explains(cause, periods))
                .Aggregate(Rivals.None, (all, cause) => all | cause);
            tried = unexplained.Count;
        }

        return left;
    }

    private bool Explains(Rivals cause, List<Transit> periods)
    {
        var levels = problem.Pwm!.Levels;
        switch (cause)
        {
            case Rivals.Source or Rivals.Load:
                var part = cause == Rivals.Source ? ConverterPart.Source : ConverterPart.Load;
                return Fits(cause, periods, part);
            case Rivals.OpenSwitch:
                return periods.Exists(period => period.Level > 0) && Fits(cause, periods.Select(one => At(one, 0)));
            case Rivals.InvertedGate:
                return Fits(cause, periods.Select(one => At(one, levels - one.Level)));
            default:
                // A delay may have been there all along, and have misled the search for parts.
                Transit Delayed(Transit period) => At(period, period.EarlierLevel);
                Transit[] all = [.. earlier, .. periods];
                return all.Any(period => period.Level != period.EarlierLevel)
                    && (
                        Fits(cause, all.Select(Delayed))
                        || (
                            unexplained[0].Level != unexplained[0].EarlierLevel
                            && Fits(cause, earlier.Concat(periods.Select(Delayed)))
                        )
                    );
        }
    }

    private Transit At(Transit period, int level)
    {
        period = period with { Level = level };
        var room = leeway.For(period, likeness);

        // Past the safe set a current may be clipped, and the voltage that was worked out from it is then off too.
        var safe = problem.Goal.Safe.Bounds;
        var swingsBack = likeness.Parts.DiodeDrop is null && period.To[0] < safe.Lower[0];
        if (swingsBack || (period.To[0] > safe.Upper[0] && period.Predict(likeness)[0] > safe.Upper[0]))
        {
            room = Vector128.Create(double.PositiveInfinity, room[1] + (Clipped * Math.Abs(period.To[1])));
        }

        return period with
        {
            Room = room,
        };
    }

    private bool Fits(Rivals cause, IEnumerable<Transit> periods, ConverterPart? freed = null)
    {
        var space = new PartSpace(problem, freed);
        var search = new PartSearch(space, periods);
        var former = space.PointOf(likeness.Parts);
        var fits =
            search.TryFrom(space.PointOf(bestParts.GetValueOrDefault(cause, likeness.Parts)), former)
            || (cause != Rivals.Load && search.TryFromAfar(former, thorough: false));
        var nearest = space.CircuitAt(search.Point);
        bestParts[cause] = nearest.Parts;
        if (fits)
        {
            return true;
        }

        // The room was worked out for the parts before the fault, whose diode may have blocked where these do not.
        var roomier = periods.Select(one => one with { Room = Vector128.Max(one.Room, leeway.For(one, nearest)) });
        return new PartSearch(space, roomier).TryFrom(search.Point, former);
    }
}
