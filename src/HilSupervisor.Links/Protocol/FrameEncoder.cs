using System.IO.Hashing;
using System.Numerics;
using System.Runtime.Intrinsics;

namespace HilSupervisor.Links.Protocol;

/// <summary>Turns messages into wire bytes without allocating. Each result is valid until the next call.</summary>
internal sealed class FrameEncoder
{
    private const int FullBlock = 254;

    private readonly byte[] frame = new byte[Wire.MaxFrameBytes];
    private readonly byte[] wire = new byte[Wire.MaxWireBytes];

    public byte Version { get; set; } = Wire.Version;

    public ReadOnlySpan<byte> Encode<T>(uint connection, uint tick, scoped in T message)
        where T : IMessage, allows ref struct
    {
        var writer = new PayloadWriter(frame, Version);
        writer.U8(Version);
        writer.U8((byte)message.Type);
        writer.U32(connection);
        writer.U32(tick);
        message.Write(ref writer);
        return Seal(writer.Length);
    }

    /// <summary>Adds the CRC, stuffing and delimiters to a header and payload.</summary>
    public ReadOnlySpan<byte> Encode(scoped ReadOnlySpan<byte> headerAndPayload)
    {
        headerAndPayload.CopyTo(frame);
        return Seal(headerAndPayload.Length);
    }

    private ReadOnlySpan<byte> Seal(int length)
    {
        Crc32.Hash(frame.AsSpan(0, length), frame.AsSpan(length));

        length += Wire.CrcBytes;
        return length < FullBlock ? StuffShort(length) : Stuff(length);
    }

    /// <summary><see cref="Stuff"/> for a frame with no full block, in which every byte keeps its place.</summary>
    private ReadOnlySpan<byte> StuffShort(int length)
    {
        frame.AsSpan(0, length).CopyTo(wire.AsSpan(2));
        var end = length + 2;
        var code = 1;
        for (var start = 0; start < length; start += Vector128<byte>.Count)
        {
            var zeros = Vector128.IsZero(Vector128.Create(frame, start)).ExtractMostSignificantBits();
            zeros &= (1u << Math.Min(length - start, Vector128<byte>.Count)) - 1;
            for (; zeros != 0; zeros &= zeros - 1)
            {
                var next = 2 + start + BitOperations.TrailingZeroCount(zeros);
                wire[code] = (byte)(next - code);
                code = next;
            }
        }

        wire[code] = (byte)(end - code);
        wire[end] = 0;
        return wire.AsSpan(0, end + 1);
    }

    /// <summary>COBS: each zero becomes the distance to the next one, which frees zero to mark the ends.</summary>
    private ReadOnlySpan<byte> Stuff(int length)
    {
        int code = 1,
            end = 2;
        foreach (var value in frame.AsSpan(0, length))
        {
            if (value != 0)
            {
                wire[end++] = value;
            }

            if (value == 0 || end - code == 255)
            {
                wire[code] = (byte)(end - code);
                code = end++;
            }
        }

        wire[code] = (byte)(end - code);
        wire[end++] = 0;
        return wire.AsSpan(0, end);
    }
}
