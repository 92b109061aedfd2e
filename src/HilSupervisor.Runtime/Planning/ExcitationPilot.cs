using HilSupervisor.Core;
using HilSupervisor.Core.Controllers;
using HilSupervisor.Links.Protocol.Messages;
using HilSupervisor.Runtime.Loop;

namespace HilSupervisor.Runtime.Planning;

/// <summary>
/// Stirs a plant that has no controller yet, for <c>hil identify</c>: short pulses of random modes, as far as a guard
/// lets them through. The guard's model is only the label's, so this proves nothing; the device's trips are the
/// protection.
/// </summary>
internal sealed class ExcitationPilot(RunSetup setup, int length) : IPilot
{
    public const long DefaultSteps = 2000;

    private const int LongestPulse = 6;

    private readonly Region safe = setup.Problem.Goal.Safe;
    private readonly Inputs modes = setup.Problem.Inputs;
    private readonly ushort[] plan = new ushort[length];
    private readonly Random random = new(1);
    private IExcitationGuard? guard;
    private RunSample last = new() { Step = -2 };
    private int mode,
        remaining;

    public Plan FirstPlan => Plan.Wide(plan);

    public Allowance Allow(ReadOnlySpan<double> state, int pending) =>
        safe.Contains(state) ? new(InputSet.Of(new LevelRange(modes.First, modes.Count)), null) : default;

    public string? Start(ReadOnlySpan<double> state, long step)
    {
        if (!safe.Contains(state))
        {
            return "outside goal.safe, where an excitation must start";
        }

        Array.Fill(plan, (ushort)modes.Safe);
        var resting = new RestGuard(setup);
        if (resting.TryFit(state))
        {
            guard = resting;
            return null;
        }

        var steering = new SteeringGuard(setup);
        guard = steering;
        return steering.TryStart(state, plan)
            ? null
            : "one from which the model finds no way to switch and stay in goal.safe; "
                + "start further inside, widen that set or shorten the period";
    }

    public Plan Answer(in Observation now, int? wish)
    {
        if (remaining-- <= 0)
        {
            mode = mode != modes.Safe ? modes.Safe : modes.First + random.Next(modes.Count);
            remaining = random.Next(LongestPulse);
        }

        guard!.Choose(now.Sample.State, now.Sample.Mode, mode, plan);
        return Plan.Wide(plan);
    }

    public void Prepare(in Observation answered)
    {
        if (answered.Sample.Step == last.Step + 1)
        {
            guard!.Learn(last.State, last.Mode, answered.Sample.State);
        }

        last = answered.Sample;
    }
}
