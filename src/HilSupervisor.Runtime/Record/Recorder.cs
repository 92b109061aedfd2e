using System.Diagnostics;
using HdrHistogram;
using HilSupervisor.Core;
using HilSupervisor.Core.Text;
using HilSupervisor.Runtime.Live;
using Microsoft.Data.Sqlite;

namespace HilSupervisor.Runtime.Record;

/// <summary>Writes the run record on a thread of its own, so that the disk never holds up the loop.</summary>
internal sealed class Recorder : IDisposable
{
    public const string FailureInBrief = "the run record cannot be written";

    private const int ReserveBytes = 64 << 10;

    // Well inside the 250 ms that a killed run may lose.
    private static readonly TimeSpan CommitEvery = TimeSpan.FromMilliseconds(50);

    private readonly LiveRun live;
    private readonly SampleStore store;
    private readonly EventFile events;
    private readonly Thread thread;
    private readonly AutoResetEvent wake = new(false);
    private readonly RunSample[] batch = new RunSample[512];
    private readonly LongHistogram latency = new(int.MaxValue, 3);
    private long recorded,
        lastCommit;
    private int eventsWritten;
    private volatile bool finishing;
    private volatile string? failure;

    /// <param name="live">The run.</param>
    /// <param name="folder">Where to record; null for a new folder under runs/.</param>
    /// <exception cref="InputException">The folder holds an earlier run, or cannot be written.</exception>
    public Recorder(LiveRun live, string? folder)
    {
        this.live = live;
        try
        {
            Folder = RecordFiles.Claim(folder, live.Setup);
            AtomicFile.WriteText(PathOf(RecordFiles.Config), live.Setup.Config.Text);
            live.Setup.Controller?.Save(PathOf(RecordFiles.Controller));
            File.WriteAllBytes(PathOf(RecordFiles.Reserve), new byte[ReserveBytes]);
            store = new SampleStore(
                PathOf(RecordFiles.Samples),
                RecordFiles.VersionFor(live.Setup),
                live.Setup.Problem.Plant.Dimension,
                live.Setup.Lockstep
            );
            events = new EventFile(PathOf(RecordFiles.Events));
            Flush();
        }
        catch (Exception error) when (IsDiskError(error))
        {
            store?.Dispose();
            Close(events);
            if (Folder is not null)
            {
                Array.ForEach(RecordFiles.All, name => File.Delete(PathOf(name)));
                if (folder is null)
                {
                    Directory.Delete(Folder);
                }
            }

            throw error as InputException
                ?? new InputException(
                    $"{Folder ?? folder ?? "runs"}: the run record cannot be written. {error.Message}",
                    error
                );
        }

        thread = new Thread(Work) { Name = "hil record", IsBackground = true };
        thread.Start();
    }

    public string Folder { get; }

    /// <summary>Why the record cannot be continued, or null while all is well.</summary>
    public string? Failure => failure;

    /// <summary>How many of the published samples have been taken out of the ring.</summary>
    public long Recorded => Volatile.Read(ref recorded);

    /// <summary>Loads and compiles the slowest parts of starting a record, and writes nothing.</summary>
    public static void WarmUp()
    {
        _ = new RunSummary { Verdict = Verdict.Inconclusive, Reason = "" }.ToJson();
        using var memory = new SqliteConnection("Data Source=:memory:");
        memory.Open();
        Statement.Execute(memory, "SELECT 1");
    }

    /// <summary>Asks that the ring be emptied now, not at the next commit.</summary>
    public void Hurry() => wake.Set();

    /// <summary>Writes the rest and the summary, once the loop has ended.</summary>
    public RunSummary Finish()
    {
        Dispose();
        var summary = Summarize();
        Guard(() =>
        {
            File.Delete(PathOf(RecordFiles.Reserve));
            AtomicFile.WriteText(PathOf(RecordFiles.Summary), summary.ToJson() + "\n");
        });
        return Summarize();
    }

    public void Dispose()
    {
        if (!finishing)
        {
            finishing = true;
            wake.Set();
            thread.Join();
            wake.Dispose();
        }
    }

    // A file-size limit surfaces as ArgumentOutOfRangeException, and Serilog wraps its sink's errors.
    private static bool IsDiskError(Exception error) =>
        error
            is IOException
                or UnauthorizedAccessException
                or SqliteException
                or InputException
                or AggregateException
                or ArgumentOutOfRangeException;

    private string PathOf(string name) => Path.Combine(Folder, name);

    private void Work()
    {
        Guard(() =>
        {
            while (!finishing)
            {
                var left = CommitEvery - Stopwatch.GetElapsedTime(lastCommit);
                if (left > TimeSpan.Zero && wake.WaitOne(left))
                {
                    Drain();
                }
                else
                {
                    Flush();
                }
            }

            Flush();
            if (live.Setup.Problem.Pwm is not null)
            {
                store.UnmarkEntriesBefore(live.Status.Tally.Goal.EntryStep ?? long.MaxValue);
            }

            store.Seal();
        });
        store.Dispose();
        Close(events);
    }

    private void Close(EventFile? file) => Guard(() => file?.Dispose());

    private void Guard(Action write)
    {
        try
        {
            write();
        }
        catch (Exception error) when (IsDiskError(error))
        {
            failure ??= $"{FailureInBrief} ({error.GetBaseException().Message.TrimEnd('.')})";
        }
    }

    private void Flush()
    {
        lastCommit = Stopwatch.GetTimestamp();
        store.Commit(live.Summarize(Drain()));
        for (var all = live.Events.All; eventsWritten < all.Count; eventsWritten++)
        {
            events.Write(all[eventsWritten]);
        }
    }

    /// <returns>The status that describes exactly the samples so far.</returns>
    private RunStatus Drain()
    {
        var status = live.Status;
        store.Begin();
        for (var cursor = recorded; cursor < status.Published;)
        {
            var length = live.Samples.Read(
                ref cursor,
                batch.AsSpan(0, (int)Math.Min(batch.Length, status.Published - cursor))
            );
            if (cursor != recorded + length)
            {
                throw new IOException("the disk fell so far behind that samples were overwritten");
            }

            Volatile.Write(ref recorded, cursor);
            store.Add(batch.AsSpan(0, length));
            foreach (ref readonly var sample in batch.AsSpan(0, length))
            {
                if (sample.LatencyNanoseconds > 0)
                {
                    latency.RecordValue(sample.LatencyNanoseconds);
                }
            }
        }

        while (live.Envelopes.TryDequeue(out var range))
        {
            store.Add(range);
        }

        return status;
    }

    private RunSummary Summarize()
    {
        var status = live.Status;
        if (failure is not null && status.Trouble?.Mentions(failure) != true)
        {
            status.Trouble = Trouble.Add(status.Trouble, FailureInBrief, failure);
        }

        double At(double percentile) => latency.GetValueAtPercentile(percentile) / 1000.0;
        return live.Summarize(status) with
        {
            Latency = latency.TotalCount == 0 ? null : new(At(50), At(99), At(99.9), At(100)),
        };
    }
}
