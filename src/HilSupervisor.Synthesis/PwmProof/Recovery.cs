using HilSupervisor.Core.Switching;
using HilSupervisor.Synthesis.PwmModel;
using HilSupervisor.Synthesis.PwmSets;

namespace HilSupervisor.Synthesis.PwmProof;

/// <summary>The ways from a step into one cell's home.</summary>
internal sealed class Recovery(Cell cell)
{
    // Cutting the new parts finer wins back no more than this share of the safe set; beyond it the homes are too wide.
    private const double MostOverreach = 0.04;

    private readonly int peakPeriods = cell.Loop.Brief.IsEnvelope ? TopSteps.Periods : StepShock.Periods;
    private readonly List<Chain> chains = [];
    private LevelSets followed = new();
    private Excursion shock = Excursion.None;

    /// <summary>Follows whatever is new among the states in which a step can find the group.</summary>
    /// <returns>Whether the home had to grow.</returns>
    public bool Follow(List<Interrupted> before)
    {
        var loop = cell.Loop;
        var brief = loop.Brief;
        var fresh = StepShock.Land(loop, before, ref shock).Outside(followed);

        // With a margin, or every slight growth of a home would start the same way again.
        var start = fresh.Select((_, set) => set.Grow(2 * brief.Precision));
        foreach (var (level, set) in start.ByLevel)
        {
            followed.ByLevel[level] = set;
        }

        var chain = new Chain(loop, start, cell.Home, inHaste: true);
        chains.Add(chain);
        shock.Add(Excursion.Hull(chain.Paths.Take(peakPeriods)));
        brief.RequireSafe(Excursion.Hull(chain.Paths.Skip(peakPeriods)));
        if (!brief.IsEnvelope && brief.OverreachOf(shock) > MostOverreach)
        {
            throw new UnprovedException(Brief.Unsafe);
        }

        if (chain.Last.ByLevel.Count == 0)
        {
            return false;
        }

        cell.Settle(chain.Last);
        return true;
    }

    public CellProof AddTo(CellProof proof, Excursion jolted) =>
        proof with
        {
            // The command of the period in which the step fell counts too.
            RecoverySteps = chains.Max(chain => chain.StepsInto(cell.Home)) + 1,
            Shock = shock,
            AfterShock = Excursion.Hull([
                jolted,
                cell.HomePath,
                .. chains.SelectMany(chain => chain.Paths.Skip(peakPeriods)),
            ]),
        };
}
