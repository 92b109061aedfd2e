namespace HilSupervisor.Emulation.Device;

/// <summary>Gives a mode, or 0 for none.</summary>
internal delegate byte ModeLookup(ReadOnlySpan<ushort> counts, byte previousMode, byte pendingMode);

/// <summary>A controller table as a device holds it: the twin of hil_table_t.</summary>
internal sealed record ModeTable(uint Hash, int Delay, ModeLookup Lookup);
