using HilSupervisor.Core;
using HilSupervisor.Core.Config;
using HilSupervisor.Core.OnDevice;
using HilSupervisor.Runtime.Loop;

namespace HilSupervisor.Tests.Running.Hunt;

/// <summary>One way of running one config.</summary>
/// <param name="Name">For the results.</param>
/// <param name="Setup">Its steps leave time to enter the target, meet a fault and show it.</param>
internal sealed record HuntingGround(string Name, RunSetup Setup)
{
    /// <summary>Every way of running a controller: on the host, and on the device with each kind of report.</summary>
    public static IEnumerable<HuntingGround> Of(HilConfig config, Controller controller, long steps)
    {
        // Short plans and time-outs bring a dead link to its end within the run.
        config = config with { Run = config.Run with { PlanLength = 12, LinkTimeout = 0.3 } };
        var host = new RunSetup(config, controller) { Steps = steps, SimulatedTime = true };

        // Copies of the setup share what has been worked out by then.
        _ = (host.Map, host.Measurement);
        yield return new($"{config.Name}, host", host);
        yield return new($"{config.Name}, lockstep", host with { Lockstep = true });
        if (config.Problem.Goal.Kind == GoalKind.Reach || config.Problem.IsExact)
        {
            yield break;
        }

        var table = DeviceTable.From(controller);
        RunSetup OnDevice(ReportForm reports, int protocol) =>
            host with
            {
                Table = table,
                Config = config with
                {
                    Run = config.Run with { Reports = reports, PlanLength = 90 },
                    Emulator = config.Emulator with { Protocol = protocol },
                },
            };
        yield return new($"{config.Name}, device", OnDevice(ReportForm.Samples, 2));
        yield return new($"{config.Name}, envelopes", OnDevice(ReportForm.Envelopes, 2));
        if (config.Problem.Pwm is null)
        {
            yield return new($"{config.Name}, envelopes of protocol 1", OnDevice(ReportForm.Envelopes, 1));
        }
    }
}
