using HilSupervisor.Runtime.Compliance.Model;
using HilSupervisor.Runtime.Live;
using HilSupervisor.Runtime.Results;

namespace HilSupervisor.Runtime.Compliance.Findings;

/// <summary>A sample outside the controller's domain. The state is null if a violation has just named it.</summary>
internal sealed record NothingAllowed(long Step, StateVector? State) : Halt(Step, EventKind.NoMode);

internal sealed record SuspectConfirmed(long Step, Suspect Suspect, int Times) : Halt(Step, EventKind.Model);

internal sealed record TooManyMismatches(long Step, int Limit) : Halt(Step, EventKind.Model);

/// <summary>A reading that stood still while an excitation should have moved it.</summary>
internal sealed record NoResponse(long Step, int Axis) : Halt(Step, EventKind.Model);
