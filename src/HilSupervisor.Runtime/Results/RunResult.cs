namespace HilSupervisor.Runtime;

/// <summary>How a run ended.</summary>
/// <param name="Summary">The verdict and the figures.</param>
/// <param name="Folder">The run record, for <see cref="RunRecord.Open"/>.</param>
public sealed record RunResult(RunSummary Summary, string Folder);
