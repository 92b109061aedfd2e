using HilSupervisor.Core;
using HilSupervisor.Core.Config;
using HilSupervisor.Core.Controllers;
using HilSupervisor.Core.OnDevice;
using HilSupervisor.Core.Plants;
using HilSupervisor.Links;
using HilSupervisor.Runtime.Planning;
using HilSupervisor.Runtime.Shielding;

namespace HilSupervisor.Runtime.Loop;

/// <summary>What is fixed about a run before it starts.</summary>
/// <param name="Config">The config.</param>
/// <param name="Controller">The controller; null for an excitation run.</param>
internal sealed record RunSetup(HilConfig Config, Controller? Controller)
{
    /// <summary>The link as people may see it: without credentials.</summary>
    public string Link { get; init; } = "emulator";

    /// <summary>Whether the device is the emulator in this process.</summary>
    public bool IsEmulated { get; init; } = true;

    public bool Lockstep { get; init; }

    /// <summary>The periods to run for; null for no limit.</summary>
    public long? Steps { get; init; }

    /// <summary>The table that the device is to decide from; null when the host decides.</summary>
    public DeviceTable? Table { get; init; }

    public bool OnDevice => Table is not null;

    /// <summary>Starts the user's own controller, afresh for each run; null if there is none.</summary>
    public Func<IWishSource>? Wishes { get; init; }

    /// <summary>Whether a fault that is latched at the start may be cleared.</summary>
    public bool ClearFault { get; init; }

    /// <summary>Whether to rehearse before arming. Only a run against a real clock gains from it.</summary>
    public bool WarmUp { get; init; }

    /// <summary>Whether the device keeps a clock that only advances while the supervisor waits for it.</summary>
    public bool SimulatedTime { get; init; }

    /// <summary>Whether to time the device's ticks against <see cref="Clock"/>.</summary>
    public bool TimesDevice { get; init; }

    /// <summary>The tick at which a connection starts: zero, but for an emulator that is to reach the wrap.</summary>
    public uint FirstTick { get; init; }

    public TimeProvider Clock { get; init; } = TimeProvider.System;

    public RunSettings Settings => Config.Run;

    /// <summary>An excitation run only has to stay safe, and always commands the next period.</summary>
    public Problem Problem { get; } =
        Controller is not null
            ? Config.Problem
            : Config.Problem with
            {
                Goal = new Goal(GoalKind.Safety, Config.Problem.Goal.Safe),
                Delay = 1,
                Dwell =
                    Config.Problem.Dwell == 1
                        ? 1
                        : throw Config.Root.Error("control.dwell", "is not kept by an excitation run. Remove it."),
            };

    /// <summary>Null for an excitation run.</summary>
    public IControlLaw? Law => Controller;

    public IPeriodMap Map => field ??= IPeriodMap.For(Problem);

    /// <summary>For a plant of modes. A PWM converter's parts are too uncertain to predict from one sample.</summary>
    public IPeriodEnclosure Enclosure => (IPeriodEnclosure)Map;

    /// <summary>Whether the model claims to be the plant itself, which nothing real is.</summary>
    public bool IsIdeal => Problem.Pwm is null && Problem.Tolerances.IsExact;

    public Measurement Measurement => field ??= new Measurement(Problem);

    /// <summary>Whether the mode chosen from a sample applies from that very sample.</summary>
    public bool Immediate => Problem.Delay == 0 && Lockstep && !OnDevice;

    /// <summary>Whether a controller with no delay has to be asked about the predicted next state.</summary>
    public bool Predicts => Problem.Delay == 0 && !Lockstep && !OnDevice;

    /// <summary>For a period that the link cannot keep. An excitation has no table to give the device.</summary>
    public string RemedyForLateness =>
        "lengthen control.period" + (Controller is null ? "" : ", or let the device decide with --on-device");

    public static RunSetup For(
        HilConfig config,
        Controller? controller,
        RunOptions options,
        LinkAddress address,
        CancellationToken cancel
    ) =>
        new(config, controller)
        {
            Link = address.ToString(),
            IsEmulated = address is EmulatorAddress,
            Lockstep = options.Lockstep,
            WarmUp = !options.Lockstep,
            TimesDevice = !options.Lockstep && address is not EmulatorAddress,
            Steps = options.Steps ?? (controller is null ? ExcitationPilot.DefaultSteps : null),
            ClearFault = options.ClearFault,
            Wishes = WishesOf(config, options),
            Table =
                controller is not null && (options.OnDevice || config.Run.OnDevice)
                    ? TableOf(config, controller, cancel)
                    : null,
        };

    public Shield? StartShield() => Wishes is null ? null : new(Wishes(), this);

    private static Func<IWishSource>? WishesOf(HilConfig config, RunOptions options) =>
        options switch
        {
            { Shield: null, ShieldCommand: null } => null,
            { Shield: not null, ShieldCommand: not null } => throw new InputException(
                "A run takes one shielded controller: a delegate or a command."
            ),
            _ when options.OnDevice || config.Run.OnDevice => throw new InputException(
                "The shield needs the host to decide. Leave out --on-device and run.on_device, "
                    + "or filter the wish in the firmware with the C export."
            ),
            { Shield: { } choose } => () => new DelegateSource(choose),
            _ when string.IsNullOrWhiteSpace(options.ShieldCommand) => throw new InputException(
                "--shield needs a command, such as \"python3 pi.py\"."
            ),
            _ => () => new ProgramSource(options.ShieldCommand),
        };

    private static DeviceTable TableOf(HilConfig config, Controller controller, CancellationToken cancel) =>
        config.Problem.Goal.Kind != GoalKind.Reach
            ? DeviceTable.From(controller, cancel)
            : throw config.Root.Error(
                "goal.kind",
                "\"reach\" promises nothing after entry, and a device that decides runs on until the host "
                    + "has heard of it. Use \"reach-and-stay\"."
            );
}
