using HilSupervisor.Core;
using HilSupervisor.Core.Switching;
using HilSupervisor.Synthesis.PwmModel;

namespace HilSupervisor.Synthesis.PwmProof;

/// <summary>
/// Cells that differ only in the parts that may step, so that a step leads from any one to any other.
/// </summary>
internal sealed class Group(Brief brief)
{
    private const int MostRounds = 12;

    private readonly TopSteps topSteps = new(brief);

    /// <summary>Beside that of the cells' own flows.</summary>
    public long Work => topSteps.Work;

    /// <exception cref="UnprovedException">The sets of some cell show nothing.</exception>
    public CellProof[] Prove(IEnumerable<PieceFlow> flows, Slice slice)
    {
        Cell[] cells = [.. flows.Select(flow => new Cell(brief, flow, slice))];
        if (brief.Problem.Goal.Steps == SteppedParts.None)
        {
            return [.. cells.Select(cell => cell.ToProof())];
        }

        var recoveries = Array.ConvertAll(cells, cell => new Recovery(cell));
        for (var round = 0; round < MostRounds; round++)
        {
            var jolted = Excursion.None;
            var before = cells.SelectMany(cell => StepShock.Interrupt(cell.Loop, cell.Home, ref jolted)).ToList();
            brief.RequireSafe(jolted);

            // A step can also find the converter in what a home has just taken in.
            var grown = recoveries.Count(recovery => recovery.Follow(before));
            if (grown == 0)
            {
                var proofs = cells.Zip(recoveries, (cell, recovery) => recovery.AddTo(cell.ToProof(), jolted));
                return brief.IsEnvelope
                    ? WithPeaks(proofs, topSteps.Of(cells, slice))
                    : [.. proofs.Select(proof => proof with { BeforeStep = before })];
            }
        }

        throw new UnprovedException("the sets do not come back after a step");
    }

    private static CellProof[] WithPeaks(IEnumerable<CellProof> proofs, Excursion peaks) =>
        [
            .. proofs.Select(proof =>
                proof with
                {
                    Shock = peaks,
                    RecoverySteps = proof.RecoverySteps + TopSteps.Narrowing,
                }
            ),
        ];
}
