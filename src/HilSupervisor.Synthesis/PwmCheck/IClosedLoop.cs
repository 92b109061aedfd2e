using HilSupervisor.Core.Switching;
using Sets = System.Collections.Generic.SortedDictionary<int, double[]>;

namespace HilSupervisor.Synthesis.PwmCheck;

internal interface IClosedLoop
{
    /// <summary>One more timely command, and any late ones after it.</summary>
    (Sets Next, Excursion Path) Advance(Sets now);
}
