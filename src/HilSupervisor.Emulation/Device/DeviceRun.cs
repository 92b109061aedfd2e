using HilSupervisor.Links.Protocol;
using HilSupervisor.Links.Protocol.Messages;

namespace HilSupervisor.Emulation.Device;

/// <summary>What a device does each period: sample, protect, apply a mode, report. The twin of hil_run.c.</summary>
internal sealed class DeviceRun
{
    private readonly DeviceInfo info;
    private readonly IBoard board;
    private readonly ModeTable? table;
    private readonly Outbox outbox;
    private readonly SampleLog log;
    private readonly StillnessWatch stillness = new();
    private ArmOptions options;
    private uint watchdog;
    private uint reportEvery;
    private uint nextReport;
    private uint fedTick;
    private double silentMilliseconds;
    private int pending;
    private bool counting;

    // Samples still to take for the capture: zero once it is complete, and null when there is none.
    private int? afterFault;

    public DeviceRun(DeviceInfo info, IBoard board, ModeTable? table, Outbox outbox)
    {
        this.info = info;
        this.board = board;
        this.table = table;
        this.outbox = outbox;
        Limits = new TripLimits([.. info.Channels]);
        log = new SampleLog(info, outbox);
        Plan = new HeldPlan(info);
        Apply(info.SafeMode);
    }

    public HeldPlan Plan { get; }

    public TripLimits Limits { get; }

    public DeviceState State { get; private set; }

    public int Mode { get; private set; }

    public (FaultCause Cause, byte Channel, uint Tick) Fault { get; private set; }

    /// <summary>The next tick to take.</summary>
    public uint Tick { get; set; }

    public uint Token { get; private set; }

    public Readings Readings { get; private set; }

    /// <summary>Called once a fault is latched and its last report is out.</summary>
    public required Action Faulted { get; init; }

    /// <summary>Where the ticks of a connection start: zero, but for a test of their wrap.</summary>
    public uint FirstTick { get; init; }

    public bool IsActive => State is DeviceState.Armed or DeviceState.Running;

    private bool OnDevice => (options & ArmOptions.OnDevice) != 0;

    private bool Immediate => (options & ArmOptions.Immediate) != 0;

    public void ReadSensors() => Readings = board.ReadSensors();

    public void NewConnection()
    {
        Tick = FirstTick;
        counting = false;
        afterFault = null;
        Token++;
        outbox.ForgetReport();
    }

    public void Arm(Arm arm, uint chosenWatchdog)
    {
        State = DeviceState.Armed;
        Fault = default;
        options = arm.Options;
        watchdog = chosenWatchdog;
        reportEvery = arm.ReportEvery;
        nextReport = arm.FirstEnvelope > 0 ? arm.FirstEnvelope : reportEvery;
        fedTick = Tick;
        silentMilliseconds = 0;
        afterFault = null;
        Token++;
        Plan.Take(Tick, arm.Plan);
        pending = Plan.ModeAt(Tick) ?? 0;
        table?.Forget?.Invoke();
        stillness.Begin(arm.Stillness, arm.StillFrom);
        log.Begin(options.HasFlag(ArmOptions.Envelopes));
        outbox.ForgetReport();
    }

    public void Disarm()
    {
        Token++;
        if (IsActive)
        {
            Apply(info.SafeMode);
            State = DeviceState.Idle;
            log.Report();
        }
    }

    public bool TryAccept(uint tick, Plan plan)
    {
        if (!IsActive || OnDevice || !(Immediate ? tick == Tick - 1 : Plan.IsContinuedBy(tick, plan, Tick)))
        {
            return false;
        }

        Plan.Take(tick, plan);
        fedTick = tick;
        silentMilliseconds = 0;
        if (Immediate)
        {
            Apply(plan[0]);
        }

        return true;
    }

    public bool TryKeepAlive(uint tick)
    {
        var accepted =
            IsActive
            && OnDevice
            && Wire.Ahead(tick, fedTick) > 0
            && (info.Lockstep ? tick == Tick : Wire.Ahead(Tick, tick) >= 0);
        if (accepted)
        {
            fedTick = tick;
            silentMilliseconds = 0;
        }

        return accepted;
    }

    /// <summary>Runs a lockstep plant up to its next report.</summary>
    public void RunLockstep()
    {
        do
        {
            if (counting)
            {
                board.Advance();
            }

            TakeTick();
        } while (log.Gathered > 0 || afterFault > 0);
    }

    /// <summary>Lets wall-clock time pass for a lockstep device, whose watchdog has no periods to count.</summary>
    public void Wait(double milliseconds)
    {
        if (IsActive && (silentMilliseconds += milliseconds) > watchdog)
        {
            Trip(FaultCause.Watchdog);
        }
    }

    /// <summary>Latches a fault between two ticks.</summary>
    public void Trip(FaultCause cause)
    {
        if (IsActive)
        {
            Apply(info.SafeMode);
            counting = true;
            Latch(cause, 0, Tick);
            if (info.Lockstep && afterFault > 0)
            {
                RunLockstep();
            }
        }
    }

    public void SendCapture()
    {
        if (afterFault == 0)
        {
            log.SendCapture();
        }
    }

    public void TakeTick()
    {
        ReadSensors();
        counting |= IsActive;
        var tick = Tick;
        Tick += counting ? 1u : 0;
        if (IsActive)
        {
            State = DeviceState.Running;
            Control(tick);
        }
        else if (afterFault > 0)
        {
            log.Keep(tick, new Sample(Mode, Mode, 0, FaultCause.None, Readings));
            afterFault--;
            SendCapture();
        }
    }

    private void Control(uint tick)
    {
        var previous = Mode;
        var age = Immediate ? 0 : tick - fedTick;
        var (cause, tripped) = Protect(age);
        if (cause == FaultCause.None && !Immediate)
        {
            cause = Switch(tick);
        }

        var sample = new Sample(
            Immediate ? 0 : Mode,
            previous,
            (ushort)Math.Min(age, ushort.MaxValue),
            cause,
            Readings
        );
        if (cause != FaultCause.None)
        {
            Apply(info.SafeMode);
            sample = sample with { Mode = Mode, PlanAge = 0 };
        }

        if (OnDevice)
        {
            log.Gather(tick, sample);
        }
        else
        {
            outbox.Report(tick, sample);
        }

        if (cause != FaultCause.None)
        {
            Latch(cause, tripped, tick);
        }
        else if (OnDevice && log.Gathered == nextReport)
        {
            nextReport = reportEvery;
            log.Report();
        }
    }

    private (FaultCause Cause, byte Channel) Protect(uint age)
    {
        if (Limits.Check(Readings) is { Cause: not FaultCause.None } trip)
        {
            return trip;
        }

        if (stillness.Check(Readings, Mode) is > 0 and var frozen)
        {
            return (FaultCause.StuckSensor, frozen);
        }

        return (!info.Lockstep && age > watchdog ? FaultCause.Watchdog : FaultCause.None, 0);
    }

    private FaultCause Switch(uint tick)
    {
        if ((OnDevice ? Decide() : Plan.ModeAt(tick)) is not { } mode)
        {
            return OnDevice ? FaultCause.NoMode : FaultCause.PlanExhausted;
        }

        Apply(mode);
        return FaultCause.None;
    }

    private int? Decide()
    {
        Span<ushort> counts = stackalloc ushort[Readings.Length];
        for (var channel = 0; channel < counts.Length; channel++)
        {
            counts[channel] = (ushort)Readings[channel];
        }

        var chosen = table!.Lookup(counts, Mode, table.Delay == 0 ? Mode : pending);
        if (!info.IsInput(chosen))
        {
            return null;
        }

        var due = table.Delay == 0 ? chosen : pending;
        pending = chosen;
        return due;
    }

    private void Latch(FaultCause cause, byte channel, uint tick)
    {
        State = DeviceState.Faulted;
        Fault = (cause, channel, tick);
        Token++;
        afterFault = options.HasFlag(ArmOptions.Envelopes) ? info.BatchCapacity / 4 : null;
        log.Report();
        Faulted();
        SendCapture();
    }

    private void Apply(int mode) => board.SetMode(Mode = mode);
}
