using System.CommandLine;
using HilSupervisor.Emulation;
using HilSupervisor.Runtime;

namespace HilSupervisor.Cli;

/// <summary>What watches a run from outside the loop.</summary>
internal sealed class RunObservers
{
    private readonly List<Option> options = [];

    public void AddOptionsTo(Command command) => options.ForEach(command.Add);

    /// <summary>Called before the record is created and the device armed. The result is disposed once <see cref="LiveRun.Final"/> is set.</summary>
    public IDisposable? Attach(ParseResult arguments, LiveRun live, Emulator? emulator)
    {
        _ = (options, arguments, live, emulator);
        return null;
    }
}
