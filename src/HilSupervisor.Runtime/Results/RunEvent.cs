namespace HilSupervisor.Runtime;

/// <summary>How much an event matters.</summary>
public enum Severity
{
    /// <summary>The run's ordinary course.</summary>
    Information,

    /// <summary>Trouble that the run may survive.</summary>
    Warning,

    /// <summary>A violation or a fault.</summary>
    Error,
}

/// <summary>Something that happened in a run.</summary>
/// <param name="Time">When the supervisor learnt of it.</param>
/// <param name="Step">The period that it is about, or the last one seen.</param>
/// <param name="Severity">How much it matters.</param>
/// <param name="Kind">A fixed name, such as <c>violation</c>; docs/running.md lists them.</param>
/// <param name="Message">A sentence, which may hold names from the config and the device.</param>
public sealed record RunEvent(DateTimeOffset Time, long Step, Severity Severity, string Kind, string Message);
