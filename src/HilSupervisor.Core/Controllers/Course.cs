namespace HilSupervisor.Core.Controllers;

/// <summary>What a controller of modes remembers of a run.</summary>
/// <param name="Mode">The mode that was chosen last: with a delay, the pending one.</param>
/// <param name="Held">For how many periods in a row it was chosen, counted up to the dwell.</param>
/// <param name="Entries">How many targets of a visit goal have been entered.</param>
internal readonly record struct Course(int Mode, int Held, long Entries)
{
    /// <summary>
    /// A run starts after a long time in the safe mode. With a delay, its first mode is already chosen.
    /// </summary>
    public static Course Start(Problem problem, int pending) =>
        problem.Delay == 0 ? Rested(problem) : Rested(problem).After(pending, problem.Dwell);

    public static Course Rested(Problem problem) => new(problem.Plant.SafeMode, problem.Dwell, 0);

    public Course After(int mode, int dwell) => new(mode, mode == Mode ? Math.Min(Held + 1, dwell) : 1, Entries);
}
