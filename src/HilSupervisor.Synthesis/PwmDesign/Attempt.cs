using HilSupervisor.Core;
using HilSupervisor.Core.Switching;
using HilSupervisor.Synthesis.PwmModel;
using HilSupervisor.Synthesis.PwmProof;

namespace HilSupervisor.Synthesis.PwmDesign;

/// <summary>One law's proof over all the ranges, as far as it got.</summary>
/// <param name="Controller">Null if the goal was not proved.</param>
/// <param name="Held">The narrowest band that was proved; empty if safety was not.</param>
/// <param name="Failure">Why not, if not.</param>
internal sealed record Attempt(Controller? Controller, Excursion Held, string Failure)
{
    private const long WorkAfterProof = 24 * Effort.Second;

    /// <summary>The search ended because all its work was spent.</summary>
    public bool RanOut { get; init; }

    /// <param name="brief">The law and the goal.</param>
    /// <param name="ideal">The band of the tuner's pieces. Cuts that go far below it gain little.</param>
    /// <param name="job">Progress and cancellation.</param>
    /// <param name="purse">The work that all attempts together may take.</param>
    public static Attempt Of(Brief brief, Excursion ideal, Job job, Purse purse)
    {
        try
        {
            var coarse = purse.Spend(job, "start-up and steps", long.MaxValue, effort => new CoarseProof(
                brief,
                CellsFor(brief.Problem),
                effort
            ));
            var fine = new FineProof(brief, coarse);
            if (brief.IsEnvelope)
            {
                return new(Claims.ControllerOf(brief, coarse, fine, purse.Scale), fine.Held, "");
            }

            var usual = purse.Scale * Math.Clamp(2 * purse.Spent, 19 * Effort.Second, 41 * Effort.Second);
            purse.Spend(job, "peaks", long.MaxValue, effort => fine.Peaks.Improve(-Claims.Room, effort));
            if (fine.Peaks.Worst > 0)
            {
                return new(null, Excursion.None, "after a step, " + Brief.Unsafe);
            }

            var target = brief.Problem.Goal.Target!;
            var before = purse.Spent;
            var needed = (target.Width(1) / 2) - Claims.HeldMargin(brief);
            purse.Spend(job, "held band", long.MaxValue, effort => fine.Bands.Improve(needed, effort));
            if (!fine.Held.IsInside(Excursion.Of(target)))
            {
                return new(null, fine.Held, "the held band is wider than the target");
            }

            // The goal is proved, so no user is waiting for advice and the claims may take longer.
            purse.Add(WorkAfterProof);
            var enough = ideal.IsEmpty ? 0 : 0.72 * brief.MissOf(ideal);
            var left = usual - (purse.Spent - before);
            purse.Spend(job, "held band", left, effort => fine.Bands.Improve(enough, effort));
            purse.Spend(job, "peaks", purse.Scale * 2 * Effort.Second, effort =>
                fine.Peaks.Improve(double.NegativeInfinity, effort)
            );
            purse.Spend(job, "entry", usual / 2, effort => fine.Hasten(Claims.TimedBand(brief, fine), effort));

            return new(Claims.ControllerOf(brief, coarse, fine, purse.Scale), fine.Held, "");
        }
        catch (UnprovedException failure)
        {
            return new(null, Excursion.None, failure.Message);
        }
    }

    /// <summary>An envelope's cells are dear, since each holds every level. Without a diode they are cheap.</summary>
    private static int CellsFor(Problem problem) =>
        problem switch
        {
            { Goal.Target: null } => 32,
            { Plant.Converter.DiodeDrop: null } => 512,
            _ => 160,
        };
}
