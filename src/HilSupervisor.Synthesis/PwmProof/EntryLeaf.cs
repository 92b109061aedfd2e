using HilSupervisor.Core.Switching;

namespace HilSupervisor.Synthesis.PwmProof;

/// <summary>The time that a leaf takes into the held band of them all.</summary>
internal sealed record EntryLeaf(BandLeaf Band, Excursion Held) : ILeaf<EntryLeaf>
{
    private const int MostTries = 8;

    public int Steps => Band.Cell.EntrySteps + Band.StepsInto(Held);

    private int Tries { get; init; }

    /// <summary>The first time it is not cut, only followed once more.</summary>
    public EntryLeaf[]? Halve(Brief brief)
    {
        if (Tries == MostTries || Band.Cuts < 0)
        {
            return null;
        }

        var halves = Tries == 0 ? [Band] : Band.HalveBox(brief);
        return [.. halves.Select(half => this with { Band = half, Tries = Tries + 1 })];
    }

    public (EntryLeaf Leaf, long Work) Prove(Brief brief)
    {
        var (direct, work) = Band.Direct().Prove(brief);
        var isQuicker = direct.Held.IsInside(Held) && direct.StepsInto(Held) < Band.StepsInto(Held);
        return (isQuicker ? this with { Band = direct } : this, work);
    }
}
