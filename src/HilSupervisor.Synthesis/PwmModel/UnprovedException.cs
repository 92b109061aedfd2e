namespace HilSupervisor.Synthesis.PwmModel;

/// <summary>The sets of a piece show nothing. A smaller piece, or another law, may do better.</summary>
internal sealed class UnprovedException(string message) : Exception(message)
{
    /// <summary>The piece was as small as is worth trying.</summary>
    public bool IsFinal { get; init; }
}
