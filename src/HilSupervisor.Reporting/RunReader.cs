using HilSupervisor.Runtime;

namespace HilSupervisor.Reporting;

internal delegate void SampleVisitor(in RunSample sample);

internal static class RunReader
{
    /// <summary>Visits every sample of a record, showing progress and heeding Ctrl-C.</summary>
    public static void Scan(RunRecord record, SampleVisitor visit, IProgress<string>? progress, CancellationToken cancel)
    {
        var rows = 0L;
        foreach (var sample in record.ReadSamples(0, record.LastStep))
        {
            if (rows++ % 65536 == 0)
            {
                cancel.ThrowIfCancellationRequested();
                progress?.Report($"Reading samples: {Labels.Count(100 * sample.Step / (record.LastStep + 1))}%");
            }

            visit(sample);
        }
    }
}
