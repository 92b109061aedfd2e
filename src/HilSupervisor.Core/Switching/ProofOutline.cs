using System.Collections.Immutable;

namespace HilSupervisor.Core.Switching;

/// <summary>
/// How the solver cut the parts' ranges, which spares the checker the search. It is a hint: any outline covers the
/// whole of every range, and a poor one can only make the check fail.
/// </summary>
/// <param name="Codes">Trees in prefix order, as docs/architecture.md lays them out.</param>
internal sealed record ProofOutline(ImmutableArray<byte> Codes)
{
    /// <summary>Lower codes halve the part with that index; this one halves the slice, or a band's phase.</summary>
    public const byte Slice = 7;

    public const byte End = 8;

    public const byte Group = 9;
}
