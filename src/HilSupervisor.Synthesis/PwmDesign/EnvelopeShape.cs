using HilSupervisor.Core;
using HilSupervisor.Core.Switching;
using HilSupervisor.Synthesis.PwmModel;

namespace HilSupervisor.Synthesis.PwmDesign;

/// <summary>The law for a safety goal: any small move below a voltage, and only a cut above it.</summary>
/// <param name="Ceiling">That voltage, as measured.</param>
/// <param name="Reach">The largest move, in levels.</param>
internal sealed record EnvelopeShape(double Ceiling, int Reach)
{
    public PwmLaw ToLaw(Problem problem)
    {
        var cut = Math.Min(Reach + ((Reach + 1) / 2), PwmLaw.LargestMove);
        LawBand Band(int first) => new(first, null, [Ceiling], [new(-Reach, Reach), new(-cut, -Reach)]);
        return new([.. LawShape.BandsOf(problem).Select(band => Band(band.First))], problem.Pwm!.MaxLevel);
    }

    /// <summary>Two levels, or as many as move the voltage by 2%.</summary>
    public static int UsualReach(Problem problem)
    {
        var levels = 0.02 * SteadyState.AimOf(problem) / SteadyState.VoltsPerLevelAtAim(problem);
        return (int)Math.Clamp(Math.Round(levels), 2, 16);
    }
}
