using System.Security.Cryptography;
using HilSupervisor.Core.Text;

namespace HilSupervisor.Tests.Files;

public sealed class DigestTests
{
    [Theory]
    [InlineData(0, 300)]
    [InlineData(Digest.MostOwnBytes - 70, 75)]
    public void Every_length_has_the_digest_that_the_library_gives(int shortest, int lengths)
    {
        var random = new Random(1);
        for (var length = shortest; length < shortest + lengths; length++)
        {
            var content = new byte[length];
            random.NextBytes(content);
            Assert.Equal(Convert.ToHexStringLower(SHA256.HashData(content)), Digest.HexOf(content));
        }
    }
}
