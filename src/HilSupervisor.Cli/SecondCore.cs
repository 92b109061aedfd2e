namespace HilSupervisor.Cli;

/// <summary>
/// A command spends its first moments loading and compiling code on one core. The second can meanwhile rehearse a later
/// part, so that its code is ready. Nothing that a rehearsal computes is used.
/// </summary>
internal static class SecondCore
{
    public static void Rehearse(Action part)
    {
        if (Environment.ProcessorCount > 1)
        {
            // In the foreground, so that the process does not end under it while it loads a native library.
            new Thread(() => Try(part)).UnsafeStart();
        }
    }

    private static void Try(Action part)
    {
        try
        {
            part();
        }
        catch (Exception)
        {
            // If it matters, the command meets the same trouble itself, and explains it.
        }
    }
}
