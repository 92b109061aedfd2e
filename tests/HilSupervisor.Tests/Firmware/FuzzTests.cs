using HilSupervisor.Links.Protocol;
using HilSupervisor.Links.Protocol.Messages;

namespace HilSupervisor.Tests.Firmware;

/// <summary>Seeded, so that a failure repeats. HIL_FUZZ multiplies the rounds.</summary>
public class FuzzTests
{
    private static readonly int Effort = int.TryParse(Environment.GetEnvironmentVariable("HIL_FUZZ"), out var factor)
        ? factor
        : 1;

    [Fact]
    public void The_hosts_decoder_finds_every_whole_frame_in_noise_and_nothing_else() =>
        FuzzDecoder(wire => [.. Outcome.Decode(wire).Select(Convert.ToHexString)]);

    [Fact]
    public void The_C_decoder_finds_every_whole_frame_in_noise_and_nothing_else()
    {
        using var core = new CoreInC();
        FuzzDecoder(wire => DecodeInC(core, wire));
    }

    [Fact]
    public void A_mutated_message_is_either_refused_or_read_faithfully()
    {
        var random = new Random(2);
        var seeds = File.ReadLines(Repo.PathOf("firmware-stubs/tests/vectors.txt"))
            .Where(line => line.StartsWith("frame", StringComparison.Ordinal))
            .Select(line => Convert.FromHexString(line.Split(' ')[2]))
            .ToList();
        var read = 0;
        for (var round = 0; round < 20_000 * Effort; round++)
        {
            var frame = Mutate(seeds[random.Next(seeds.Count)], random, Wire.HeaderBytes);
            if (ReadAndWriteAgain(frame) is { } again && frame[1] != (byte)MessageType.Info)
            {
                Assert.Equal(Convert.ToHexString(new FrameEncoder().Encode(frame)), again);
                read++;
            }
        }

        Assert.InRange(read, 1000 * Effort, 15_000 * Effort);
    }

    [Theory]
    [InlineData("values", 1)]
    [InlineData("table", 1)]
    [InlineData("table delay", 2)]
    [InlineData("lockstep values", 2)]
    [InlineData("lockstep table delay", 1)]
    [InlineData("lockstep table", 2)]
    [InlineData("pwm table", 2)]
    [InlineData("lockstep pwm table", 2)]
    public void The_C_core_and_the_emulator_answer_random_traffic_with_the_same_bytes(string options, byte version)
    {
        using var c = new CoreInC();
        using var twin = new CoreInCSharp();
        var random = new Random(options.Length);
        var lockstep = options.Contains("lockstep", StringComparison.Ordinal);
        var token = 0u;
        var tick = 0u;
        var connection = 7u;
        var reports = 0;
        var wraps = 0;
        var isNewConnection = false;
        for (var round = 0; round < 8000 * Effort; round++)
        {
            int Mode() => random.Next(5) > 0 ? 1 : random.Next(1, random.Next(20) == 0 ? 5 : 4);
            string Plan() =>
                options.Contains("pwm", StringComparison.Ordinal)
                    ? $"h{random.Next(random.Next(2) == 0 ? 100 : 850)}"
                    : $"[{string.Join(',', Enumerable.Range(0, random.Next(18)).Select(_ => Mode()))}]";
            string Stillness() =>
                version > 1 && random.Next(4) == 0
                    ? $" d{random.Next(2) * 3} d{random.Next(3)} w{random.Next(3)} w{random.Next(9)} w65535 w9"
                    : "";
            uint Near() => tick - (uint)Math.Max(0, random.Next(-5, 4)) + (random.Next(20) == 0 ? 1u : 0);
            var frame = random.Next(40) switch
            {
                0 => $"Hello {random.Next(7, 9)} 0",
                1 => $"{(random.Next(2) == 0 ? "Poll" : "Disarm")} {random.Next(6, 9)} 0",
                < 8 => $"Arm {connection} 0 d{token} "
                    + $"{random.GetItems([0, 1, 1, 1, 3, 5, 5, 13, 13, 9, 7, 17], 1)[0]} d{random.Next(13)} "
                    + $"d12648430 d{random.Next(10)} {Plan()}{Stillness()}",
                < 18 => $"KeepAlive {connection} {Near()}",
                _ => $"Command {connection} {Near()} {Plan()}",
            };
            var order =
                round == 0
                    ? $"device {options}"
                    : random.Next(100) switch
                    {
                        < 60 when isNewConnection => $"skip {uint.MaxValue - random.Next(6)}",
                        0 => "trip",
                        < 4 => $"sense {random.Next(random.Next(4) == 0 ? 1100 : 850)} {random.Next(2050)}",
                        < 10 => Receive(
                            new FrameEncoder().Encode(Mutate(CaseNotation.Frame(frame, version), random, 0))
                        ),
                        < 13 => Receive(Mutate(CaseNotation.OnTheWire(frame, version), random, 0)),
                        < 50 => lockstep ? $"wait {random.Next(2)}" : "tick 1",
                        _ => CaseNotation.Receive(frame, version),
                    };

            var outcome = twin.Obey(order);
            Assert.Equal((round, order, outcome), (round, order, c.Obey(order)));
            tick += order == "tick 1" ? 1u : 0;
            isNewConnection = false;
            foreach (var bytes in outcome.Frames)
            {
                var sent = new Frame(bytes);
                isNewConnection |= sent.Type == MessageType.Status && sent.Connection != connection;
                (token, tick, connection) = Status.TryRead(sent, out var status)
                    ? (status.Token, sent.Tick, sent.Connection)
                    : (token, tick, connection);
                tick =
                    Sample.TryRead(sent, out _) ? sent.Tick + 1
                    : Batch.TryRead(sent, out var batch) ? sent.Tick + (uint)batch.Length
                    : Envelope.TryRead(sent, out var envelope) ? sent.Tick + envelope.Length
                    : tick;
                reports += sent.Type >= MessageType.Sample ? 1 : 0;
                wraps += sent.Type >= MessageType.Sample && tick < sent.Tick && sent.Tick > int.MaxValue ? 1 : 0;
            }
        }

        Assert.True(reports > 500 * Effort, $"Only {reports} reports: the traffic hardly ran the device.");
        Assert.True(wraps > 5 * Effort, $"Only {wraps} reports ran up to the wrap of the tick.");
    }

    internal static string[] DecodeInC(CoreInC core, byte[] wire)
    {
        var frames = new List<string>();
        for (
            var rest = Convert.FromHexString(core.Obey($"decode {Convert.ToHexString(wire)}").Sent);
            rest.Length > 0;
            rest = rest[(2 + (frames[^1].Length / 2))..]
        )
        {
            frames.Add(Convert.ToHexString(rest, 2, rest[0] | (rest[1] << 8)));
        }

        return [.. frames];
    }

    /// <returns>The wire bytes in hex, or null if no message reads the frame.</returns>
    internal static string? ReadAndWriteAgain(byte[] bytes)
    {
        string Write<T>(T message)
            where T : IMessage, allows ref struct =>
            Convert.ToHexString(
                new FrameEncoder { Version = bytes[0] }.Encode(
                    new Frame(bytes).Connection,
                    new Frame(bytes).Tick,
                    message
                )
            );
        var frame = new Frame(bytes);
        return Arm.TryRead(frame, out var arm) ? Write(arm)
            : Command.TryRead(frame, out var command) ? Write(command)
            : DeviceInfo.TryRead(frame, out var info) ? Write(info)
            : Status.TryRead(frame, out var status) ? Write(status)
            : Refusal.TryRead(frame, out var refusal) ? Write(refusal)
            : Sample.TryRead(frame, out var sample) ? Write(sample)
            : Batch.TryRead(frame, out var batch) && batch[batch.Length - 1].Readings.AreCounts ? Write(batch)
            : Envelope.TryRead(frame, out var envelope) ? Write(envelope)
            : null;
    }

    private static string Receive(ReadOnlySpan<byte> wire) => $"receive {Convert.ToHexString(wire)}";

    private static byte[] Mutate(byte[] bytes, Random random, int keep)
    {
        var at = random.Next(Math.Min(keep, bytes.Length - 1), bytes.Length);
        return random.Next(4) switch
        {
            0 when at >= Wire.HeaderBytes => bytes[..at],
            1 => [.. bytes[..at], (byte)random.Next(256), .. bytes[at..]],
            _ => [.. bytes[..at], (byte)(bytes[at] ^ (1 << random.Next(8))), .. bytes[(at + 1)..]],
        };
    }

    private static void FuzzDecoder(Func<byte[], string[]> decode)
    {
        var random = new Random(1);
        var encoder = new FrameEncoder();
        byte[] Bytes(int count, int zeroOneIn) =>
            [.. Enumerable.Range(0, count).Select(_ => (byte)(random.Next(zeroOneIn) == 0 ? 0 : random.Next(1, 256)))];
        byte[] Frame() =>
            Bytes(
                random.Next(10) == 0 ? 1020 : random.Next(Wire.HeaderBytes, random.Next(2) == 0 ? 40 : 1021),
                random.Next(2) == 0 ? 3 : 2000
            );
        for (var round = 0; round < 1000 * Effort; round++)
        {
            var wire = new List<byte>();
            var expected = new List<string>();
            for (var part = 0; part < 4; part++)
            {
                var whole = Frame();
                var broken = encoder.Encode(Frame()).ToArray();
                broken[random.Next(2, broken.Length - 2)] ^= (byte)random.Next(1, 256);
                wire.AddRange(
                    random.Next(3) switch
                    {
                        0 => Bytes(random.Next(1500), random.Next(2, 4000)),
                        1 => broken,
                        _ => broken[..random.Next(broken.Length)],
                    }
                );
                wire.AddRange(encoder.Encode(whole));
                expected.Add(Convert.ToHexString(whole));
            }

            Assert.Equal(expected, decode([.. wire]));
        }
    }
}
