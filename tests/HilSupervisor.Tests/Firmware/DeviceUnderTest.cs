using System.Diagnostics;
using System.Globalization;
using HilSupervisor.Emulation.Device;
using HilSupervisor.Links.Protocol;
using HilSupervisor.Links.Protocol.Messages;

namespace HilSupervisor.Tests.Firmware;

/// <summary>The switch's mode, the periods that a lockstep plant has run, and what was sent, in hex.</summary>
internal sealed record Outcome(int Mode, int Advances, string Sent)
{
    public List<byte[]> Frames => Decode(Convert.FromHexString(Sent));

    public static List<byte[]> Decode(ReadOnlySpan<byte> wire)
    {
        var decoder = new FrameDecoder();
        var frames = new List<byte[]>();
        for (; decoder.TryRead(wire, out var consumed, out var frame); wire = wire[consumed..])
        {
            frames.Add(frame.Bytes.ToArray());
        }

        return frames;
    }
}

/// <summary>The device that cases.txt describes. It takes the orders of tests/driver.c.</summary>
internal interface IDeviceUnderTest : IDisposable
{
    Outcome Obey(string order);
}

/// <summary>The C core, under the address and undefined-behaviour sanitizers.</summary>
internal sealed class CoreInC : IDeviceUnderTest
{
    private readonly Process driver = Process.Start(
        new ProcessStartInfo(Path.Combine(FirmwareBuild.Make("driver", "SANITIZE=1"), "driver"))
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        }
    )!;

    public Outcome Obey(string order)
    {
        driver.StandardInput.WriteLine(order);
        var answer = (
            driver.StandardOutput.ReadLine()
            ?? throw new IOException($"The core died on '{order}':\n{driver.StandardError.ReadToEnd()}")
        ).Split(' ');
        return new Outcome(
            int.Parse(answer[0], CultureInfo.InvariantCulture),
            int.Parse(answer[1], CultureInfo.InvariantCulture),
            answer[2]
        );
    }

    public void Dispose()
    {
        driver.Kill();
        driver.WaitForExit();
        driver.Dispose();
    }
}

/// <summary>The emulator's state machine.</summary>
internal sealed class CoreInCSharp : IDeviceUnderTest, IBoard
{
    private readonly List<byte> sent = [];
    private DeviceCore core = null!;
    private Readings readings;
    private int mode;
    private int advances;

    public Outcome Obey(string order)
    {
        var words = order.Split(' ');
        double Number(int index) => double.Parse(words[index], CultureInfo.InvariantCulture);
        sent.Clear();
        Action action = words[0] switch
        {
            "device" => () => PowerUp(words),
            "sense" => () => readings = new Readings([Number(1), Number(2)], readings.AreCounts),
            "tick" when Number(1) == 1 => core.Run.TakeTick,
            "wait" => () => core.Run.Wait(Number(1)),
            "trip" => () => core.Run.Trip(FaultCause.Board),
            "skip" => () => core.Run.Tick = (uint)Number(1),
            "receive" => () => core.Receive(Convert.FromHexString(words[1])),
            _ => throw new ArgumentException(order),
        };
        action();
        return new Outcome(mode, advances, Convert.ToHexString([.. sent]));
    }

    public Readings ReadSensors() => readings;

    public void SetMode(int mode) => this.mode = mode;

    public void Advance() => advances++;

    public void Send(ReadOnlySpan<byte> wireFrame) => sent.AddRange(wireFrame);

    public void Dispose() { }

    private static int NextLevel(ReadOnlySpan<ushort> counts, int previous, int pending) =>
        counts[0] < 500 ? pending + 150 : pending;

    private static int NextMode(ReadOnlySpan<ushort> counts, int previous, int pending) =>
        counts[0] switch
        {
            < 500 => 1,
            >= 900 => 0,
            _ => previous == pending ? 2 : 3,
        };

    private void PowerUp(string[] options)
    {
        var pwm = options.Contains("pwm");
        var table = options.Contains("table")
            ? new ModeTable(0xC0FFEE, pwm || options.Contains("delay") ? 1 : 0, pwm ? NextLevel : NextMode)
            : null;
        readings = new Readings([100, 200], !options.Contains("values"));
        advances = 0;
        mode = 0;
        var info = new DeviceInfo
        {
            Name = "test",
            PeriodNanoseconds = 1_000_000,
            Lockstep = options.Contains("lockstep"),
            SendsCounts = readings.AreCounts,
            ModeCount = pwm ? 0 : 3,
            SafeMode = pwm ? 0 : 2,
            Pwm = pwm ? new PwmInfo(20, 1000, 800) : null,
            PlanBytes = 4,
            Watchdog = 10,
            TableHash = table?.Hash,
            BatchCapacity = (ushort)(table is null ? 0 : 8),
            Channels =
            [
                new(ChannelKind.Current, 12, float.NegativeInfinity, 1000, 0.5f, -1),
                new(ChannelKind.Voltage, 12, 9.5f, 2000, 0, 0),
            ],
        };
        core = new DeviceCore(info, this, table);
    }
}
