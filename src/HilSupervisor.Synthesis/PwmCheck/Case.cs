using HilSupervisor.Core;
using HilSupervisor.Core.Plants;
using HilSupervisor.Core.Switching;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>What a file claims, and the tests of a path against it.</summary>
internal sealed class Case(Controller controller, CancellationToken cancellation)
{
    public Problem Problem => controller.Problem;

    public PwmLaw Law => controller.Law!;

    public PwmGuarantee Guarantee => controller.Guarantee!;

    public CancellationToken Cancellation => cancellation;

    public double[] Error { get; } = new Measurement(controller.Problem).StateError;

    public int HighestAfterZero { get; } = controller.Law!.BandOf(0).Moves.Max(moves => moves.Most);

    public double Aim { get; } = PwmModel.SteadyState.AimOf(controller.Problem);

    /// <summary>Near the aim. It only sizes the models.</summary>
    public double VoltsPerLevel { get; } = PwmModel.SteadyState.VoltsPerLevelAtAim(controller.Problem);

    /// <summary>Sets that move by less than this have come to rest.</summary>
    public double Grain => 4e-4 * Aim;

    public static bool Holds(Box claimed, in Excursion path) => path.IsInside(Excursion.Of(claimed));

    public void Require(Box claimed, in Excursion path, string property, string name)
    {
        if (!path.IsEmpty && !Holds(claimed, path))
        {
            throw new Refutation(
                property,
                $"{name} is claimed to be {claimed} (A x V), but the sets reach {path.ToBox()}"
            );
        }

        if (Problem.Goal.Safe.Holes.FirstOrDefault(path.IsEmpty ? _ => false : path.ToBox().Touches) is { } hole)
        {
            throw new Refutation("safety", $"the sets touch {hole}, which the goal avoids");
        }
    }

    public bool FitsStep(in Excursion path) =>
        path.IsEmpty || (Holds(Guarantee.Step!, path) && !Problem.Goal.Safe.Holes.Any(path.ToBox().Touches));

    public void RequireStep(Excursion path) => Require(Guarantee.Step!, path, "safety", "a step's excursion");

    /// <summary>Other checks keep the true state in the safe set, so only that part of a path counts.</summary>
    public void RequireInDomain(int level, in Excursion path)
    {
        var safe = Problem.Goal.Safe.Bounds;
        var readings = new Excursion(
            Math.Max(path.LeastCurrent, safe.Lower[0]),
            Math.Min(path.MostCurrent, safe.Upper[0]),
            Math.Max(path.LeastVoltage, safe.Lower[1]),
            Math.Min(path.MostVoltage, safe.Upper[1])
        ).Widen(Error[0], Error[1]);
        if (Law.BandOf(level).Domain is not { } domain || !Holds(domain, readings))
        {
            throw new Refutation(
                "closure",
                $"with level {level} pending, a reading can occur for which no level is allowed"
            );
        }
    }
}
