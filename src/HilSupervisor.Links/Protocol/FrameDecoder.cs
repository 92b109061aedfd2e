using System.Buffers.Binary;
using System.IO.Hashing;

namespace HilSupervisor.Links.Protocol;

/// <summary>
/// Finds frames in a byte stream without allocating. Whatever came before, it is in step again at the next zero.
/// </summary>
internal sealed class FrameDecoder
{
    private readonly byte[] buffer = new byte[Wire.MaxFrameBytes];
    private int length;
    private int code;
    private int leftInBlock;
    private bool tooLong;

    /// <summary>How many runs of bytes between zeros were no frame: damage, cuts and boot chatter.</summary>
    public long Damaged { get; private set; }

    /// <summary>
    /// Reads up to the end of the next good frame, or all of <paramref name="input"/> if there is none.
    /// </summary>
    public bool TryRead(scoped ReadOnlySpan<byte> input, out int consumed, out Frame frame)
    {
        for (consumed = 0; consumed < input.Length;)
        {
            consumed += code == 0 && input[consumed] != 0 ? TakeShortFrame(input[consumed..]) : 0;
            var value = input[consumed++];
            if (value == 0)
            {
                if (code != 0 && TryFinish(out frame))
                {
                    return true;
                }
            }
            else if (leftInBlock > 0)
            {
                leftInBlock--;
                Append(value);
            }
            else
            {
                if (code is not (0 or 255))
                {
                    Append(0);
                }

                code = value;
                leftInBlock = value - 1;
            }
        }

        frame = default;
        return false;
    }

    /// <summary>Unstuffs at once a frame that is all there and too short for a full block, as nearly all are.</summary>
    /// <returns>The bytes taken, up to the closing zero; none for any other input.</returns>
    private int TakeShortFrame(ReadOnlySpan<byte> input)
    {
        var end = input[..Math.Min(input.Length, byte.MaxValue)].IndexOf((byte)0);
        if (end < 0)
        {
            return 0;
        }

        input[1..end].CopyTo(buffer);
        int next = input[0];
        for (; next < end; next += input[next])
        {
            buffer[next - 1] = 0;
        }

        code = input[0];
        length = end - 1;
        leftInBlock = next - end;
        return end;
    }

    private void Append(byte value)
    {
        if (length < buffer.Length)
        {
            buffer[length++] = value;
        }
        else
        {
            tooLong = true;
        }
    }

    private bool TryFinish(out Frame frame)
    {
        var body = length - Wire.CrcBytes;
        var good =
            !tooLong
            && leftInBlock == 0
            && body >= Wire.HeaderBytes
            && Crc32.HashToUInt32(buffer.AsSpan(0, body))
                == BinaryPrimitives.ReadUInt32LittleEndian(buffer.AsSpan(body));
        length = 0;
        code = 0;
        leftInBlock = 0;
        tooLong = false;
        Damaged += good ? 0 : 1;
        frame = good ? new Frame(buffer.AsSpan(0, body)) : default;
        return good;
    }
}
