using HilSupervisor.Runtime.Results;
using Microsoft.Data.Sqlite;

namespace HilSupervisor.Runtime.Record;

/// <summary>
/// Writes samples.sqlite. Each commit carries the summary of exactly the rows so far, which is what a killed run
/// leaves.
/// </summary>
internal sealed class SampleStore : IDisposable
{
    // Starting a statement costs more than storing a row.
    private const int RowsAtOnce = 64;

    private readonly SqliteConnection connection;
    private readonly Statement addSample,
        addSamples,
        addEnvelope,
        setSummary;
    private readonly int dimension;
    private readonly string path;
    private readonly bool hasWishes;

    public SampleStore(string path, int version, int dimension, bool repeatable)
    {
        hasWishes = version > 1;
        this.dimension = dimension;
        this.path = Path.GetFullPath(path);
        connection = Statement.Open(path, SqliteOpenMode.ReadWriteCreate);
        try
        {
            Execute("PRAGMA journal_mode = WAL");

            // Both survive a killed process. Waiting for the disk also guards against a power cut, which only a real
            // run is worth.
            Execute(repeatable ? "PRAGMA synchronous = OFF" : "PRAGMA synchronous = NORMAL");
            Begin();
            Execute(FormattableString.Invariant($"PRAGMA user_version = {version}"));
            Execute(
                "CREATE TABLE samples (step INTEGER PRIMARY KEY, mode INTEGER, marks INTEGER, "
                    + $"plan_age INTEGER, latency_ns INTEGER, {Columns("x", dimension, " REAL")}"
                    + (hasWishes ? ", wish INTEGER)" : ")")
            );
            Execute(
                "CREATE TABLE envelopes (first_step INTEGER PRIMARY KEY, length INTEGER, "
                    + $"{Columns("min", dimension, " REAL")}, {Columns("max", dimension, " REAL")})"
            );
            Execute("CREATE TABLE progress (id INTEGER PRIMARY KEY, summary TEXT)");
            Execute("COMMIT");

            addSample = Inserting(rows: 1);
            addSamples = Inserting(RowsAtOnce);
            addEnvelope = new Statement(connection, $"INSERT INTO envelopes VALUES ({Holes(2 + (2 * dimension))})");
            setSummary = new Statement(connection, "REPLACE INTO progress VALUES (0, ?)");
        }
        catch
        {
            connection.Dispose();
            throw;
        }
    }

    private int SampleColumns => 5 + dimension + (hasWishes ? 1 : 0);

    public static string Columns(string prefix, int dimension, string suffix = "") =>
        string.Join(
            ", ",
            Enumerable.Range(1, dimension).Select(axis => FormattableString.Invariant($"{prefix}{axis}{suffix}"))
        );

    /// <summary>Opens a transaction, unless one is open.</summary>
    public void Begin()
    {
        if (SQLitePCL.raw.sqlite3_get_autocommit(connection.Handle) != 0)
        {
            Execute("BEGIN");
        }
    }

    public void Add(ReadOnlySpan<RunSample> samples)
    {
        while (!samples.IsEmpty)
        {
            var rows = samples.Length >= RowsAtOnce ? RowsAtOnce : 1;
            var insert = rows == 1 ? addSample : addSamples;
            for (var row = 0; row < rows; row++)
            {
                Bind(insert, row * SampleColumns, samples[row]);
            }

            insert.Run();
            samples = samples[rows..];
        }
    }

    public void Add(in StateRange range)
    {
        var minimum = range.Minimum;
        var maximum = range.Maximum;
        addEnvelope.Bind(0, range.FirstStep);
        addEnvelope.Bind(1, range.Length);
        addEnvelope.Bind(2, minimum.Span);
        addEnvelope.Bind(2 + dimension, maximum.Span);
        addEnvelope.Run();
    }

    /// <summary>A PWM converter's samples are marked as it enters the target, before it is known to stay.</summary>
    public void UnmarkEntriesBefore(long step) =>
        Execute(
            FormattableString.Invariant($"UPDATE samples SET marks = marks & ~{(int)SampleMarks.Entered} ")
                + FormattableString.Invariant($"WHERE step < {step} AND marks & {(int)SampleMarks.Entered}")
        );

    public void Commit(RunSummary summary)
    {
        setSummary.Bind(0, summary.ToJson());
        setSummary.Run();
        Execute("COMMIT");
    }

    /// <summary>
    /// Folds the log into the database, so that the finished record is one file that opens on a read-only disk.
    /// </summary>
    public void Seal()
    {
        Execute("PRAGMA synchronous = FULL");
        try
        {
            Execute("PRAGMA journal_mode = DELETE");
        }
        catch (SqliteException error) when (error.SqliteErrorCode == SQLitePCL.raw.SQLITE_BUSY)
        {
            ReplaceUnderReader();
        }
    }

    public void Dispose()
    {
        addSample.Dispose();
        addSamples.Dispose();
        addEnvelope.Dispose();
        setSummary.Dispose();
        connection.Dispose();
    }

    /// <summary>
    /// A reader pins the log, so a whole copy takes the database's place, and the reader keeps the old files. Windows
    /// does not allow that; there the record keeps its log.
    /// </summary>
    private void ReplaceUnderReader()
    {
        if (OperatingSystem.IsWindows())
        {
            return;
        }

        var whole = $"{path}.whole";
        try
        {
            using var copy = new Statement(connection, "VACUUM INTO ?");
            copy.Bind(0, whole);
            copy.Run();
        }
        catch (SqliteException)
        {
            // There is no room for a copy. The record is complete with its log.
            File.Delete(whole);
            return;
        }

        File.Move(whole, path, overwrite: true);
        File.Delete($"{path}-wal");
        File.Delete($"{path}-shm");
    }

    private static string Holes(int count) => string.Join(", ", Enumerable.Repeat("?", count));

    // A capture repeats the samples that end envelopes, and those keep their marks.
    private Statement Inserting(int rows)
    {
        var values = string.Join(", ", Enumerable.Repeat($"({Holes(SampleColumns)})", rows));
        return new Statement(connection, $"INSERT OR IGNORE INTO samples VALUES {values}");
    }

    private void Bind(Statement insert, int first, in RunSample sample)
    {
        insert.Bind(first, sample.Step);
        insert.Bind(first + 1, sample.Mode);
        insert.Bind(first + 2, (long)sample.Marks);
        insert.Bind(first + 3, sample.PlanAge);
        insert.Bind(first + 4, sample.LatencyNanoseconds);
        insert.Bind(first + 5, sample.State);
        if (hasWishes)
        {
            insert.BindOrNull(first + 5 + dimension, sample.Wish);
        }
    }

    private void Execute(string sql) => Statement.Execute(connection, sql);
}
