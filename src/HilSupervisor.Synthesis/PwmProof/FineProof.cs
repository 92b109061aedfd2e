using HilSupervisor.Core.Switching;

namespace HilSupervisor.Synthesis.PwmProof;

/// <summary>Tightens the held band and the step's bounds, by cutting the cells that set their edges.</summary>
internal sealed class FineProof
{
    // As a multiple of the median time.
    private const double Outlier = 1.15;

    private readonly Brief brief;

    public FineProof(Brief brief, CoarseProof coarse)
    {
        this.brief = brief;
        BandLeaf[] bands = [.. coarse.Cells.Select(entry => BandLeaf.Of(entry.Cell))];
        PeakLeaf[] peaks = [.. coarse.Cells.Select(entry => PeakLeaf.Of(entry.Cell))];
        foreach (var ((piece, _), band, peak) in coarse.Cells.Zip(bands, peaks))
        {
            piece.Fine = (band.Piece, peak.Piece);
        }

        Bands = BandsOf(bands);
        Peaks = new(brief, peaks, peak => brief.OverreachOf(peak.Shock));
    }

    public WorstFirst<BandLeaf> Bands { get; private set; }

    public WorstFirst<PeakLeaf> Peaks { get; }

    public Excursion Held => Excursion.Hull(Bands.Leaves.Select(band => band.Held));

    public Excursion Step =>
        Excursion.Hull(Peaks.Leaves.SelectMany(peak => new[] { peak.Shock, peak.Cell.AfterShock }));

    public int EntrySteps(Excursion held) => Bands.Leaves.Max(band => band.Cell.EntrySteps + band.StepsInto(held));

    public int RecoverySteps(Excursion held) =>
        Bands.Leaves.Max(band => band.Cell.RecoverySteps + band.StepsInto(held));

    /// <summary>Shortens the way of the slowest leaves into a band that holds them all.</summary>
    /// <returns>The periods from rest that are left.</returns>
    public double Hasten(Excursion held, Effort effort)
    {
        var leaves = Bands.Leaves.Select(band => new EntryLeaf(band, held));
        var entries = new WorstFirst<EntryLeaf>(brief, leaves, leaf => leaf.Steps);
        var usual = entries.Leaves.Select(leaf => leaf.Steps).Order().ElementAt(entries.Leaves.Count() / 2);
        var steps = entries.Improve(Outlier * usual, effort);
        Bands = BandsOf(entries.Leaves.Select(leaf => leaf.Band));
        return steps;
    }

    private WorstFirst<BandLeaf> BandsOf(IEnumerable<BandLeaf> bands) =>
        new(brief, bands, band => brief.MissOf(band.Held));
}
