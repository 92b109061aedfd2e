using HilSupervisor.Core.Plants;
using HilSupervisor.Core.Text;

namespace HilSupervisor.Core.Config;

/// <summary>Reads [plant], [tolerance] and [sensor].</summary>
internal static class PlantReader
{
    public const string AffineKind = "affine";

    private static readonly string[] Kinds = [.. Choice.NamesOf(typeof(Topology)), AffineKind, EquationReader.Kind];
    private static readonly string[] ConverterKeys = ["kind", "time_unit", "voltage_scale", .. ConverterPart.Keys];
    private static readonly string[] AffineKeys = ["kind", "time_unit", "states", "safe_mode", "modes"];

    public static Plant ReadPlant(ConfigTable table)
    {
        var kind = table["kind"]
            ?? table.Allow([.. ConverterKeys.Union(AffineKeys).Union(EquationReader.Keys)]).Require("kind");
        return Kinds[kind.IndexIn(Kinds)] switch
        {
            AffineKind => ReadAffine(table),
            EquationReader.Kind => EquationReader.ReadPlant(table),
            _ => ReadConverter(table, kind.AsChoice<Topology>()),
        };
    }

    public static Tolerances ReadTolerances(ConfigTable table, Plant plant)
    {
        if (plant.Equations is not null)
        {
            return EquationReader.ReadTolerances(table, plant);
        }

        table.Allow(plant.Converter is null ? ["disturbance"] : ConverterPart.Keys);
        var tolerances = new Tolerances { Disturbance = table["disturbance"]?.AsState(plant) ?? [] };
        foreach (var part in ConverterPart.All)
        {
            tolerances = part.WithTolerance(tolerances, table[part.Key]?.AsQuantity(Unit.Fraction) ?? 0);
        }

        return tolerances;
    }

    public static Sensor ReadSensor(ConfigTable table, Plant plant)
    {
        table.Allow("error", "voltage", "bits", "gain", "offset");
        var counts = (table["bits"] ?? table["gain"] ?? table["offset"]) is not null;
        return new Sensor
        {
            Error = table["error"]?.AsState(plant) ?? [],
            MeasuresOutputVoltage = table["voltage"]?.AsChoice(("capacitor", false), ("output", true)) ?? false,
            Adc = counts
                ? new Adc(
                    table["bits"]?.AsInt(1, 16) ?? 12,
                    table.Require("gain").AsState(plant),
                    table["offset"]?.AsState(plant) ?? [.. new double[plant.Dimension]]
                )
                : null,
        };
    }

    public static double[][] ReadMatrix(ConfigValue value, int size) =>
        [.. value.AsList(size, "rows").Select(row => ReadVector(row, size))];

    private static double[] ReadVector(ConfigValue value, int size) =>
        [.. value.AsList(size, "numbers").Select(entry => entry.AsQuantity(Unit.None))];

    private static Plant ReadConverter(ConfigTable table, Topology topology)
    {
        table.Allow(ConverterKeys);
        var converter = Converter.Blank with
        {
            Topology = topology,
            VoltageScale = table["voltage_scale"]?.AsQuantity(Unit.None) ?? 1,
        };
        foreach (var part in ConverterPart.All)
        {
            if ((part.Required ? table.Require(part.Key) : table[part.Key]) is { } value)
            {
                converter = part.WithValue(converter, value.AsQuantity(part.Unit));
            }
        }

        return new Plant(converter);
    }

    private static Plant ReadAffine(ConfigTable table)
    {
        var states = table.Allow(AffineKeys).Require("states").AsList().Select(name => name.AsText()).ToArray();
        var modes = table
            .Require("modes")
            .AsList()
            .Select(mode => mode.AsTable().Allow("a", "b"))
            .Select(mode => new AffineMap(
                ReadMatrix(mode.Require("a"), states.Length),
                ReadVector(mode.Require("b"), states.Length)
            ));
        return new Plant(states, modes, table.Require("safe_mode").AsInt(1, Plant.MostModes));
    }
}
