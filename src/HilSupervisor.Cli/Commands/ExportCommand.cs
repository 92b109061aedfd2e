using System.CommandLine;
using HilSupervisor.Core;
using HilSupervisor.Runtime;

namespace HilSupervisor.Cli;

internal sealed class ExportCommand : HilCommand
{
    private readonly Argument<string> source = new("SOURCE") { Description = "A run record's folder." };
    private readonly Option<string> format = new("--format") { Description = "csv: a run's samples.", Required = true };
    private readonly Option<string> output = OutputOption("The file to write.");

    public ExportCommand()
        : base("export", "Write a run's samples for another tool.", "hil export runs/first --format csv -o first.csv")
    {
        format.AcceptOnlyFromAmong("csv");
        Add(source);
        Add(format);
        Add(output);
    }

    protected override int Execute(ParseResult arguments, CancellationToken interrupted)
    {
        ExportSamples(arguments.GetRequiredValue(source), arguments.GetRequiredValue(output), interrupted);
        return ExitCode.Done;
    }

    private static void ExportSamples(string folder, string path, CancellationToken interrupted)
    {
        using var record = RunRecord.Open(folder);
        AtomicFile.CheckDestination(path, [.. RecordFiles.All.Select(name => Path.Combine(folder, name))]);
        Terminal.Progress(progress =>
        {
            AtomicFile.Write(path, stream => CsvExport.Write(record, stream, share => progress?.Report($"Exporting: {share:P0}"), interrupted));
            return 0;
        });
        if (record.Summary.Interrupted)
        {
            Console.Error.WriteLine("hil: this run was interrupted, or is still going; the samples so far were exported.");
        }

        if (record.Summary.Evidence == "envelopes")
        {
            Console.Error.WriteLine($"hil: only the last sample of each envelope was exported; {RecordFiles.Samples} has the minima and maxima.");
        }
    }
}
