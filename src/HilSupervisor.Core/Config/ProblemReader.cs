using System.Collections.Immutable;
using HilSupervisor.Core.Controllers;
using HilSupervisor.Core.Numerics;
using HilSupervisor.Core.Problems;
using HilSupervisor.Core.Text;

namespace HilSupervisor.Core.Config;

/// <summary>Reads the sections that a proof depends on. Controller files carry the same sections.</summary>
internal static class ProblemReader
{
    public static readonly string[] Sections =
    [
        "plant",
        "range",
        "tolerance",
        "pwm",
        "sensor",
        "goal",
        "control",
        "synthesis",
    ];

    public static (Problem Problem, SynthesisOptions Options) Read(ConfigTable root)
    {
        var plantTable = root.Require("plant").AsTable();
        var plant = PlantReader.ReadPlant(plantTable);
        RefuseFirst(root, ProblemRules.Check(plant));

        var goal = root.Require("goal")
            .AsTable()
            .Allow("kind", "safe", "avoid", "target", "targets", "repeat", "between_samples", "steps");
        var control = root.Require("control").AsTable().Allow("period", "delay", "dwell");
        var timeUnit = plantTable["time_unit"]?.AsPositive(Unit.Second) ?? 1;
        var period = control.Require("period");
        if (timeUnit != 1 && period.HasUnit && plantTable["inductance"]?.HasUnit == true)
        {
            throw period.Error(
                "could be model time or wall-clock time, since plant.time_unit is set and the components have "
                    + "units. Write a bare number, which is model time."
            );
        }

        var pwm = PwmReader.ReadTimer(root);
        var problem = new Problem(
            plant,
            ReadGoal(goal, plant),
            period.AsQuantity(Unit.Second) / (period.HasUnit ? timeUnit : 1)
        )
        {
            TimeUnit = timeUnit,
            Delay = control["delay"]?.AsInt(0, 1) ?? (pwm is null ? 0 : 1),
            Dwell = control["dwell"]?.AsInt(1, MemoryRules.MostDwell) ?? 1,
            Pwm = pwm,
            Ranges = PwmReader.ReadRanges(root.Section("range"), plant),
            Tolerances = PlantReader.ReadTolerances(root.Section("tolerance"), plant),
            Sensor = PlantReader.ReadSensor(root.Section("sensor"), plant),
            BetweenSamples = goal["between_samples"]?.AsFlag() ?? false,
        };
        if (goal["between_samples"] is { Content: false } flag && problem.HoldsBetweenSamples)
        {
            throw flag.Error("is always true with tolerances or PWM; remove it.");
        }

        var options = ReadOptions(root.Section("synthesis"), problem);
        RefuseFirst(root, ProblemRules.Check(problem, options));
        return (problem, options);
    }

    public static Box ReadBox(ConfigValue value, Plant plant)
    {
        var pairs = value.AsList(
            plant.Dimension,
            $"[lower, upper] pairs, one each for {string.Join(", ", plant.States)}"
        );
        double[] Corner(int side) =>
            Numbers.Of(pairs.Count, axis =>
                pairs[axis].AsList(2, "values: [lower, upper]")[side].AsQuantity(plant.UnitOf(axis))
            );
        return new Box(Corner(0), Corner(1));
    }

    private static Goal ReadGoal(ConfigTable table, Plant plant) =>
        new(
            table.Require("kind").AsChoice<GoalKind>(),
            new Region(
                ReadBox(table.Require("safe"), plant),
                table["avoid"]?.AsList().Select(hole => ReadBox(hole, plant)) ?? []
            ),
            table["target"] is { } target ? ReadBox(target, plant) : null
        )
        {
            Steps = PwmReader.ReadSteps(table["steps"]),
            Targets = [.. table["targets"]?.AsList().Select(box => ReadBox(box, plant)) ?? []],
            Repeat = table["repeat"]?.AsFlag() ?? false,
        };

    private static SynthesisOptions ReadOptions(ConfigTable table, Problem problem)
    {
        var plant = problem.Plant;
        table.Allow("method", "epsilon", "pitch", "lyapunov", "bounds", "gap", "max_states", "effort");
        ImmutableArray<double> PerAxis(string key) =>
            table[key] is not { } value ? []
            : value.IsList ? value.AsState(plant)
            : value.HasUnit
                ? throw value.Error(
                    "has a unit, so it cannot serve every axis. Give a list with one value per state, or a bare number."
                )
            : [value.AsQuantity(Unit.None)];

        var onGrid = table["epsilon"] is null ? SynthesisMethod.Robust : SynthesisMethod.Bisimulation;
        var method = table["method"]?.AsChoice<SynthesisMethod>()
            ?? (problem.Pwm is null ? onGrid : SynthesisMethod.Reachability);
        return new SynthesisOptions(method)
        {
            Epsilon = PerAxis("epsilon"),
            Pitch = PerAxis("pitch"),
            Lyapunov = table["lyapunov"] is { } matrix
                ? [.. PlantReader.ReadMatrix(matrix, plant.Dimension).SelectMany(row => row)]
                : [],
            Bounds = table["bounds"]?.AsFlag() ?? (method == SynthesisMethod.Bisimulation || table["gap"] is not null),
            Gap = table["gap"]?.AsQuantity(Unit.Fraction),
            MaxStates = table["max_states"]?.AsInt(1, (int)Grid.MostStates),
            Effort = table["effort"]?.AsInt(1, PwmRules.MostEffort) ?? 1,
        };
    }

    private static void RefuseFirst(ConfigTable root, IEnumerable<Objection> objections)
    {
        if (objections.FirstOrDefault() is { } objection)
        {
            var key = objection.Key.Split('.');
            throw objection.Item is { } item
                ? root.Section(key[0]).Require(key[1]).AsList()[item].Error(objection.Reason)
                : root.Error(objection.Key, objection.Reason);
        }
    }
}
