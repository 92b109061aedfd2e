using System.Diagnostics;
using HilSupervisor.Core;
using HilSupervisor.Links.Protocol.Messages;
using HilSupervisor.Runtime.Compliance;
using HilSupervisor.Runtime.Live;
using HilSupervisor.Runtime.Results;

namespace HilSupervisor.Runtime.Loop;

/// <summary>
/// A run from arming to the safe mode, with any re-arming between. However it ends, the device is told to disarm.
/// </summary>
internal sealed class Session
{
    private readonly RunContext run;
    private readonly RunSetup setup;
    private readonly ComplianceMonitor monitor;
    private Inbox inbox;
    private IDriver driver;

    // Set from arming until a fault is heard of. A status that carries this token is from before the run.
    private uint? armedWith;

    public Session(RunContext run, DeviceConnection device)
    {
        this.run = run;
        setup = run.Setup;
        monitor = new ComplianceMonitor(run);
        (inbox, driver) = Attach(device);
        run.DeviceName = device.Info.Name;
    }

    private int Patience => (int)Math.Ceiling(setup.Settings.LinkTimeout / Inbox.Slice.TotalSeconds);

    public void Run()
    {
        try
        {
            var armed = Arm(setup.ClearFault, tries: 1, silentSince: null);
            for (var rearms = setup.Settings.Rearms; armed?.Run() == true;)
            {
                armedWith = null;
                new Shutdown(run, inbox, driver).FetchCapture();
                armed =
                    rearms-- > 0 && run.Ending.ShouldGoOn() && Reconnect()
                        ? Arm(clearFault: true, setup.Lockstep ? 1 : Patience, armed.LastReport)
                        : null;
            }
        }
        catch (Exception error)
        {
            const string brief = "the supervisor stopped on an error";
            run.Ending.Abort(EventKind.Error, brief, $"{brief}: {error.Message.TrimEnd('.')}");
        }
        finally
        {
            new Shutdown(run, inbox, driver).Disarm(armedWith);
            run.Enter(RunPhase.Ended);
        }
    }

    private (Inbox, IDriver) Attach(DeviceConnection device) =>
        (
            new Inbox(run, device),
            setup.OnDevice ? new AuditDriver(run, monitor, device) : new HostDriver(run, monitor, device)
        );

    /// <summary>Readies a run if the measured state allows one, looking again up to so many times.</summary>
    private ArmedRun? Arm(bool clearFault, int tries, long? silentSince)
    {
        var device = inbox.Device;
        driver.Anticipate(device.StateOf(device.Greeting).Span);
        for (var looks = 0; inbox.Ask(Signal.Poll, Patience, _ => true, stoppable: true) is { } status; looks++)
        {
            var downtime = Downtime(silentSince, looks);
            device.FirstStep = run.Steps.Next + (long)(downtime.TotalSeconds / setup.Problem.PeriodSeconds);
            if (Objection(status, clearFault) is not { } objection)
            {
                run.Log.Add(
                    device.FirstStep,
                    Severity.Information,
                    EventKind.Armed,
                    $"armed {device.Info.Name} on {setup.Link} {driver.Description}"
                );
                run.Enter(RunPhase.Running);
                armedWith = status.Token;
                var options = clearFault ? ArmOptions.ClearFault : ArmOptions.None;
                return new ArmedRun(run, monitor, inbox, driver, status.Token, options);
            }

            if (looks + 1 >= tries)
            {
                run.Ending.RefuseToArm(objection);
                return null;
            }

            inbox.Receive(Inbox.Slice, out _);
        }

        if (run.Ending.ShouldGoOn())
        {
            run.Ending.RefuseToArm(
                inbox.IsDisowned ? "the device was reset, or another supervisor took it over" : "the link was lost"
            );
        }

        return null;
    }

    private TimeSpan Downtime(long? silentSince, int looks)
    {
        if (silentSince is not { } since || setup.Lockstep)
        {
            return TimeSpan.Zero;
        }

        return setup.SimulatedTime ? looks * Inbox.Slice : Stopwatch.GetElapsedTime(since);
    }

    private string? Objection(in Status status, bool clearFault)
    {
        if (status.State == DeviceState.Faulted && !clearFault)
        {
            return $"the device has a latched fault ({inbox.Device.Describe(status.Fault, status.FaultChannel)}); "
                + "put its cause right, then run with --clear-fault";
        }

        if (!status.IsSafe(inbox.Device.Info))
        {
            return "the device is not in its safe mode, though no run has begun; check its firmware";
        }

        var state = inbox.Device.StateOf(status);
        if (driver.Prepare(state.Span) is not { } why)
        {
            return null;
        }

        if (setup.Controller is not null && !monitor.Sets.PossiblySafe.Contains(state.Span))
        {
            why = $"outside the safe set {setup.Problem.Goal.Safe.Bounds}, and so outside the controller's domain";
        }

        return $"the measured state ({StateVector.Describe(state.Span, setup.Problem.Plant)}) is {why}";
    }

    /// <summary>A new connection makes every frame of the old run foreign.</summary>
    private bool Reconnect()
    {
        run.Enter(RunPhase.Recovering);
        inbox.Ask(Signal.Poll, 1, _ => true);
        try
        {
            (inbox, driver) = Attach(DeviceConnection.Open(setup, inbox.Device.Link, CancellationToken.None));
            return true;
        }
        catch (InputException error)
        {
            const string brief = "the device could not be armed again";
            run.Ending.Abort(EventKind.NotArmed, brief, $"{brief}: {error.Message.TrimEnd('.')}");
            return false;
        }
    }
}
