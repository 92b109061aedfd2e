using HilSupervisor.Links.Protocol;

namespace HilSupervisor.Tests.Links;

public sealed class FramingTests
{
    [Theory]
    [InlineData(0.0)]
    [InlineData(0.3)]
    [InlineData(1.0)]
    public void A_frame_of_any_length_reads_the_same_at_once_and_byte_by_byte(double zeros)
    {
        var random = new Random(1);
        var encoder = new FrameEncoder();
        for (var length = Wire.HeaderBytes; length < 600; length++)
        {
            byte[] body = [.. Enumerable.Range(0, length).Select(_ => (byte)(random.NextDouble() < zeros ? 0 : 7))];
            var wire = encoder.Encode(body).ToArray();
            Assert.Equal(2, wire.Count(value => value == 0));
            Assert.Equal([body], Read(wire, wire.Length));
            Assert.Equal([body], Read(wire, 1));

            // A frame that is cut short is dropped, and the next one is found.
            byte[] cut = [.. wire[..random.Next(2, wire.Length - 2)], .. wire];
            Assert.Equal([body], Read(cut, cut.Length));
        }
    }

    private static List<byte[]> Read(byte[] wire, int chunkLength)
    {
        var decoder = new FrameDecoder();
        var frames = new List<byte[]>();
        foreach (var chunk in wire.Chunk(chunkLength))
        {
            for (int start = 0, consumed; start < chunk.Length; start += consumed)
            {
                if (decoder.TryRead(chunk.AsSpan(start), out consumed, out var frame))
                {
                    frames.Add(frame.Bytes.ToArray());
                }
            }
        }

        return frames;
    }
}
