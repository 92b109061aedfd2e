namespace HilSupervisor.Core;

/// <summary>Bad usage, config, file or link address. The message names the cause and, where there is one, the remedy.</summary>
public sealed class InputException(string message, Exception? cause = null) : Exception(message, cause);
