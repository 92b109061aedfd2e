using System.CommandLine;
using System.CommandLine.Invocation;

namespace HilSupervisor.Cli;

internal sealed class HelpWithExamples(SynchronousCommandLineAction standardHelp) : SynchronousCommandLineAction
{
    public override bool ClearsParseErrors => true;

    public override int Invoke(ParseResult parseResult)
    {
        var exitCode = standardHelp.Invoke(parseResult);
        var examples = (parseResult.CommandResult.Command as HilCommand)?.Examples
            ?? ["hil init --preset bench-12v -o my.toml", "hil run my.toml --steps 2000"];
        Console.WriteLine("Example:");
        foreach (var example in examples)
        {
            Console.WriteLine($"  {example}");
        }

        return exitCode;
    }
}
