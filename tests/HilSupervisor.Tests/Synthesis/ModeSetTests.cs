using HilSupervisor.Core;
using HilSupervisor.Core.Controllers;

namespace HilSupervisor.Tests.Synthesis;

public sealed class ModeSetTests
{
    [Fact]
    public void Each_of_256_modes_has_its_own_bit()
    {
        for (var mode = 1; mode <= InputSet.Width; mode++)
        {
            var only = ModeSet.Only(mode);
            Assert.False(only.IsEmpty);
            Assert.NotEqual(default, only);
            Assert.Equal([mode], only.ToArray());
            Assert.Equal(only, ModeSet.Of(only.Words));
            Assert.Equal(1u << (mode - 1), only.Word((mode - 1) / ModeSet.WordBits));
            Assert.Equal(Enumerable.Range(1, mode), ModeSet.All(mode).ToArray());
        }
    }
}
