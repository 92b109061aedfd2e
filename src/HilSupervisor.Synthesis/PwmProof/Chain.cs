using HilSupervisor.Core.Switching;
using HilSupervisor.Synthesis.PwmModel;
using HilSupervisor.Synthesis.PwmSets;

namespace HilSupervisor.Synthesis.PwmProof;

/// <summary>
/// The sets after 0, 1, 2 and more commands that came in time, until they stop closing in on the aim.
/// </summary>
internal sealed class Chain
{
    private const int MostSteps = 4000;
    private const int MostRounds = 2000;

    // The periods without progress after which a chain ends; one that is on its way home is given longer.
    private const int Patience = 8;
    private const int PatienceInHaste = 4;
    private const int PatienceForHome = 30;

    // In haste, in units of the precision. Closing the sets takes up a smaller movement at less cost.
    private const double LeastMove = 3;

    // Handing over earlier costs the halves more work, and later costs periods.
    private const double FewMore = 1.6;

    private readonly List<LevelSets> sets = [];

    /// <param name="loop">The map.</param>
    /// <param name="start">Closed under stalls.</param>
    /// <param name="home">An invariant set. What is inside it is not followed, and the chain ends when all is.</param>
    /// <param name="inHaste">For sets that only shrink, so that little is lost by ending early.</param>
    /// <param name="wait">More periods before it needs to show progress.</param>
    public Chain(ISetLoop loop, LevelSets start, LevelSets? home = null, bool inHaste = false, int wait = 0)
    {
        var brief = loop.Brief;
        var least = (inHaste ? LeastMove : 1) * brief.Precision;
        var patience = inHaste ? PatienceInHaste : Patience;
        var nearest = double.PositiveInfinity;
        var highest = -1;
        var narrowest = int.MaxValue;
        sets.Add(start.Outside(home));
        for (var idle = -wait; idle < (home is null ? patience : PatienceForHome) && Last.ByLevel.Count > 0; idle++)
        {
            var before = Last;
            sets.Add(loop.Next(before, out var path).Outside(home));
            Paths.Add(path);
            if (Math.Max(Last.Beyond(before), before.Beyond(Last)) < least && Paths.Count > 1)
            {
                return;
            }

            var distance = Math.Abs(path.MostVoltage - brief.Aim) + Math.Abs(brief.Aim - path.LeastVoltage);
            var climbs = before.ByLevel.Keys[^1] > highest && path.MostVoltage < brief.Aim;
            highest = Math.Max(highest, before.ByLevel.Keys[^1]);
            var span = Last.ByLevel.Count == 0 ? 0 : Last.ByLevel.Keys[^1] - Last.ByLevel.Keys[0];
            var narrows = inHaste && home is null && span < narrowest;
            narrowest = Math.Min(narrowest, span);
            if (distance < nearest - least || climbs || narrows)
            {
                nearest = Math.Min(nearest, distance);
                idle = Math.Min(idle, 0);
            }

            if (sets.Count > MostSteps)
            {
                throw new UnprovedException($"the sets have not settled after {MostSteps} periods");
            }
        }
    }

    /// <summary>Entry n holds every period that starts after n timely commands.</summary>
    public List<Excursion> Paths { get; } = [];

    public LevelSets Last => sets[^1];

    public LevelSets this[int steps] => sets[steps];

    /// <summary>The least invariant set around some sets, or not much more.</summary>
    /// <param name="loop">The map.</param>
    /// <param name="seed">The sets.</param>
    /// <param name="old">An invariant set to take in as well.</param>
    /// <returns>It, and what holds every path inside it, apart from the old set's.</returns>
    public static (LevelSets Sets, Excursion Path) Close(ISetLoop loop, LevelSets seed, LevelSets? old = null)
    {
        var margin = loop.Brief.Precision;
        var closed = old ?? new();
        var fresh = seed.Select((_, set) => set.Grow(2 * margin));
        var path = Excursion.None;
        for (var round = 0; round < MostRounds; round++)
        {
            // Only a level whose set has grown need be looked at again.
            closed = closed.Hull(fresh);
            var image = loop.Next(fresh.Select((level, _) => closed.ByLevel[level]), out var more).Outside(closed);
            path.Add(more);
            if (image.ByLevel.Count == 0)
            {
                return (closed, path);
            }

            // The margin acts like a disturbance, which a slow converter sums up, so it may grow only slowly.
            fresh = image.Select((_, set) => set.Grow(margin * (0.5 + (round / 500.0))));
        }

        throw new UnprovedException("the sets do not close");
    }

    /// <summary>The number of timely commands after which the sets are inside an invariant one; -1 for never.</summary>
    public int StepsInto(LevelSets home) => sets.FindIndex(set => set.Beyond(home) <= 0);

    /// <summary>The timely commands after which there are hardly more sets than in the end.</summary>
    public int StepsShrinking() => sets.FindIndex(set => set.ByLevel.Count <= FewMore * Last.ByLevel.Count);
}
