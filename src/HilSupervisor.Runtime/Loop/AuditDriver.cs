using HilSupervisor.Core;
using HilSupervisor.Links.Protocol;

namespace HilSupervisor.Runtime;

/// <summary>The device decides from its table. The host keeps its watchdog fed, and audits what it reports against the full controller.</summary>
internal sealed class AuditDriver(Journal journal, ComplianceMonitor monitor, DeviceConnection device) : IDriver
{
    private readonly RunSetup setup = journal.Setup;
    private readonly Controller controller = journal.Setup.Controller!;
    private readonly ReportSchedule schedule = ReportSchedule.For(journal.Setup, device.Info, device.Link.Transport.BytesPerSecond);
    private byte firstMode;
    private long fedUpTo;
    private bool captured;

    public int ReportEvery => schedule.Every;

    public string Description => FormattableString.Invariant($"to decide from table {setup.Table!.Hash:x8}, and to report {(schedule.Envelopes ? "the minima and maxima" : "batches")} of {schedule.Every} samples");

    public FaultCause Fault => FaultCause.None;

    public bool OwesAnswer => false;

    public bool AwaitsCapture => schedule.Envelopes && !captured;

    public string? Prepare(ReadOnlySpan<double> state)
    {
        firstMode = (byte)new ModeChooser(setup, monitor.Sets).First(ModePolicy.Lazy, state, out var decision);
        if (firstMode != 0 && schedule.Envelopes)
        {
            // The first sample will not be seen.
            monitor.Promise(device.FirstStep, decision);
        }

        return firstMode == 0 ? ControllerPilot.OutsideDomain : null;
    }

    public void SendArm(uint token, ArmOptions options) => device.Send(new Arm
    {
        Token = token,
        Options = options | ArmOptions.OnDevice | (schedule.Envelopes ? ArmOptions.Envelopes : 0),
        Watchdog = schedule.Watchdog,
        TableHash = setup.Table!.Hash,
        ReportEvery = (uint)schedule.Every,
        Plan = new Plan([firstMode]),
    });

    public Intake Take(Frame frame, long arrived)
    {
        var expected = Math.Max(journal.NextStep, device.FirstStep);
        var first = device.StepOf(frame.Tick, expected);
        if (Batch.TryRead(frame, out var batch) && AreModes(batch))
        {
            return frame.Type == MessageType.Capture ? Keep(batch, first) : first < expected ? Intake.Stale : Audit(batch, first);
        }

        return !Envelope.TryRead(frame, out var envelope) || !device.IsMode(envelope.Mode) || !device.IsMode(envelope.PreviousMode) ? Intake.Malformed
            : first < expected ? Intake.Stale
            : Audit(envelope, first);
    }

    public void Answer() => device.Send(fedUpTo, Signal.KeepAlive);

    public void Repeat() => Answer();

    private bool AreModes(Batch batch)
    {
        for (var row = 0; row < batch.Length; row++)
        {
            if (!device.IsMode(batch[row].Mode))
            {
                return false;
            }
        }

        return device.IsMode(batch[0].PreviousMode);
    }

    private Intake Audit(Batch batch, long first)
    {
        for (var row = 0; row < batch.Length && monitor.SkipTo(first + row); row++)
        {
            Observe(batch[row], first + row, out var seen);
            monitor.Judge(ref seen);
        }

        return Feed(first + batch.Length);
    }

    private Intake Audit(in Envelope envelope, long first)
    {
        if (monitor.SkipTo(first))
        {
            Observe(new Sample(envelope.Mode, envelope.PreviousMode, 0, FaultCause.None, envelope.Last), first + envelope.Length - 1, out var last);
            var (bounds, attained) = Extremes.Of(setup, first, envelope.Length, device.ValuesOf(envelope.Minimum), device.ValuesOf(envelope.Maximum));
            monitor.Judge(bounds, attained, ref last);
        }

        return Feed(first + envelope.Length);
    }

    /// <summary>The watchdog is fed only once a report has been audited, so a host that cannot judge does not keep the device running.</summary>
    private Intake Feed(long nextStep)
    {
        fedUpTo = nextStep;
        if (!journal.IsOver)
        {
            Answer();
        }

        return Intake.Fresh;
    }

    private void Observe(in Sample sample, long step, out Observation seen)
    {
        device.Observe(sample, step, out seen);
        seen.Decision = controller.Lookup(seen.Sample.State, sample.Mode);
    }

    private Intake Keep(Batch capture, long first)
    {
        for (var row = 0; row < capture.Length && !captured; row++)
        {
            device.Observe(capture[row], first + row, out var seen);
            journal.Record(seen.Sample with { Marks = SampleMarks.Captured });
        }

        if (!captured)
        {
            journal.Tell(first, Severity.Information, "capture", $"recorded the device's capture of {Summarizer.Count(capture.Length, "sample")} around the fault");
        }

        captured = true;
        return Intake.Noted;
    }
}
