using HilSupervisor.Core;
using HilSupervisor.Core.Controllers;

namespace HilSupervisor.Runtime.Loop;

/// <summary>Follows, from its samples, what a device with a dwell or a visit goal must be remembering.</summary>
internal sealed class DeviceMemory(Controller controller)
{
    private readonly Problem problem = controller.Problem;

    // After lost samples, the periods held are only known to lie between the course's and this.
    private int mostHeld = controller.Problem.Dwell;
    private Course course = Course.Rested(controller.Problem);

    /// <summary>What the device may choose from at its next sample.</summary>
    /// <param name="state">The measured state.</param>
    /// <param name="previous">The mode that was active when it was measured.</param>
    /// <param name="applied">The mode of the period that starts with it.</param>
    /// <param name="afterGap">Whether the sample before it was lost.</param>
    public Allowance Follow(ReadOnlySpan<double> state, int previous, int applied, bool afterGap)
    {
        var last = problem.Delay == 0 ? previous : applied;
        if (afterGap)
        {
            course = course with { Mode = last, Held = 1 };
            mostHeld = problem.Dwell;
        }
        else
        {
            mostHeld = (course with { Held = mostHeld }).After(last, problem.Dwell).Held;
            course = course.After(last, problem.Dwell);
        }

        return course.Held == mostHeld ? controller.Follow(state, ref course) : Doubtful(state);
    }

    /// <summary>Every mode and the longest bound of all that the device may remember.</summary>
    private Allowance Doubtful(ReadOnlySpan<double> state)
    {
        ModeSet modes = default;
        int? steps = null;
        for (var held = course.Held; held <= mostHeld; held++)
        {
            var decision = controller.LookupAfter(state, course.Mode, held, leg: 1);
            modes = ModeSet.Of(modes.Words | decision.Modes.Words);
            steps = steps is null || decision.Steps > steps ? decision.Steps : steps;
        }

        return new(InputSet.Of(modes), steps);
    }
}
