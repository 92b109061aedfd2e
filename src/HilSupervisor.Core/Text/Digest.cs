using System.Buffers.Binary;
using System.Security.Cryptography;
using static System.Numerics.BitOperations;

namespace HilSupervisor.Core.Text;

/// <summary>
/// SHA-256, by FIPS 180-4. The library's loads OpenSSL, which takes longer than a small synthesis, so it gets only
/// long inputs.
/// </summary>
internal static class Digest
{
    public const int Length = 32;
    public const int MostOwnBytes = 1 << 19;

    private const int Block = 64;
    private const string HexDigits = "0123456789abcdef";

    // csharpier-ignore
    private static readonly uint[] Start =
    [
        0x6A09E667, 0xBB67AE85, 0x3C6EF372, 0xA54FF53A, 0x510E527F, 0x9B05688C, 0x1F83D9AB, 0x5BE0CD19,
    ];

    // csharpier-ignore
    private static readonly uint[] Rounds =
    [
        0x428A2F98, 0x71374491, 0xB5C0FBCF, 0xE9B5DBA5, 0x3956C25B, 0x59F111F1, 0x923F82A4, 0xAB1C5ED5,
        0xD807AA98, 0x12835B01, 0x243185BE, 0x550C7DC3, 0x72BE5D74, 0x80DEB1FE, 0x9BDC06A7, 0xC19BF174,
        0xE49B69C1, 0xEFBE4786, 0x0FC19DC6, 0x240CA1CC, 0x2DE92C6F, 0x4A7484AA, 0x5CB0A9DC, 0x76F988DA,
        0x983E5152, 0xA831C66D, 0xB00327C8, 0xBF597FC7, 0xC6E00BF3, 0xD5A79147, 0x06CA6351, 0x14292967,
        0x27B70A85, 0x2E1B2138, 0x4D2C6DFC, 0x53380D13, 0x650A7354, 0x766A0ABB, 0x81C2C92E, 0x92722C85,
        0xA2BFE8A1, 0xA81A664B, 0xC24B8B70, 0xC76C51A3, 0xD192E819, 0xD6990624, 0xF40E3585, 0x106AA070,
        0x19A4C116, 0x1E376C08, 0x2748774C, 0x34B0BCB5, 0x391C0CB3, 0x4ED8AA4A, 0x5B9CCA4F, 0x682E6FF3,
        0x748F82EE, 0x78A5636F, 0x84C87814, 0x8CC70208, 0x90BEFFFA, 0xA4506CEB, 0xBEF9A3F7, 0xC67178F2,
    ];

    public static byte[] Of(ReadOnlySpan<byte> content) =>
        content.Length > MostOwnBytes ? OfLong(content) : OfShort(content);

    /// <summary>In lower case. Convert.ToHexStringLower would have to be compiled at run time.</summary>
    public static string HexOf(ReadOnlySpan<byte> content)
    {
        var hash = Of(content);
        var text = new char[2 * Length];
        for (var index = 0; index < Length; index++)
        {
            text[2 * index] = HexDigits[hash[index] >> 4];
            text[(2 * index) + 1] = HexDigits[hash[index] & 15];
        }

        return new string(text);
    }

    private static byte[] OfLong(ReadOnlySpan<byte> content) => SHA256.HashData(content);

    private static byte[] OfShort(ReadOnlySpan<byte> content)
    {
        var padded = new byte[(content.Length + sizeof(long) + Block) / Block * Block];
        content.CopyTo(padded);
        padded[content.Length] = 0x80;
        BinaryPrimitives.WriteInt64BigEndian(padded.AsSpan(padded.Length - sizeof(long)), 8L * content.Length);

        var state = (uint[])Start.Clone();
        var schedule = new uint[Rounds.Length];
        for (var at = 0; at < padded.Length; at += Block)
        {
            Expand(padded, at, schedule);
            Compress(state, schedule);
        }

        var hash = new byte[Length];
        for (var word = 0; word < state.Length; word++)
        {
            BinaryPrimitives.WriteUInt32BigEndian(hash.AsSpan(word * sizeof(uint)), state[word]);
        }

        return hash;
    }

    private static void Expand(byte[] bytes, int at, uint[] schedule)
    {
        for (var t = 0; t < 16; t++, at += sizeof(uint))
        {
            schedule[t] = (uint)((bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3]);
        }

        for (var t = 16; t < schedule.Length; t++)
        {
            var far = schedule[t - 15];
            var near = schedule[t - 2];
            var farMix = RotateRight(far, 7) ^ RotateRight(far, 18) ^ (far >> 3);
            var nearMix = RotateRight(near, 17) ^ RotateRight(near, 19) ^ (near >> 10);
            schedule[t] = schedule[t - 16] + farMix + schedule[t - 7] + nearMix;
        }
    }

    /// <summary>The letters are the standard's.</summary>
    private static void Compress(uint[] state, uint[] schedule)
    {
        var (a, b, c, d) = (state[0], state[1], state[2], state[3]);
        var (e, f, g, h) = (state[4], state[5], state[6], state[7]);
        for (var t = 0; t < schedule.Length; t++)
        {
            var choice = (e & f) ^ (~e & g);
            var majority = (a & b) ^ (a & c) ^ (b & c);
            var mix = RotateRight(e, 6) ^ RotateRight(e, 11) ^ RotateRight(e, 25);
            var first = h + mix + choice + Rounds[t] + schedule[t];
            var second = (RotateRight(a, 2) ^ RotateRight(a, 13) ^ RotateRight(a, 22)) + majority;
            (e, f, g, h) = (d + first, e, f, g);
            (a, b, c, d) = (first + second, a, b, c);
        }

        (state[0], state[1], state[2], state[3]) = (state[0] + a, state[1] + b, state[2] + c, state[3] + d);
        (state[4], state[5], state[6], state[7]) = (state[4] + e, state[5] + f, state[6] + g, state[7] + h);
    }
}
