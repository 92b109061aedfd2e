using System.Diagnostics;
using System.Runtime;
using HilSupervisor.Core.Plants;
using HilSupervisor.Core.Switching;
using HilSupervisor.Links;
using HilSupervisor.Links.InProcess;
using HilSupervisor.Links.Protocol;
using HilSupervisor.Links.Protocol.Messages;
using HilSupervisor.Runtime.Live;
using HilSupervisor.Runtime.Results;

namespace HilSupervisor.Runtime.Loop;

/// <summary>
/// Runs the loop against the model before arming, so that the first real periods do not wait for the compiler.
/// </summary>
internal sealed class WarmUpRun(RunSetup setup, StateVector state) : ITransport
{
    private const int StepsPerRound = 200;

    // The runtime optimizes hot code in stages, each after up to a tenth of a second in which it met no new code.
    private static readonly TimeSpan Settled = TimeSpan.FromMilliseconds(130),
        Longest = TimeSpan.FromMilliseconds(700);

    private readonly FrameDecoder decoder = new();
    private readonly FrameEncoder encoder = new();
    private readonly BytePipe answers = new();
    private readonly IPeriodMap plant = StandIn(setup);
    private StateVector state = state;
    private int mode = setup.Problem.Inputs.Safe;

    public static void Run(RunSetup setup, DeviceConnection device)
    {
        var state = device.StateOf(device.Greeting);
        var pretend = setup with
        {
            Steps = StepsPerRound,
            Table = null,
            Wishes = null,
            TimesDevice = false,
            SimulatedTime = true,
            FirstTick = 0,
        };

        // A device that decides for itself may have no room for plans, which the stand-in needs.
        var info = device.Info with { SendsCounts = false, PlanBytes = ushort.MaxValue, Watchdog = uint.MaxValue };
        var handshake = new Handshake(device.Id, info, device.Greeting);
        var clock = Stopwatch.StartNew();
        var quietSince = TimeSpan.Zero;
        var compiled = 0L;
        while (clock.Elapsed < Longest && clock.Elapsed - quietSince < Settled)
        {
            using var link = new Link(new WarmUpRun(pretend, state));
            new Session(
                new RunContext(new LiveRun(pretend, capacityLog2: 4)),
                new DeviceConnection(pretend, link, handshake)
            ).Run();
            Thread.Sleep(10);
            quietSince = JitInfo.GetCompiledMethodCount() == compiled ? quietSince : clock.Elapsed;
            compiled = JitInfo.GetCompiledMethodCount();
        }
    }

    public void Write(ReadOnlySpan<byte> bytes)
    {
        decoder.TryRead(bytes, out _, out var frame);
        if (Arm.TryRead(frame, out var arm))
        {
            Report(frame, arm.Plan[0]);
        }
        else if (Command.TryRead(frame, out var command))
        {
            plant.Nominal(state.Span, mode, state.Writable);
            Report(frame, command.Plan[0]);
        }
        else
        {
            answers.Write(encoder.Encode(frame.Connection, 0, new Status { Mode = mode, Readings = Read() }));
        }
    }

    public int Read(Span<byte> buffer, TimeSpan timeout) => answers.Read(buffer, TimeSpan.Zero);

    public void Dispose() { }

    /// <summary>A PWM converter is played off its label, so that the monitor has to search for its parts.</summary>
    private static IPeriodMap StandIn(RunSetup setup) =>
        setup.Problem is { Pwm: not null, Plant.Converter: { } label } problem
            ? new PwmCircuit(problem, label with { Load = ConverterPart.Load.RangeIn(problem).Least })
            : setup.Map;

    private void Report(Frame frame, int next)
    {
        var planAge = (ushort)(frame.Tick % 8 == 7 ? 1 : 0);
        next = planAge > 0 && setup.Problem.Pwm is not null ? mode : next;
        answers.Write(
            encoder.Encode(frame.Connection, frame.Tick, new Sample(next, mode, planAge, FaultCause.None, Read()))
        );
        mode = next;
    }

    private Readings Read()
    {
        var values = state;
        if (setup.Problem.Sensor.MeasuresOutputVoltage)
        {
            var position = setup.Problem.Pwm is null ? mode : Measurement.PhaseAtSample(mode);
            Measurement.ToOutputReading(setup.Problem.Plant.Converter!, values.Writable, position);
        }

        return new Readings(values.Span, areCounts: false);
    }
}
