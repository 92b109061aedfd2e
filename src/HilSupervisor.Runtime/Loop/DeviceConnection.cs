using System.Globalization;
using HilSupervisor.Core;
using HilSupervisor.Core.Plants;
using HilSupervisor.Links;
using HilSupervisor.Links.Protocol;
using HilSupervisor.Links.Protocol.Messages;
using HilSupervisor.Runtime.Results;

namespace HilSupervisor.Runtime.Loop;

/// <summary>
/// A connection to a device that fits the config. It speaks in steps and states, where the wire has ticks and readings.
/// </summary>
internal sealed class DeviceConnection(RunSetup setup, Link link, Handshake handshake)
{
    private readonly Measurement measurement = setup.Measurement;
    private readonly int dimension = setup.Problem.Plant.Dimension;

    public Link Link => link;

    public uint Id => handshake.Connection;

    public DeviceInfo Info => handshake.Info;

    /// <summary>The status that came with the handshake.</summary>
    public Status Greeting => handshake.Status;

    public Calibration Calibration { get; } =
        setup.Table is { } table ? new(table.Adc) : Calibration.For(handshake.Info, setup.Config);

    /// <summary>The step of tick 0. A run that is armed again has a new connection, whose ticks start afresh.</summary>
    public long FirstStep { get; set; }

    /// <exception cref="InputException">No device answers, or it does not fit the config.</exception>
    public static DeviceConnection Open(RunSetup setup, Link link, CancellationToken cancel)
    {
        var patience = setup.Config.Link.ConnectTimeout;
        var handshake = Handshake.Open(link, Wire.NewConnection(), patience, cancel)
            ?? throw new InputException(
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"No device answered on {setup.Link} within {patience.TotalSeconds:G3} s"
                        + $"{(link.Transport.Outage is { } outage ? $": {outage}" : "")}. "
                        + $"Check {link.Transport.WhatToCheck}; 'hil doctor' helps."
                )
            );
        var device = new DeviceConnection(setup, link, handshake);
        var mismatches = DeviceCheck.Mismatches(handshake.Info, setup.Config, setup.Lockstep, setup.Table?.Adc);
        return (mismatches.Count > 0 ? string.Join(" ", mismatches) : device.Unfitness()) is { } why
            ? throw new InputException($"Not armed. {why}")
            : device;
    }

    public void Send<T>(long step, scoped in T message)
        where T : IMessage, allows ref struct =>
        link.Send(Id, unchecked((uint)(step - FirstStep) + setup.FirstTick), message);

    /// <summary>Sends a message that names no tick.</summary>
    public void Send<T>(scoped in T message)
        where T : IMessage, allows ref struct => link.Send(Id, 0, message);

    public bool Owns(Frame frame) => frame.Connection == Id && frame.IsFromDevice && frame.Version == link.Version;

    public long StepOf(uint tick, long near) =>
        FirstStep + Wire.Unwrap(unchecked(tick - setup.FirstTick), near - FirstStep);

    /// <summary>A fault in a few words, and in full.</summary>
    public (string Brief, string Text) Describe(long step, FaultCause cause, int channel)
    {
        var why = Describe(cause, channel);
        return (
            $"the device stopped the run: {why}",
            FormattableString.Invariant($"the device went to its safe mode at step {step}: {why}")
        );
    }

    /// <param name="cause">The fault.</param>
    /// <param name="channel">The channel that tripped, counting from 1, or zero.</param>
    public string Describe(FaultCause cause, int channel) =>
        cause == FaultCause.StuckSensor && channel >= 1 && channel <= dimension
            ? $"a stuck {setup.Problem.Plant.States[channel - 1]} sensor"
            : cause.Describe();

    public StateVector ValuesOf(in Readings readings)
    {
        var values = new StateVector(dimension);
        Calibration.ToValues(readings, values.Writable);
        return values;
    }

    public StateVector StateOf(in Status status)
    {
        var state = ValuesOf(status.Readings);
        measurement.ToState(state.Writable, status.Mode);
        return state;
    }

    /// <summary>Fills in everything but the allowance.</summary>
    public void Observe(in Sample sample, long step, out Observation seen)
    {
        // Field by field: building the structures apart and copying them costs more.
        seen = default;
        seen.Readings = new StateVector(dimension);
        seen.Sample.Vector = new StateVector(dimension);
        Calibration.ToValues(sample.Readings, seen.Readings.Writable);
        seen.Readings.Span.CopyTo(seen.Sample.Vector.Writable);
        seen.Sample.Step = step;
        seen.Sample.Mode = sample.Mode;
        seen.Sample.PlanAge = sample.PlanAge;
        seen.Sample.Marks = sample.Fault == FaultCause.None ? 0 : SampleMarks.Fault;
        measurement.ToState(seen.Sample.Vector.Writable, sample.PreviousMode);
    }

    private string? Unfitness()
    {
        if (setup.Table?.Hash is { } wanted && Info.TableHash != wanted)
        {
            return $"The device holds {(Info.TableHash is { } held ? $"table {held:x8}" : "no table")}, "
                + $"but this controller's is {wanted:x8}. "
                + "Export it with 'hil export --format c', and flash the firmware again.";
        }

        var unguarded = Enumerable
            .Range(0, dimension)
            .Where(axis => !double.IsFinite(DeviceCheck.Limits(Info, Calibration, axis).High));

        // The emulator in this process has nothing to break.
        return
            setup is { Controller: null, IsEmulated: false }
            && unguarded.Select(axis => setup.Problem.Plant.States[axis]).FirstOrDefault() is { } name
            ? $"An excitation run has no proof behind it, so the device must trip on a high {name}, "
                + "and it has no such limit. Set one in the firmware, or for 'hil emulate' in device.limits."
            : null;
    }
}
