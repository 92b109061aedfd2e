using HilSupervisor.Core;
using HilSupervisor.Core.Config;
using HilSupervisor.Core.Plants;
using HilSupervisor.Emulation.Spice;
using HilSupervisor.Links.Protocol.Messages;

namespace HilSupervisor.Emulation.Physics;

/// <summary>
/// Sees the truth: the state at a step, and the mode or level that the plant really has from there to the next.
/// </summary>
internal delegate void StepObserver(long step, ReadOnlySpan<double> state, int mode);

/// <summary>Sees the extremes of the true state from a step to the next. They are valid during the call.</summary>
internal delegate void SweepObserver(long step, Sweep sweep);

/// <summary>
/// Everything on the far side of a device's pins: the plant, its sensors and its switch, with their faults.
/// </summary>
internal sealed class Bench : IDisposable
{
    private readonly EmulatorSettings settings;
    private readonly IPlantSimulator plant;
    private readonly Sensors sensors;
    private readonly InjectedFault[] faults;
    private readonly Gate gate;
    private readonly Sweep sweep;
    private readonly int cornerMask;
    private Random random;
    private int? corner;
    private double load = 1;
    private double source = 1;

    public Bench(HilConfig config, Adc? adc)
    {
        settings = config.Emulator;
        sensors = new Sensors(config, adc);
        faults = [.. settings.Faults.Where(fault => fault.Kind > FaultKind.Reset)];
        gate = new Gate(config.Problem, faults);
        sweep = new Sweep(config.Problem.Plant.Dimension);
        plant = SimulatorFor(config);
        var tolerances = config.Problem.Tolerances;
        double[] bands = settings.Plant.Converter is null
            ?
            [
                .. Enumerable
                    .Range(0, settings.Plant.Dimension)
                    .Select(axis => tolerances.Disturbance.ElementAtOrDefault(axis)),
                .. tolerances.Parameters,
            ]
            : [.. ConverterPart.All.Select(part => part.Tolerance(tolerances))];
        cornerMask = bands.Select((band, index) => band > 0 ? 1 << index : 0).Sum();
        Begin();
    }

    public event StepObserver? Stepped;

    public event SweepObserver? Swept;

    /// <summary>How many periods the plant has run.</summary>
    public long Step { get; private set; }

    public ReadOnlySpan<double> State => plant.State;

    /// <summary>
    /// This step's readings. Reading them twice draws no new noise, so a run does not depend on how often it is polled.
    /// </summary>
    public Readings Readings { get; private set; }

    /// <summary>A factor on the load resistance. Any thread may set it.</summary>
    public double Load
    {
        get => Volatile.Read(ref load);
        set => Volatile.Write(ref load, value);
    }

    /// <summary>A factor on the source voltage. Any thread may set it.</summary>
    public double Source
    {
        get => Volatile.Read(ref source);
        set => Volatile.Write(ref source, value);
    }

    public static IPlantSimulator SimulatorFor(HilConfig config)
    {
        if (config.Emulator.Backend == EmulatorBackend.Ngspice)
        {
            return new SpicePlant(config);
        }

        if (config.Problem.Plant.Equations is not null)
        {
            return new EquationPlant(config);
        }

        return config.Problem.Pwm is null ? new ExactPlant(config) : new PwmPlant(config);
    }

    public void Advance(int commanded)
    {
        if (settings.Tolerances == ToleranceUse.Extremes && (corner is null || random.Next(settings.Dwell) == 0))
        {
            corner = random.Next() & cornerMask;
        }

        var input = gate.Pass(commanded, Step);
        Stepped?.Invoke(Step, plant.State, input);
        var watcher = Swept;
        if (watcher is not null)
        {
            sweep.Begin(plant.State);
        }

        for (var from = 0.0; from < 1;)
        {
            var part = new PeriodPart(from, NextChange(from));
            plant.Advance(input, ConditionsAt(from), part, watcher is null ? null : sweep);
            from = part.To;
        }

        watcher?.Invoke(Step, sweep);
        Step++;
        Measure();
    }

    public void Rewind()
    {
        plant.Rewind();
        Begin();
    }

    public void Dispose() => plant.Dispose();

    [System.Diagnostics.CodeAnalysis.MemberNotNull(nameof(random))]
    private void Begin()
    {
        random = new Random(settings.Seed);
        Step = 0;
        corner = null;
        gate.Rewind();
        Measure();
    }

    /// <summary>The share of this period at which a part next steps, or 1.</summary>
    private double NextChange(double from)
    {
        var next = 1.0;
        foreach (var fault in faults)
        {
            if (fault.Phase > from && fault.IsActive(Step, from) != fault.IsActive(Step, fault.Phase))
            {
                next = Math.Min(next, fault.Phase);
            }
        }

        return next;
    }

    private Conditions ConditionsAt(double phase)
    {
        var conditions = new Conditions(corner, Load, Source);
        foreach (var fault in faults)
        {
            if (fault.StepsAPart && fault.IsActive(Step, phase))
            {
                conditions =
                    fault.Kind == FaultKind.LoadStep
                        ? conditions with
                        {
                            Load = conditions.Load * fault.Factor,
                        }
                        : conditions with
                        {
                            Source = conditions.Source * fault.Factor,
                        };
            }
        }

        return conditions;
    }

    private void Measure()
    {
        var readings = sensors.Measure(plant, random, faults, Step);
        foreach (var fault in faults)
        {
            if (fault.Kind == FaultKind.SaturatedSensor && fault.IsActive(Step))
            {
                readings[fault.Channel] = sensors.Saturated(fault.Channel);
            }
            else if (fault.Kind == FaultKind.StuckSensor && fault.IsActive(Step) && Step > 0)
            {
                readings[fault.Channel] = Readings[fault.Channel];
            }
        }

        Readings = readings;
    }
}
