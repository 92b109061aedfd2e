using System.Globalization;
using HilSupervisor.Core;
using HilSupervisor.Links.Protocol;
using HilSupervisor.Links.Protocol.Messages;
using HilSupervisor.Runtime.Compliance;
using HilSupervisor.Runtime.Compliance.Findings;
using HilSupervisor.Runtime.Compliance.Judges;
using HilSupervisor.Runtime.Compliance.Model;
using HilSupervisor.Runtime.Live;
using HilSupervisor.Runtime.Planning;

namespace HilSupervisor.Runtime.Loop;

/// <summary>
/// The device decides from its table. The host keeps its watchdog fed, and audits what it reports against the full
/// controller.
/// </summary>
internal sealed class AuditDriver(RunContext run, ComplianceMonitor monitor, DeviceConnection device) : IDriver
{
    private readonly RunSetup setup = run.Setup;
    private readonly DeviceMemory? memory = run.Setup.Problem.NeedsMemory ? new(run.Setup.Controller!) : null;
    private ReportSchedule schedule = ScheduleFor(run.Setup, device);
    private StillnessLimit[] stillness = [];
    private long stillFrom;
    private ushort firstInput;
    private long fedUpTo;
    private bool captured;

    // A report does not say whether it ends in a fault. One that ends in the safe mode where that is not allowed waits
    // here for the status.
    private Observation? held;

    public int ReportEvery => schedule.Every;

    public string Description =>
        string.Create(
            CultureInfo.InvariantCulture,
            $"to decide from table {setup.Table!.Hash:x8}, and to report "
                + $"{(schedule.Envelopes ? "the minima and maxima" : "batches")} of {schedule.Every} samples"
        );

    public FaultCause Fault => FaultCause.None;

    public bool OwesAnswer => false;

    public bool AwaitsCapture => schedule.Envelopes && !captured;

    public void Anticipate(ReadOnlySpan<double> state)
    {
        var isSearched =
            schedule.Envelopes && setup.Problem is { Pwm: null, Goal.Target: not null } && !setup.SimulatedTime;
        if (isSearched && Pilots.FirstInput(setup, monitor.Sets, state) is { } input)
        {
            _ = new Approach(setup, monitor.Sets.PossiblyInTarget!, state, input);
        }
    }

    public string? Prepare(ReadOnlySpan<double> state)
    {
        if (Pilots.FirstInput(setup, monitor.Sets, state) is not { } input)
        {
            return Pilots.WhyNotStart(setup);
        }

        firstInput = (ushort)input;
        var samplesToEntry = monitor.Begin(device.FirstStep, state, input, schedule.Envelopes) + 1 - device.FirstStep;
        if (schedule.Envelopes)
        {
            schedule = samplesToEntry is { } samples
                ? schedule.EndingAfter(samples, setup.Steps - device.FirstStep, device.Info)
                : schedule;
            stillFrom = samplesToEntry ?? 0;
            stillness = Stillness.For(setup);
        }

        return null;
    }

    public void SendArm(uint token, ArmOptions options) =>
        device.Send(
            new Arm
            {
                Token = token,
                Options = options | ArmOptions.OnDevice | (schedule.Envelopes ? ArmOptions.Envelopes : 0),
                Watchdog = schedule.Watchdog,
                TableHash = setup.Table!.Hash,
                ReportEvery = (uint)schedule.Every,
                Plan = device.Info.Pwm is null ? Plan.Wide(new(in firstInput)) : Plan.Hold(firstInput),
                FirstEnvelope = (uint)schedule.First,
                StillFrom = (uint)stillFrom,
                Stillness = stillness,
            }
        );

    public Intake Take(Frame frame, long arrived)
    {
        var expected = Math.Max(fedUpTo, device.FirstStep);
        var first = device.StepOf(frame.Tick, expected);
        if (Batch.TryRead(frame, out var batch) && AreInputs(batch))
        {
            return frame.Type == MessageType.Capture ? Keep(batch, first)
                : first < expected ? Intake.Stale
                : Audit(batch, first);
        }

        return !Envelope.TryRead(frame, out var envelope)
            || !device.Info.IsInput(envelope.Mode)
            || !device.Info.IsInput(envelope.PreviousMode)
                ? Intake.Malformed
            : first < expected ? Intake.Stale
            : Audit(envelope, first);
    }

    public void Answer() => device.Send(fedUpTo, Signal.KeepAlive);

    public void Repeat() => Answer();

    public void Settle(long? faultStep)
    {
        if (held is { } last)
        {
            held = null;
            last.Sample.Marks |= last.Sample.Step == faultStep ? SampleMarks.Fault : 0;
            monitor.Judge(ref last);
        }
    }

    private static ReportSchedule ScheduleFor(RunSetup setup, DeviceConnection device)
    {
        var schedule = ReportSchedule.For(setup, device.Info, device.Link.Transport.BytesPerSecond);
        return schedule.Envelopes && setup.Problem.NeedsMemory
            ? throw setup.Config.Root.Error(
                "run.reports",
                "would be minima and maxima, which show neither a dwell nor the entries of a visit goal. "
                    + "Use \"samples\", on a link that can carry them."
            )
            : schedule;
    }

    private bool AreInputs(Batch batch)
    {
        for (var row = 0; row < batch.Length; row++)
        {
            if (!device.Info.IsInput(batch[row].Mode))
            {
                return false;
            }
        }

        return device.Info.IsInput(batch[0].PreviousMode);
    }

    private Intake Audit(Batch batch, long first)
    {
        Settle(faultStep: null);
        var afterGap = first > Math.Max(fedUpTo, device.FirstStep);
        if (afterGap && setup.Problem.Goal.Kind == GoalKind.Visit && monitor.SkipTo(first))
        {
            run.Casebook.File(new UnknownLeg(first) { EndsRun = true });
        }

        for (var row = 0; row < batch.Length && monitor.SkipTo(first + row); row++)
        {
            Observe(batch[row], first + row, afterGap && row == 0, out var seen);
            Audit(seen, endsReport: row == batch.Length - 1);
        }

        return Feed(first + batch.Length);
    }

    private Intake Audit(in Envelope envelope, long first)
    {
        Settle(faultStep: null);
        if (monitor.SkipTo(first))
        {
            Observe(
                new Sample(envelope.Mode, envelope.PreviousMode, 0, FaultCause.None, envelope.Last),
                first + envelope.Length - 1,
                afterGap: false,
                out var last
            );
            var minimum = device.ValuesOf(envelope.Minimum);
            var maximum = device.ValuesOf(envelope.Maximum);
            last.Envelope = Extremes.Of(setup, first, envelope.Length, minimum, maximum);
            Audit(last, endsReport: true);
        }

        return Feed(first + envelope.Length);
    }

    private void Audit(in Observation last, bool endsReport)
    {
        held = last;
        if (
            !endsReport
            || last.Sample.Mode != device.Info.SafeMode
            || monitor.AllowedAt(last) is var allowed && (allowed.IsEmpty || allowed.Contains(last.Sample.Mode))
        )
        {
            Settle(faultStep: null);
        }
    }

    /// <summary>
    /// The watchdog is fed only once a report has been audited, so a host that cannot judge does not keep the device
    /// running.
    /// </summary>
    private Intake Feed(long nextStep)
    {
        fedUpTo = nextStep;
        if (!run.Ending.IsOver)
        {
            Answer();
        }

        return Intake.Fresh;
    }

    private void Observe(in Sample sample, long step, bool afterGap, out Observation seen)
    {
        device.Observe(sample, step, out seen);
        seen.Allowance = memory?.Follow(seen.Sample.State, sample.PreviousMode, sample.Mode, afterGap)
            ?? setup.Law!.Allow(seen.Sample.State, sample.Mode);
    }

    private Intake Keep(Batch capture, long first)
    {
        for (var row = 0; row < capture.Length && !captured; row++)
        {
            device.Observe(capture[row], first + row, out var seen);
            run.Outlet.Add(seen.Sample with { Marks = SampleMarks.Captured });
        }

        if (!captured)
        {
            run.Log.Add(
                first,
                Severity.Information,
                EventKind.Capture,
                $"recorded the device's capture of {Wording.Count(capture.Length, "sample")} around the fault"
            );
        }

        captured = true;
        run.Publish();
        return Intake.Noted;
    }
}
