namespace HilSupervisor.Core;

/// <summary>The [telemetry] section.</summary>
internal sealed record TelemetrySettings
{
    public static TelemetrySettings Read(ConfigTable table)
    {
        table.Allow();
        return new();
    }
}
