using System.Text.RegularExpressions;
using HilSupervisor.Core.Config;
using HilSupervisor.Runtime;

namespace HilSupervisor.Tests.Running.Hunt;

/// <summary>Holds the cause that a verdict names against the fault that was injected.</summary>
internal static partial class Accusation
{
    /// <summary>Null unless the gate or the source has a lasting fault, and the verdict names a cause.</summary>
    public static bool? IsRight(InjectedFault? fault, RunSummary summary)
    {
        var words = fault?.Kind switch
        {
            FaultKind.InvertedGate => "inverted",
            FaultKind.ExtraDelay => "of delay|or late",
            FaultKind.StuckSwitch => "a switch",
            FaultKind.SourceStep => "the source",
            _ => null,
        };
        var named = Cause().Matches(summary.Reason);
        return words is null || fault!.Steps < long.MaxValue || named.Count == 0
            ? null
            : named.All(cause => Regex.IsMatch(cause.Value, words));
    }

    [GeneratedRegex("point(s|ed) to [^;]*")]
    private static partial Regex Cause();
}
