namespace HilSupervisor.Core;

/// <summary>The [run] section.</summary>
internal sealed record RunSettings
{
    public static RunSettings Read(ConfigTable table)
    {
        table.Allow();
        return new();
    }
}
