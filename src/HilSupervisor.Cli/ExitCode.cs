namespace HilSupervisor.Cli;

internal static class ExitCode
{
    public const int Done = 0;
    public const int Fail = 1;
    public const int BadInput = 2;
    public const int Inconclusive = 3;
}
