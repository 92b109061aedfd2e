using HilSupervisor.Core.Switching;
using HilSupervisor.Synthesis.PwmSets;

namespace HilSupervisor.Synthesis.PwmProof;

/// <summary>The closed loop, as a map of sets.</summary>
internal interface ISetLoop
{
    Brief Brief { get; }

    /// <summary>The states after one more command that came in time, and any late ones after it.</summary>
    /// <param name="now">The states at a sample.</param>
    /// <param name="path">Holds the period that starts there, whether its command is late or not.</param>
    LevelSets Next(LevelSets now, out Excursion path);
}
