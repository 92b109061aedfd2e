using HilSupervisor.Core.Switching;
using HilSupervisor.Synthesis.PwmModel;

namespace HilSupervisor.Synthesis.PwmProof;

/// <summary>What is kept of a <see cref="Cell"/> once its group is proved.</summary>
/// <param name="Box">Its parts.</param>
/// <param name="Home">Its invariant set.</param>
/// <param name="HomePath">Holds every path in the home.</param>
/// <param name="EntrySteps">The timely commands from rest into the home.</param>
/// <param name="StartupPath">Holds every path from rest.</param>
/// <param name="Visited">Where the paths of each level have been.</param>
internal sealed record CellProof(
    PartBox Box,
    IReadOnlyList<Anchored> Home,
    Excursion HomePath,
    int EntrySteps,
    Excursion StartupPath,
    IReadOnlyDictionary<int, Excursion> Visited
)
{
    /// <summary>The levels of its home.</summary>
    public required LevelGrid Grid { get; init; }

    /// <summary>Where a step can find the cell's group.</summary>
    public IReadOnlyList<Interrupted> BeforeStep { get; init; } = [];

    /// <summary>The timely commands from a step into the home.</summary>
    public int RecoverySteps { get; init; }

    /// <summary>Holds the paths from a step until <see cref="StepShock.Periods"/> commands have come in time.</summary>
    public Excursion Shock { get; init; } = Excursion.None;

    /// <summary>Holds the rest of the way, and the cycle in which the step fell.</summary>
    public Excursion AfterShock { get; init; } = Excursion.None;
}
