namespace HilSupervisor.Core;

/// <summary>The [device] section.</summary>
internal sealed record DeviceSettings
{
    public static DeviceSettings Read(ConfigTable table, Problem problem)
    {
        table.Allow();
        _ = problem;
        return new();
    }
}
