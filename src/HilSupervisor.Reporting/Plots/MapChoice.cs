using HilSupervisor.Core;
using HilSupervisor.Core.Controllers;
using HilSupervisor.Reporting.Responses;

namespace HilSupervisor.Reporting.Plots;

/// <summary>One of the maps that a controller is drawn as.</summary>
/// <param name="Pending">The pending mode that it holds for; null for any.</param>
/// <param name="Condition">The same in words; empty for any.</param>
/// <param name="Ask">The controller's answer; null where there is no map to draw.</param>
internal sealed record MapChoice(int? Pending, string Condition, Func<double[], Allowance>? Ask)
{
    public const int MostMaps = 4;

    /// <summary>With a delay, one for each pending mode: the safe one, then the lowest; or the one given.</summary>
    /// <param name="leg">For a visit goal, the target that is next.</param>
    public static MapChoice[] For(Controller? controller, int? only = null, int leg = 1)
    {
        // A PWM law looks at the voltage alone, and has a picture of its own.
        if (controller is not { Problem: { Pwm: null } problem })
        {
            return [new(null, "", null)];
        }

        MapChoice After(int mode)
        {
            string[] conditions =
            [
                problem.Goal.Kind == GoalKind.Visit ? $"leg {leg}" : "",
                problem.Delay > 0 ? $"pending: {Labels.Mode(problem.Plant, mode)}" : "",
                problem.Dwell > 1 ? "free to switch" : "",
            ];
            Allowance Ask(double[] state)
            {
                var decision = controller.LookupAfter(state, mode, problem.Dwell, leg);
                return new(InputSet.Of(decision.Modes), decision.Steps);
            }

            return new(problem.Delay > 0 ? mode : null, string.Join("; ", conditions.Where(c => c.Length > 0)), Ask);
        }

        var modes = only is { } chosen && problem.Delay > 0 ? [chosen] : ModelLoop.FirstInputs(problem).Take(MostMaps);
        return [.. modes.Select(After)];
    }
}
