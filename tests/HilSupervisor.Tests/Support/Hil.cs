namespace HilSupervisor.Tests.Support;

/// <summary>Runs the real <c>hil</c> command in a scratch folder.</summary>
internal static class Hil
{
    /// <summary>One controller cache for a whole test run, so that each config is synthesized once.</summary>
    public static string Cache { get; } = CreateCache();

    public static ChildProcess Start(Scratch folder, params string[] arguments) => Start(folder, [], arguments);

    public static ChildProcess Start(Scratch folder, Dictionary<string, string> environment, params string[] arguments)
    {
        var variables = new Dictionary<string, string>(environment);
        variables.TryAdd("HIL_CACHE", Cache);
        return new ChildProcess("dotnet", [Repo.HilAssembly, .. arguments], folder.Root, variables);
    }

    public static Finished Run(Scratch folder, params string[] arguments) => Run(folder, [], arguments);

    public static Finished Run(Scratch folder, Dictionary<string, string> environment, params string[] arguments)
    {
        using var child = Start(folder, environment, arguments);
        return child.Wait();
    }

    private static string CreateCache()
    {
        var cache = new Scratch();
        AppDomain.CurrentDomain.ProcessExit += (_, _) => cache.Dispose();
        return cache.Root;
    }
}
