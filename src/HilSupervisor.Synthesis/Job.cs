namespace HilSupervisor.Synthesis;

/// <summary>Carries progress out of long work, and cancellation into it.</summary>
internal sealed record Job(IProgress<string>? Progress, CancellationToken Cancellation)
{
    public static Job Silent { get; } = new(null, default);

    public int Threads { get; init; } = Environment.ProcessorCount;

    public string Title { get; init; } = "Synthesizing";

    /// <summary>Does numbered pieces of work on all cores, or on this thread alone.</summary>
    public void For(int count, Action<int> work, bool alone)
    {
        if (!alone)
        {
            Share(count, work);
            return;
        }

        for (var piece = 0; piece < count; piece++)
        {
            Cancellation.ThrowIfCancellationRequested();
            work(piece);
        }
    }

    // Apart, so that work done alone does not load the library.
    private void Share(int count, Action<int> work) =>
        Parallel.For(0, count, new ParallelOptions { CancellationToken = Cancellation }, work);
}
