using HilSupervisor.Core.Controllers;
using HilSupervisor.Runtime.Compliance.Judges;

namespace HilSupervisor.Runtime.Compliance.Findings;

internal sealed record UnreadableSample(long Step) : Doubt(Step);

/// <summary>An envelope whose extremes are neither surely in order nor surely not.</summary>
internal sealed record UnclearEnvelope(long Step) : Doubt(Step);

/// <summary>An envelope before entry that reaches where neither the target nor any path to it does.</summary>
internal sealed record StrayEnvelope(long Step, long LastStep, OutOfBounds Extreme) : Doubt(Step);

/// <summary>The entry bound ran out, but the samples that would tell are missing or cannot be believed.</summary>
internal sealed record UnseenEntry(long Step, long Deadline) : Doubt(Step);

/// <summary>A device on a visit goal may have entered a target among lost samples, so its audit cannot go on.</summary>
internal sealed record UnknownLeg(long Step) : Doubt(Step);

/// <summary>A plan gave a mode that is not allowed, and the model cannot show that the period was safe.</summary>
internal sealed record UnprovedPeriod(long Step, int Input, InputSet Allowed) : Doubt(Step);

/// <summary>
/// Outside a PWM guarantee's own bounds, which are tighter than the goal. Some assumption must be wrong.
/// </summary>
internal sealed record BeyondProof(long Step, ProvedBound Bound, OutOfBounds Miss) : Doubt(Step);

internal sealed record StallBeyondProof(long Step, int Longest) : Doubt(Step);
