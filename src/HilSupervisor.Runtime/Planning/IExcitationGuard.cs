namespace HilSupervisor.Runtime.Planning;

/// <summary>Keeps an excitation of modes inside the safe set, as far as the label's model can tell.</summary>
internal interface IExcitationGuard
{
    /// <summary>Fills in the plan after the pending mode. It begins with the wanted one if there is room.</summary>
    void Choose(ReadOnlySpan<double> state, int pending, int wanted, Span<ushort> plan);

    /// <summary>Corrects the model by a period that was seen.</summary>
    void Learn(ReadOnlySpan<double> from, int mode, ReadOnlySpan<double> to);
}
