using HilSupervisor.Core;
using HilSupervisor.Core.Text;
using HilSupervisor.Links.Protocol.Messages;

namespace HilSupervisor.Runtime.Loop;

/// <summary>Checks, before arming, that the link can bring an answer within a period at all.</summary>
internal static class RoundTrip
{
    private const int MostTries = 200;

    private static readonly TimeSpan Longest = TimeSpan.FromSeconds(1);

    /// <summary>One timely answer is enough, so a busy machine is not taken for a slow link.</summary>
    /// <exception cref="InputException">Every answer took longer than a period.</exception>
    public static void RequireWithinPeriod(RunSetup setup, DeviceConnection device)
    {
        var period = setup.Problem.PeriodSeconds;
        var quickest = double.PositiveInfinity;
        var began = setup.Clock.GetTimestamp();
        for (var tries = 0; tries < MostTries && setup.Clock.GetElapsedTime(began) < Longest; tries++)
        {
            quickest = Math.Min(quickest, Time(setup.Clock, device));
            if (quickest <= period)
            {
                return;
            }
        }

        // A device that answered none is dealt with when it is armed.
        if (double.IsFinite(quickest))
        {
            throw new InputException(
                $"Not armed. A round trip on {setup.Link} takes at least {Quantity.Format(quickest, Unit.Second, 2)}, "
                    + $"so no command can come within the period of {Quantity.Format(period, Unit.Second)}. "
                    + $"Simulate with --lockstep, or {setup.RemedyForLateness}; "
                    + "'hil doctor' finds what slows a link."
            );
        }
    }

    private static double Time(TimeProvider clock, DeviceConnection device)
    {
        var sent = clock.GetTimestamp();
        device.Send(Signal.Poll);
        while (clock.GetElapsedTime(sent) < Longest && device.Link.Receive(Longest / 4, out var frame))
        {
            if (device.Owns(frame) && Status.TryRead(frame, out _))
            {
                return clock.GetElapsedTime(sent).TotalSeconds;
            }
        }

        return double.PositiveInfinity;
    }
}
