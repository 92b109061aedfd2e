using HilSupervisor.Core;
using HilSupervisor.Core.Config;
using HilSupervisor.Links.Protocol.Messages;
using HilSupervisor.Runtime.Compliance.Findings;
using HilSupervisor.Runtime.Planning;

namespace HilSupervisor.Runtime.Loop;

/// <summary>
/// How a device that decides for itself reports: every sample if the link can carry that, else minima and maxima.
/// </summary>
/// <param name="Envelopes">Whether it sends minima and maxima.</param>
/// <param name="Every">The samples in one report.</param>
/// <param name="Watchdog">
/// The periods that it may run on without hearing from the host; 0 in lockstep, for its own limit.
/// </param>
internal readonly record struct ReportSchedule(bool Envelopes, int Every, uint Watchdog)
{
    private const double ReportSeconds = 0.01,
        ShareOfLine = 0.8;

    // One lost report must not be enough to starve the watchdog.
    private const int ReportsPerWatchdog = 3;

    // How much more often than usual a device may be asked to report, to end an envelope on the entry bound.
    private const int MostHaste = 10;

    /// <summary>The samples in the first envelope; 0 for as many as in the others.</summary>
    public int First { get; private init; }

    /// <summary>The shortest envelope that the link can keep up with.</summary>
    private double Shortest { get; init; }

    /// <exception cref="InputException">The link or the device cannot do what the config asks.</exception>
    public static ReportSchedule For(RunSetup setup, DeviceInfo info, double? bytesPerSecond)
    {
        var period = setup.Problem.PeriodSeconds;
        var channels = info.Channels.Count;
        var watchdog = setup.Lockstep ? 0 : Math.Min((uint)PlanLength.Wanted(setup, int.MaxValue), info.Watchdog);
        var longest = setup.Lockstep ? int.MaxValue : (int)(watchdog / ReportsPerWatchdog);
        var usual = (int)Math.Clamp(Math.Ceiling(ReportSeconds / period), 1, 1e6);
        var bytesPerPeriod =
            setup.Lockstep || bytesPerSecond is null
                ? double.PositiveInfinity
                : ShareOfLine * bytesPerSecond.Value * period;

        var reports = setup.Settings.Reports;
        var mostRows = Math.Min(Math.Min(info.BatchCapacity, Batch.MaxLength(channels, info.Version)), longest);
        for (
            var rows = Math.Min(usual, mostRows);
            rows >= 1 && rows <= mostRows && reports != ReportForm.Envelopes;
            rows++
        )
        {
            if (Batch.WireBytes(rows, channels, info.Version) <= rows * bytesPerPeriod)
            {
                return new(false, rows, watchdog);
            }
        }

        // Only a serial line has a rate.
        var orFaster = double.IsFinite(bytesPerPeriod) ? ", or raise the baud rate" : "";
        if (reports == ReportForm.Samples)
        {
            throw setup.Config.Root.Error(
                "run.reports",
                $"asks for every sample, which this link or device cannot deliver. Use \"auto\"{orFaster}."
            );
        }

        var shortest = Math.Ceiling(Envelope.WireBytes(channels, info.Version) / bytesPerPeriod);
        var every = Math.Max(Math.Min(usual, longest), shortest);
        return every >= 1 && every <= longest
            ? new(true, (int)every, watchdog) { Shortest = Math.Max(shortest, every / MostHaste) }
            : throw new InputException(
                $"A watchdog of {Wording.Count(watchdog, "period")} is too short for reports over this link. "
                    + $"Lengthen run.plan_length or the firmware's watchdog{orFaster}."
            );
    }

    /// <summary>
    /// Ends an envelope with the sample by which entry is due, since only an envelope's last sample can show entry. A
    /// device of protocol 1 has envelopes of one length, which comes as near as it can without passing that sample.
    /// </summary>
    /// <param name="samples">How many samples there are up to and including that one.</param>
    /// <param name="total">How many the run is to have, if that is known; an envelope should end there too.</param>
    /// <param name="info">The device.</param>
    public ReportSchedule EndingAfter(long samples, long? total, DeviceInfo info)
    {
        if (info.ChecksStillness)
        {
            var length = Every;
            while (length >= Shortest && total > samples && (total - samples) % length != 0)
            {
                length--;
            }

            length = length >= Shortest ? length : Every;
            return this with { Every = length, First = (int)(samples % length) };
        }

        var best = (int)Math.Min(Every, samples);
        for (var every = best; every >= Shortest; every--)
        {
            best = samples % every < samples % best ? every : best;
        }

        return best >= Shortest ? this with { Every = best } : this;
    }
}
