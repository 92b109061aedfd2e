using System.Diagnostics;
using HilSupervisor.Core.Controllers;
using HilSupervisor.Links;
using HilSupervisor.Runtime.Loop;

namespace HilSupervisor.Runtime.Shielding;

/// <summary>
/// Asks the user's controller on a thread of its own, so that the loop waits no longer than it can afford. One that is
/// still busy with an earlier sample is not asked, and its late answer is dropped.
/// </summary>
internal sealed class Shield : IDisposable
{
    // The rest of a period is for the link.
    private const double ShareOfPeriod = 1.0 / 3;

    // Where plant time waits, these only keep a controller that hangs from hanging the run. The first answer
    // also waits for the program to start.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(0.5),
        FirstPatience = TimeSpan.FromSeconds(10);

    private readonly IWishSource source;
    private readonly SemaphoreSlim asked = new(0);
    private readonly ManualResetEventSlim answered = new();
    private readonly TimeSpan? clockedPatience;
    private (RunSample Sample, InputSet Allowed) question;
    private WishReply reply;
    private Conduct conduct;
    private bool isBusy,
        isFirst = true;
    private volatile bool isClosed;

    public Shield(IWishSource source, RunSetup setup)
    {
        this.source = source;
        var isClocked = !setup.Lockstep && !setup.SimulatedTime;
        clockedPatience = isClocked ? TimeSpan.FromSeconds(ShareOfPeriod * setup.Problem.PeriodSeconds) : null;
        new Thread(Serve) { Name = "hil shield", IsBackground = true }.Start();
    }

    public ref readonly Conduct Conduct => ref conduct;

    /// <returns>The wish, or null if none came in time.</returns>
    public int? Ask(in RunSample sample, InputSet allowed)
    {
        if (isBusy && answered.IsSet)
        {
            Collect(sample.Step);
        }

        if (conduct.Demise is not null)
        {
            return null;
        }

        if (!isBusy)
        {
            question = (sample, allowed);
            isBusy = true;
            answered.Reset();
            asked.Release();
            var patience = clockedPatience ?? (isFirst ? FirstPatience : Patience);
            isFirst = false;
            if (WaitForAnswer(patience))
            {
                return Collect(sample.Step);
            }
        }

        conduct.SlowAnswers++;
        return null;
    }

    // The two signals hold no handles, and a controller that hangs may yet come back to them.
    public void Dispose()
    {
        isClosed = true;
        asked.Release();
        source.Dispose();
    }

    private bool WaitForAnswer(TimeSpan patience)
    {
        for (var began = Stopwatch.GetTimestamp(); !answered.IsSet;)
        {
            var left = patience - Stopwatch.GetElapsedTime(began);
            if (left <= TimeSpan.Zero)
            {
                return false;
            }

            // A wait counts whole milliseconds.
            if (left.TotalMilliseconds >= 1)
            {
                answered.Wait((int)left.TotalMilliseconds);
            }
            else
            {
                PreciseSleep.For(TimeSpan.FromMicroseconds(20));
            }
        }

        return true;
    }

    private int? Collect(long step)
    {
        isBusy = false;
        conduct.NonsenseAnswers += reply.Nonsense is null ? 0 : 1;
        conduct.FirstNonsense ??= reply.Nonsense;
        conduct.AnswersWithSurplus += reply.HasSurplus ? 1 : 0;
        conduct.Demise = reply.Demise;
        conduct.DemiseStep = step;
        return reply.Wish;
    }

    private void Serve()
    {
        for (asked.Wait(); !isClosed; asked.Wait())
        {
            var (sample, allowed) = question;
            reply = source.Ask(new(sample.Step, sample.State.ToArray(), sample.Mode, allowed.ToArray()));
            answered.Set();
        }
    }
}
