using HilSupervisor.Links.Protocol;
using HilSupervisor.Links.Protocol.Messages;
using HilSupervisor.Links.Serial;

namespace HilSupervisor.Tests.Running;

/// <summary>boost-5v-12v against the wall clock, with a real supervisor's process on a real link.</summary>
[Collection(typeof(AgainstTheClock))]
public sealed class PwmLinkTests
{
    private const string Name = "boost-5v-12v";

    // 200 ms.
    private const int Stall = 50;

    [Fact]
    public void It_passes_over_a_pseudo_terminal_with_the_host_stopped_in_the_middle()
    {
        using var rig = OnTerminal(out var link);
        AssertRidesThroughStop(rig, link);
    }

    [Fact]
    public void It_passes_over_Mosquitto_with_the_host_stopped_in_the_middle()
    {
        using var broker = new Mosquitto();
        using var rig = new WiredRig(WiredRig.On(broker.Link("rig")), config: Name);
        AssertRidesThroughStop(rig, broker.Link("rig"));
    }

    [Fact]
    public void After_kill_9_the_device_goes_to_level_0_when_its_hold_ends()
    {
        using var rig = OnTerminal(out var link);
        using var supervisor = rig.Supervise(link);
        supervisor.Signal("KILL");
        supervisor.Wait();
        var killedBy = rig.Step;
        rig.WaitForFault();
        rig.WaitForSteps(5);

        Assert.Equal(FaultCause.Watchdog, rig.Emulator.Fault);
        Assert.InRange(
            rig.Truth.Steps.ToList().FindLastIndex(step => step.Mode > 0),
            60,
            killedBy + WiredRig.PlanLength + 1
        );
    }

    [Fact]
    public void A_second_supervisor_is_turned_away_and_SIGTERM_ends_the_first_at_level_0()
    {
        using var rig = OnTerminal(out var link);
        using var first = rig.Supervise(link);
        Assert.Contains("in use", Hil.Run(rig.Folder, WiredRig.Arguments(link, "second")).Expect(2).Error);
        rig.WaitForSteps(200);
        first.Signal("TERM");

        first.Wait().Expect(0);
        Assert.Equal((DeviceState.Idle, 0), (rig.Emulator.State, rig.Emulator.Mode));
    }

    [Fact]
    public void After_a_long_SIGSTOP_the_device_is_at_level_0_and_the_supervisor_is_blamed()
    {
        using var rig = OnTerminal(out var link);
        using var supervisor = rig.Supervise(link);
        supervisor.Signal("STOP");
        rig.WaitForFault();
        supervisor.Signal("CONT");

        Assert.Contains(
            "the supervisor itself stalled",
            supervisor.Wait().Expect(3).Json.GetProperty("reason").GetString()
        );
        Assert.Equal((FaultCause.Watchdog, 0), (rig.Emulator.Fault, rig.Emulator.Mode));
    }

    [Fact]
    public void When_the_port_is_removed_the_device_goes_to_level_0()
    {
        using var cable = new SocatPair();
        using var rig = new WiredRig(WiredRig.On(cable.DeviceLink), "link_timeout = \"2 s\"", config: Name);
        using var supervisor = rig.Supervise(cable.HostLink);
        cable.Unplug();
        rig.WaitForFault();

        Assert.Contains("was lost", supervisor.Wait().Expect(3).Json.GetProperty("reason").GetString());
        Assert.Equal(0, rig.Emulator.Mode);
    }

    [Fact]
    public void A_restarted_broker_is_ridden_through_but_the_gap_keeps_the_run_from_passing()
    {
        using var broker = new Mosquitto();
        using var rig = new WiredRig(
            WiredRig.On(broker.Link("rig")),
            "link_timeout = \"120 s\"",
            planLength: 4000,
            Name
        );
        using var supervisor = rig.Supervise(broker.Link("rig"));
        broker.Stop();
        rig.WaitForSteps(40);
        broker.Start();
        ProcessFaultTests.WaitUntilRecorded(rig, supervisor);
        supervisor.Signal("TERM");
        var result = supervisor.Wait().Expect(3).Json;

        Assert.Contains("samples lost", result.GetProperty("reason").GetString());
        Assert.Null(result.GetProperty("assumption_broken_step").GetString());
        Assert.Equal(DeviceState.Idle, rig.Emulator.State);
    }

    [Fact]
    public void A_full_disk_stops_the_run_at_level_0()
    {
        using var rig = OnTerminal(out var link);
        ProcessFaultTests.AssertFullDiskStopsRun(rig, link);
        Assert.Contains(rig.Truth.Steps, step => step.Mode > 0);
        Assert.Equal(0, rig.Emulator.Mode);
    }

    [Fact]
    public void A_retained_sample_or_level_is_never_acted_on()
    {
        const int Retained = 200;
        using var broker = new Mosquitto();
        var encoder = new FrameEncoder { Version = 2 };
        byte[] commands =
        [
            .. encoder.Encode(7, 0, Signal.Hello),
            .. encoder.Encode(
                7,
                0,
                new Arm
                {
                    Token = 1,
                    Watchdog = 4000,
                    Plan = Plan.Hold(Retained),
                }
            ),
            .. encoder.Encode(7, 1, new Command(Plan.Hold(Retained))),
        ];
        broker.Retain("hil/rig/to-device", commands);
        broker.Retain(
            "hil/rig/from-device",
            encoder.Encode(7, 0, new Sample(Retained, 0, 0, FaultCause.None, new Readings([999, 999], areCounts: true)))
        );

        using var rig = new WiredRig(WiredRig.On(broker.Link("rig")), config: Name);
        var result = Hil.Run(rig.Folder, [.. WiredRig.Arguments(broker.Link("rig")), "--steps", "400"]).Expect(0).Json;

        Assert.Equal(0, result.GetProperty("foreign_frames").GetInt32());
        Assert.DoesNotContain(rig.Truth.Steps, step => step.Mode == Retained);
    }

    private static void AssertRidesThroughStop(WiredRig rig, string link)
    {
        using var supervisor = rig.Supervise(link, "--steps", "750");
        rig.WaitForSteps(150);
        supervisor.Signal("STOP");
        rig.WaitForSteps(Stall + 2);
        supervisor.Signal("CONT");
        var result = supervisor.Wait().Expect(0).Json;

        Assert.InRange(result.GetProperty("longest_stall").GetInt32(), Stall, WiredRig.PlanLength);
        var held = rig.Truth.Steps.Take(750).Skip(result.GetProperty("entry_step").GetInt32());
        Assert.All(held, step => Assert.InRange(step.State[1], 11.4, 12.6));
    }

    private static WiredRig OnTerminal(out string link)
    {
        Outside.Linux();
        var terminal = new PseudoTerminal();
        link = $"serial:{terminal.Port}";
        return new WiredRig(terminal, config: Name);
    }
}
