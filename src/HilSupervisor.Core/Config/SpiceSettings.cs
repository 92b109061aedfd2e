using HilSupervisor.Core.Text;

namespace HilSupervisor.Core.Config;

internal enum SpiceModels
{
    /// <summary>Switches with no loss, and a diode with a constant drop: the circuit that the proof is about.</summary>
    Ideal,

    /// <summary>A power MOSFET and a Schottky diode, with their resistances, charges and curved drop.</summary>
    Real,
}

/// <summary>The user's own netlist, and the names in it that the emulator needs.</summary>
/// <param name="File">Its path, as the config gives it.</param>
/// <param name="Gate">The node to drive, or the source that drives it now.</param>
/// <param name="Current">The inductor, or a voltage source in series with it.</param>
/// <param name="Voltage">The output node.</param>
/// <param name="Capacitor">The node inside the capacitor's resistance; the output node if there is none.</param>
/// <param name="GateVoltage">What closes the switch.</param>
internal sealed record OwnNetlist(
    ConfigValue File,
    ConfigValue Gate,
    ConfigValue Current,
    ConfigValue Voltage,
    ConfigValue Capacitor,
    double GateVoltage
)
{
    public string Path => System.IO.Path.Combine(System.IO.Path.GetDirectoryName(File.File) ?? "", File.AsText());
}

/// <summary>The [emulator.spice] section.</summary>
internal sealed record SpiceSettings
{
    private const double UsualGateVoltage = 10;

    public SpiceModels Models { get; init; }

    public OwnNetlist? Netlist { get; init; }

    public static SpiceSettings Read(ConfigTable table)
    {
        table.Allow("models", "netlist", "gate", "current", "voltage", "capacitor", "gate_voltage");
        if (table["netlist"] is not { } file)
        {
            return table.Values.FirstOrDefault(value => value != table["models"]) is { } stray
                ? throw stray.Error("belongs to a netlist of your own. Name its file in netlist.")
                : new SpiceSettings { Models = table["models"]?.AsChoice<SpiceModels>() ?? SpiceModels.Ideal };
        }

        if (table["models"] is { } models)
        {
            throw models.Error("chooses the parts of the built-in circuit; your netlist has its own. Remove it.");
        }

        _ = file.AsText();
        var voltage = table.Require("voltage");
        return new SpiceSettings
        {
            Netlist = new OwnNetlist(
                file,
                table.Require("gate"),
                table.Require("current"),
                voltage,
                table["capacitor"] ?? voltage,
                table["gate_voltage"]?.AsPositive(Unit.Volt) ?? UsualGateVoltage
            ),
        };
    }
}
