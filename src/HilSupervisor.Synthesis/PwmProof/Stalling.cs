using HilSupervisor.Synthesis.PwmModel;
using HilSupervisor.Synthesis.PwmSets;

namespace HilSupervisor.Synthesis.PwmProof;

/// <summary>What late commands make of the sets of one duty, which they keep.</summary>
/// <param name="brief">How many may be late.</param>
/// <param name="period">Takes a set through one period.</param>
/// <param name="isCentred">Its sets shrink towards zero.</param>
internal sealed class Stalling(Brief brief, Func<Polygon, Polygon> period, bool isCentred)
{
    private const int MostRounds = 40;
    private const int ScaledRounds = 3;

    private Polygon? settled;

    /// <summary>The set, with all that late commands can make of it.</summary>
    public Polygon Of(Polygon set)
    {
        if (brief.Stalls is not { } most)
        {
            // A long stall ends up there anyway, and starting from it spares the slow approach.
            settled ??= Close(Limit());
            return Close(set.Hull(settled));
        }

        var latest = set;
        for (var late = 0; late < most; late++)
        {
            latest = period(latest);
            set = set.Hull(latest);
        }

        return set;
    }

    /// <summary>
    /// Near where a long stall ends up. A discontinuous converter creeps far from its conducting orbit.
    /// </summary>
    public Polygon Limit()
    {
        var set = Polygon.Origin;
        for (var round = 0; round < MostRounds && !isCentred; round++)
        {
            var before = set;
            set = period(set);
            if (Math.Max(set.Beyond(before), before.Beyond(set)) < 0.1 * brief.Precision)
            {
                break;
            }
        }

        return set;
    }

    private Polygon Close(Polygon set)
    {
        for (var round = 0; round < MostRounds; round++)
        {
            var image = period(set);
            if (image.Beyond(set) <= 0)
            {
                return set;
            }

            // A little more than the image, or the sets would only creep towards their limit.
            // Scaling suits only a set that shrinks quickly towards its orbit.
            var more =
                round < ScaledRounds && isCentred
                    ? image.Scale(1 + (0.01 * (round + 1) * (round + 1))).Grow(0.1 * brief.Precision)
                    : image.Grow(0.5 * (round + 1) * brief.Precision);
            set = set.Hull(more);
        }

        throw new UnprovedException("the sets do not close under a long stall");
    }
}
