using System.CommandLine;
using System.CommandLine.Invocation;
using HilSupervisor.Cli.Commands;
using HilSupervisor.Core;
using HilSupervisor.Core.Text;

namespace HilSupervisor.Cli;

/// <summary>Runs the named command, and turns every failure into a message and an exit code.</summary>
internal static class Invocation
{
    public static int Run(string[] arguments)
    {
        var root = CommandList.For(arguments);
        var parsed = root.Parse(arguments.Length == 0 ? ["--help"] : arguments);
        if (parsed.Action is ParseErrorAction)
        {
            return RefuseUsage(parsed, root);
        }

        try
        {
            return parsed.Invoke(
                new InvocationConfiguration { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null }
            );
        }
        catch (Exception error)
        {
            // Caught so that every disposal on the way runs, and scripts still get a documented exit code.
            return Explain(error);
        }
    }

    private static int RefuseUsage(ParseResult parsed, Command root)
    {
        var command = parsed.CommandResult.Command;
        IEnumerable<Symbol> known = command == root ? root.Subcommands : command.Options;
        var cause = parsed.UnmatchedTokens is [var unknown, ..]
            ? $"\"{unknown}\" is not known here. " + Spelling.Hint(unknown, [.. known.Select(symbol => symbol.Name)])
            : parsed.Errors[0].Message;
        return Refuse($"{cause} See 'hil {(command == root ? "" : $"{command.Name} ")}--help'.", ExitCode.BadInput);
    }

    private static int Explain(Exception error) =>
        error switch
        {
            InputException or IOException or UnauthorizedAccessException => Refuse(error.Message, ExitCode.BadInput),
            NoControllerException => Refuse(error.Message, ExitCode.Fail),
            OperationCanceledException => Refuse("interrupted.", ExitCode.Inconclusive),
            OutOfMemoryException => Refuse("out of memory.", ExitCode.Inconclusive),
            _ => Refuse($"internal error; please report it.\n{error}", ExitCode.Inconclusive),
        };

    private static int Refuse(string message, int exitCode)
    {
        Console.Error.WriteLine($"hil: {message}");
        return exitCode;
    }
}
