using static HilSupervisor.Synthesis.PwmCheck.Supports;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>The periods of one duty, which late commands keep.</summary>
/// <param name="claims">How many can be late.</param>
/// <param name="period">Carries a set through one.</param>
/// <param name="isPeriodic">The sets are measured from where the runs end up.</param>
internal sealed class Waiting(Case claims, Func<double[], Carried> period, bool isPeriodic)
{
    // A set that is closed under stalls is asked for again, after the others of its zone have been closed.
    private readonly (double[]? Set, Carried? Result)[] recent = new (double[]?, Carried?)[16];
    private int remembered;
    private double[]? limit;

    public Carried Carry(double[] set)
    {
        foreach (var (closed, result) in recent)
        {
            if (closed == set)
            {
                return result!;
            }
        }

        return period(set);
    }

    /// <summary>A guess at where the duty leads if it is kept.</summary>
    public double[] Limit()
    {
        var set = new double[Sides];
        for (var round = isPeriodic ? 0 : 40; round > 0; round--)
        {
            var image = period(set).End;
            round = Within(image, set, claims.Grain / 10) && Within(set, image, claims.Grain / 10) ? 0 : round;
            set = image;
        }

        return set;
    }

    public double[] WithStalls(double[] set)
    {
        if (claims.Guarantee.StallSteps is not { } most)
        {
            return Trap(Join(limit ??= Trap(Limit()), set));
        }

        var image = set;
        for (var late = 0; late < most; late++)
        {
            claims.Cancellation.ThrowIfCancellationRequested();
            image = period(image).End;
            set = Join(set, image);
        }

        return set;
    }

    /// <summary>A superset that a period maps into itself.</summary>
    private double[] Trap(double[] set)
    {
        for (var round = 1; round <= 44; round++)
        {
            var carried = period(set);
            if (Within(carried.End, set))
            {
                recent[remembered++ % recent.Length] = (set, carried);
                return set;
            }

            var image =
                round <= 3 && isPeriodic
                    ? Inflate(carried.End, claims.Grain / 10, 1 + (round * round / 100.0))
                    : Inflate(carried.End, round * claims.Grain / 2);
            set = Join(set, image);
        }

        throw new Refutation("closure", "no bounded set holds a long stall");
    }
}
