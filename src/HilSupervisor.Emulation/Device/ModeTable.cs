using HilSupervisor.Core.Controllers;
using HilSupervisor.Core.OnDevice;

namespace HilSupervisor.Emulation.Device;

/// <summary>Gives a mode or a level, or for none a number that the device does not have.</summary>
internal delegate int ModeLookup(ReadOnlySpan<ushort> counts, int previousMode, int pendingMode);

/// <summary>A controller table as a device holds it: the twin of hil_table_t.</summary>
internal sealed record ModeTable(uint Hash, int Delay, ModeLookup Lookup)
{
    /// <summary>Clears the memory of a table with a dwell or a visit goal, as arming does.</summary>
    public Action? Forget { get; private init; }

    /// <summary>For one device, since it holds that device's memory.</summary>
    public static ModeTable? From(DeviceTable? table)
    {
        if (table is null)
        {
            return null;
        }

        Course course = default;
        return new(table.Hash, table.Problem.Delay, (counts, previous, pending) =>
            table.Step(counts, previous, pending, ref course)
        )
        {
            Forget = () => course = Course.Rested(table.Problem),
        };
    }
}
