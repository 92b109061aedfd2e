using System.Collections.Immutable;
using HilSupervisor.Core.Numerics;
using HilSupervisor.Core.Plants;
using HilSupervisor.Core.Switching;
using HilSupervisor.Core.Text;

namespace HilSupervisor.Core.Config;

internal enum EmulatorBackend
{
    Exact,
    Ngspice,
}

internal enum ToleranceUse
{
    Nominal,

    /// <summary>Each toleranced parameter jumps between the two ends of its band.</summary>
    Extremes,
}

/// <summary>Where in its range each part of the true plant lies.</summary>
internal enum PartsChoice
{
    Nominal,
    Random,

    /// <summary>At one end or the other, at random.</summary>
    Corner,
}

/// <summary>The [emulator] section: the plant and sensors as they truly are, which the model may get wrong.</summary>
internal sealed record EmulatorSettings
{
    public static readonly string[] Keys =
    [
        "start",
        "plant",
        "backend",
        "spice",
        "parts",
        "protocol",
        "seed",
        "tolerances",
        "dwell",
        "noise",
        "adc_bits",
        "plan_bytes",
        "watchdog",
        "faults",
    ];

    private readonly ImmutableArray<double> start;

    /// <summary>
    /// Where the plant is held until it is first armed. Set to empty, it is a converter's rest, whatever its parts.
    /// </summary>
    public required ImmutableArray<double> Start
    {
        get => start.IsEmpty ? RestOf(Plant.Converter!) : start;
        init => start = value;
    }

    public bool StartsAtRest => start.IsEmpty;

    /// <summary>The true plant: the model, with what [emulator.plant] changes.</summary>
    public required Plant Plant { get; init; }

    public EmulatorBackend Backend { get; init; }

    public SpiceSettings Spice { get; init; } = new();

    /// <summary>The newest protocol version that the device speaks.</summary>
    public int Protocol { get; init; } = 2;

    /// <summary>Where a connection's ticks start. Only tests set it, to reach their wrap.</summary>
    public uint FirstTick { get; init; }

    public int Seed { get; init; } = 1;

    public ToleranceUse Tolerances { get; init; }

    /// <summary>The mean number of periods between the jumps of the tolerances.</summary>
    public int Dwell { get; init; } = 20;

    /// <summary>Each reading is off by as much as the model's sensor error allows, up or down.</summary>
    public bool ExtremeNoise { get; init; }

    /// <summary>Per channel, the bound of uniform noise. Empty for none.</summary>
    public ImmutableArray<double> Noise { get; init; } = [];

    /// <summary>The sensors' true resolution.</summary>
    public int? AdcBits { get; init; }

    /// <summary>The device's room for a plan.</summary>
    public int PlanBytes { get; init; } = 990;

    /// <summary>The device's longest watchdog, in wall-clock seconds.</summary>
    public double? Watchdog { get; init; }

    public ImmutableArray<InjectedFault> Faults { get; init; } = [];

    public static EmulatorSettings Read(ConfigTable table, Problem problem)
    {
        table.Allow(Keys);
        var plant = problem.Plant;
        var safe = problem.Goal.Safe.Bounds;
        var seed = table["seed"]?.AsInt(0, int.MaxValue) ?? 1;
        var middle = Numbers.Freeze(Numbers.Of(plant.Dimension, k => (safe.Lower[k] + safe.Upper[k]) / 2));
        var defaults = new EmulatorSettings
        {
            Start = table["start"]?.AsState(plant) ?? (problem.Pwm is null ? middle : []),
            Plant = ReadPlant(table.Section("plant"), ChooseParts(table["parts"], problem, seed)),
        };
        var settings = defaults with
        {
            Backend = table["backend"]?.AsChoice<EmulatorBackend>() ?? EmulatorBackend.Exact,
            Spice = SpiceSettings.Read(table.Section("spice")),
            Protocol = table["protocol"]?.AsInt(1, defaults.Protocol) ?? defaults.Protocol,
            Seed = seed,
            Tolerances = table["tolerances"]?.AsChoice<ToleranceUse>() ?? ToleranceUse.Nominal,
            Dwell = table["dwell"]?.AsInt(1, int.MaxValue) ?? defaults.Dwell,
            ExtremeNoise =
                table["noise"] is { Content: string } choice && choice.AsChoice(("none", false), ("extremes", true)),
            Noise = table["noise"] is { Content: not string } bounds ? bounds.AsState(plant) : [],
            AdcBits = table["adc_bits"]?.AsInt(1, 32),
            PlanBytes = table["plan_bytes"]?.AsInt(1, defaults.PlanBytes) ?? defaults.PlanBytes,
            Watchdog = table["watchdog"]?.AsPositive(Unit.Second),
            Faults = [.. table["faults"]?.AsList().Select(fault => InjectedFault.Read(fault.AsTable(), plant)) ?? []],
        };
        return settings.Objection(table, problem) is var (key, reason) ? throw table.Error(key, reason) : settings;
    }

    /// <summary>A converter with each part somewhere in its range.</summary>
    public static Converter DrawParts(Problem problem, Random random, bool atCorner)
    {
        var converter = problem.Plant.Converter!;
        foreach (var part in ConverterPart.All)
        {
            var share = atCorner ? random.Next(2) : random.NextDouble();
            if (part.Range(problem.Ranges) is var (least, most))
            {
                converter = part.WithValue(converter, Math.Min(most, least + (share * (most - least))));
            }
        }

        return converter;
    }

    /// <summary>The plant with the parts, the parameters or the affine modes that a table names.</summary>
    public static Plant ReadPlant(ConfigTable table, Plant model)
    {
        if (model.Equations is not null)
        {
            return EquationReader.WithParameters(table, model);
        }

        if (model.Converter is not { } converter)
        {
            return table.Allow("modes")["modes"] is not { } modes
                ? model
                : new Plant(
                    model.States,
                    modes
                        .AsList(model.Modes.Length, "modes")
                        .Select(mode => mode.AsTable().Allow("a", "b"))
                        .Select(mode => new AffineMap(
                            PlantReader.ReadMatrix(mode.Require("a"), model.Dimension),
                            mode.Require("b").AsState(model)
                        )),
                    model.SafeMode
                );
        }

        table.Allow(ConverterPart.Keys);
        foreach (var part in ConverterPart.All)
        {
            if (table[part.Key] is { } value)
            {
                var size = part.Required ? value.AsPositive(part.Unit) : value.AsQuantity(part.Unit);
                converter = part.WithValue(converter, size >= 0 ? size : throw value.Error("must be zero or more."));
            }
        }

        return converter == model.Converter ? model : new Plant(converter);
    }

    private static ImmutableArray<double> RestOf(Converter parts)
    {
        var (current, voltage) = PwmCircuit.RestOf(parts);
        return [current, voltage];
    }

    private static Plant ChooseParts(ConfigValue? setting, Problem problem, int seed)
    {
        if (setting?.AsChoice<PartsChoice>() is not { } choice || choice == PartsChoice.Nominal)
        {
            return problem.Plant;
        }

        return problem.Pwm is null
            ? throw setting.Error("draws from [range], which only a PWM converter has.")
            : new Plant(DrawParts(problem, Seeds.Unrelated(seed), choice == PartsChoice.Corner));
    }

    private (string Key, string Reason)? Objection(ConfigTable table, Problem problem)
    {
        if (!Numbers.All(Noise, bound => bound >= 0))
        {
            return ("noise", "needs one bound of zero or more per state.");
        }

        if (Protocol == 1 && problem.Pwm is not null)
        {
            return ("protocol", "must be 2 for a PWM converter: version 1 has no levels.");
        }

        if (Backend == EmulatorBackend.Exact)
        {
            return table["spice"] is null ? null : ("spice", "needs backend = \"ngspice\" under [emulator].");
        }

        if (Plant.Converter is null)
        {
            return ("backend", "\"ngspice\" needs a converter; this plant has no netlist.");
        }

        if (Tolerances == ToleranceUse.Extremes)
        {
            return ("tolerances", "cannot jump on the ngspice back end. Set the parts in [emulator.plant] instead.");
        }

        string[] ofTheParts = ["start", "plant", "parts"];
        var stray = Faults.Any(fault => fault.StepsAPart)
            ? "faults"
            : Array.Find(ofTheParts, key => table[key] is not null);
        return Spice.Netlist is null || stray is null
            ? null
            : (stray, "cannot set the state or the parts of your own netlist. Do that in the netlist.");
    }
}
