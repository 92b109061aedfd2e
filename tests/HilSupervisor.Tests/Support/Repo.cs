namespace HilSupervisor.Tests.Support;

/// <summary>Files of the checkout.</summary>
internal static class Repo
{
    public static string Root { get; } = FindRoot();

    /// <summary>The <c>hil</c> assembly that was built with this one; run it with <c>dotnet</c>.</summary>
    public static string HilAssembly { get; } = Path.Combine(AppContext.BaseDirectory, "hil.dll");

    public static string PathOf(string relative) => Path.GetFullPath(relative, Root);

    public static string Config(string name) => PathOf($"hil-configs/{name}.toml");

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "HilSupervisor.sln")))
        {
            folder = folder.Parent ?? throw new InvalidOperationException("Not running inside the checkout.");
        }

        return folder.FullName;
    }
}
