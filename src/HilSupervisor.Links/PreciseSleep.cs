using System.Diagnostics;
using HilSupervisor.Links.Serial;

namespace HilSupervisor.Links;

internal static class PreciseSleep
{
    /// <summary>Sleeps more finely than the millisecond of <see cref="Thread.Sleep(int)"/>.</summary>
    public static unsafe void For(TimeSpan duration)
    {
        if (duration <= TimeSpan.Zero)
        {
            return;
        }

        if (Libc.IsAvailable)
        {
            var time = new Libc.TimeSpec(duration);
            _ = Libc.Poll(null, 0, &time, 0);
            return;
        }

        var began = Stopwatch.GetTimestamp();
        Thread.Sleep(duration);
        while (Stopwatch.GetElapsedTime(began) < duration)
        {
            Thread.Yield();
        }
    }
}
