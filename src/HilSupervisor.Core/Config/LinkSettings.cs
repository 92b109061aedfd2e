namespace HilSupervisor.Core;

/// <summary>The [link] section.</summary>
internal sealed record LinkSettings
{
    public static LinkSettings Read(ConfigTable table)
    {
        table.Allow();
        return new();
    }
}
