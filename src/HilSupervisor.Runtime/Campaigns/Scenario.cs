using System.Collections.Immutable;
using HilSupervisor.Core;
using HilSupervisor.Core.Config;
using HilSupervisor.Core.Plants;
using HilSupervisor.Core.Text;

namespace HilSupervisor.Runtime.Campaigns;

/// <summary>
/// One of a campaign's [[scenarios]]. Its cases are every start, with every point of the sweep, so many times.
/// </summary>
internal sealed record Scenario(string Name, long Steps, EmulatorSettings Emulator, Expectation Expectation)
{
    // These mean what they do in a config's [emulator] section, and replace what it says.
    private static readonly string[] EmulatorKeys = Array.FindAll(EmulatorSettings.Keys, key => key != "parts");
    private static readonly string[] Injections =
    [
        .. EmulatorKeys,
        "starts",
        "sweep",
        "vary",
        "parts",
        "part_steps",
        "clock",
    ];

    /// <summary>Empty when each case draws its own from the controller's domain.</summary>
    public ImmutableArray<ImmutableArray<double>> Starts { get; init; }

    public ImmutableArray<(ConverterPart Part, ImmutableArray<double> Values)> Sweep { get; init; }

    /// <summary>Parts that each case draws, once, from within a share of their value.</summary>
    public ImmutableArray<(ConverterPart Part, double Share)> Vary { get; init; }

    /// <summary>How each case draws its parts from the config's ranges.</summary>
    public PartsChoice Parts { get; init; }

    /// <summary>The parts that it draws so: those with a range, unless the scenario's plant sets them.</summary>
    public ImmutableArray<ConverterPart> Drawn { get; init; } = [];

    /// <summary>How many permitted load or source steps each case draws.</summary>
    public int PartSteps { get; init; }

    public int Runs { get; init; }

    /// <summary>Whether the device keeps its own clock, on simulated time, in place of lockstep.</summary>
    public bool FreeRunning { get; init; }

    /// <summary>The first key that only the emulator can honour; null for a scenario that a bench can run.</summary>
    public string? Injection { get; init; }

    public bool VariesParts => !(Sweep.IsEmpty && Vary.IsEmpty && Drawn.IsEmpty);

    public int CaseCount =>
        (int)
            Math.Min(
                Sweep.Aggregate((double)Runs * Math.Max(1, Starts.Length), (count, axis) => count * axis.Values.Length),
                Campaign.MostCases + 1
            );

    public static Scenario Read(ConfigTable table, HilConfig config, long defaultSteps)
    {
        table.Allow(["name", "steps", "runs", .. Injections, .. Expectation.Keys]);
        var name =
            table.Require("name").AsText() is var text
            && !string.IsNullOrWhiteSpace(text)
            && !text.Any(letter => char.IsControl(letter) || letter == '#')
                ? text
                : throw table.Error("name", "must be one line of text, without '#'.");
        var emulator = ReadEmulator(table, config);
        var parts = ReadParts(Setting(table, config, "parts"), config.Problem);
        var set = Setting(table, config, "plant")?.AsTable();
        var steps = table["steps"]?.AsWhole(1, long.MaxValue) ?? defaultSteps;
        return new(name, steps, emulator, Expectation.Read(table, config.Problem, steps))
        {
            Starts = ReadStarts(table, config.Problem) ?? [emulator.StartsAtRest ? [] : emulator.Start],
            Parts = parts,
            Drawn =
                parts == PartsChoice.Nominal
                    ? []
                    :
                    [
                        .. ConverterPart.All.Where(part =>
                            part.Range(config.Problem.Ranges) is not null && set?[part.Key] is null
                        ),
                    ],
            PartSteps =
                table["part_steps"] is { } count && config.Problem.Goal.Steps == SteppedParts.None
                    ? throw count.Error("needs a PWM config whose goal.steps names the parts that may step.")
                    : table["part_steps"]?.AsInt(0, 1000) ?? 0,
            Sweep =
            [
                .. PartsIn(table.Section("sweep"), emulator.Plant)
                    .Select(entry => (entry.Part, ReadValues(entry.Value, entry.Part))),
            ],
            Vary =
            [
                .. PartsIn(table.Section("vary"), emulator.Plant).Select(entry => (entry.Part, ReadShare(entry.Value))),
            ],
            Runs = table["runs"]?.AsInt(1, Campaign.MostCases) ?? 1,
            FreeRunning = table["clock"]?.AsChoice(("lockstep", false), ("free-running", true)) ?? false,
            Injection = Array.Find(Injections, key => table[key] is not null),
        };
    }

    private static ConfigValue? Setting(ConfigTable table, HilConfig config, string key) =>
        table[key] ?? config.Root.Section("emulator")[key];

    private static PartsChoice ReadParts(ConfigValue? value, Problem problem)
    {
        var choice = value?.AsChoice<PartsChoice>() ?? PartsChoice.Nominal;
        return choice != PartsChoice.Nominal && problem.Pwm is null
            ? throw value!.Error("draws from [range], which only a PWM converter has. Use vary or sweep.")
            : choice;
    }

    private static EmulatorSettings ReadEmulator(ConfigTable table, HilConfig config)
    {
        var at = table.Require("name");
        var merged = new ConfigTable(at.File, at.Line, "scenarios");
        foreach (var key in EmulatorKeys)
        {
            if (Setting(table, config, key) is { } value)
            {
                merged.Add(key, value);
            }
        }

        return EmulatorSettings.Read(merged, config.Problem);
    }

    private static ImmutableArray<ImmutableArray<double>>? ReadStarts(ConfigTable table, Problem problem) =>
        table["starts"] switch
        {
            null => null,
            var both when table["start"] is not null => throw both.Error(
                "cannot stand beside start. Remove one of the two."
            ),
            { Content: string } word when problem.Pwm is not null => throw word.Error(
                "cannot be drawn for a PWM converter, which starts from rest. Use parts = \"random\"."
            ),
            { Content: string } word when word.AsChoice(("random", true)) => [],
            var list => list.AsList() is { Count: > 0 } states
                ? [.. states.Select(state => state.AsState(problem.Plant))]
                : throw list.Error("needs at least one state, or \"random\"."),
        };

    private static IEnumerable<(ConverterPart Part, ConfigValue Value)> PartsIn(ConfigTable table, Plant plant) =>
        table
            .Allow(ConverterPart.Keys)
            .Entries.Select(entry =>
                Array.Find(ConverterPart.All, part => part.Key == entry.Key) is { } part
                && plant.Converter is { } converter
                && part.Value(converter) is not null
                    ? (part, entry.Value)
                    : throw entry.Value.Error($"is set, but the plant has no {entry.Key}.")
            );

    /// <summary>A list, or evenly spaced values from one end to the other.</summary>
    private static ImmutableArray<double> ReadValues(ConfigValue value, ConverterPart part)
    {
        double Size(ConfigValue one) =>
            part.Required ? one.AsPositive(part.Unit)
            : one.AsQuantity(part.Unit) is >= 0 and var size ? size
            : throw one.Error("must be zero or more.");
        if (value.Content is ConfigTable range)
        {
            range.Allow("from", "to", "count");
            var from = Size(range.Require("from"));
            var to = Size(range.Require("to"));
            var count = range.Require("count").AsInt(2, Campaign.MostCases);
            return [.. Enumerable.Range(0, count).Select(index => double.Lerp(from, to, index / (count - 1.0)))];
        }

        return value.AsList() is { Count: > 0 } list
            ? [.. list.Select(Size)]
            : throw value.Error("needs at least one value.");
    }

    private static double ReadShare(ConfigValue value) =>
        value.AsQuantity(Unit.Fraction) is >= 0 and < 1 and var share
            ? share
            : throw value.Error("must be from 0 up to, but not including, 100%. Write \"2%\" or 0.02.");
}
