using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using HilSupervisor.Emulation.Spice;

namespace HilSupervisor.Cli.Commands;

internal static class CommandList
{
    /// <summary>
    /// The commands that these arguments can need. Building them all, with their help, takes as long as a small
    /// synthesis, so a command that may be quick comes alone.
    /// </summary>
    public static Command For(string[] arguments)
    {
        if (arguments.Length == 0 || Array.Exists(arguments, MayAskForHelp))
        {
            return All();
        }

        return arguments[0] switch
        {
            "synth" => new Command("hil") { new SynthCommand() },
            "query" => new Command("hil") { new QueryCommand() },
            "verify" => new Command("hil") { new VerifyCommand() },
            "run" => Emulating(new RunCommand()),
            "test" => Emulating(new TestCommand()),
            _ => All(),
        };
    }

    // @ names a file of further arguments.
    private static bool MayAskForHelp(string argument) => argument is ['-' or '/', 'h' or '?'] or "--help" or ['@', ..];

    private static Command Emulating(Command command)
    {
        LetEmulatorsStartSpice();
        return new Command("hil") { command };
    }

    private static void LetEmulatorsStartSpice() => SpiceWorker.Launcher = SpiceWorkerCommand.Launch;

    private static RootCommand All()
    {
        LetEmulatorsStartSpice();
        var root = new RootCommand(
            "Synthesizes switching controllers that are correct by construction, and supervises converters with them."
        )
        {
            // Offline
            new InitCommand(),
            new SynthCommand(),
            new QueryCommand(),
            new VerifyCommand(),
            // At the bench
            new EmulateCommand(),
            new CompareCommand(),
            new DoctorCommand(),
            new CalibrateCommand(),
            new BridgeCommand(),
            new SpiceWorkerCommand(),
            // Running
            new RunCommand(),
            new TestCommand(),
            new ExportCommand(),
            // Looking at results
            new PlotCommand(),
            new ReportCommand(),
            new DatasheetCommand(),
            new IdentifyCommand(),
        };
        var help = root.Options.OfType<HelpOption>().Single();
        help.Action = new HelpWithExamples((SynchronousCommandLineAction)help.Action!);
        return root;
    }
}
