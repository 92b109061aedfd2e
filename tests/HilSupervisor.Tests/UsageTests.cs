namespace HilSupervisor.Tests;

public sealed class UsageTests
{
    [Fact]
    public void An_unknown_command_is_bad_usage()
    {
        using var folder = new Scratch();
        Assert.Contains("frobnicate", Hil.Run(folder, "frobnicate").Expect(2).Error);
    }
}
