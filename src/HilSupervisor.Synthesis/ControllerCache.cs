using System.Text;
using HilSupervisor.Core;
using HilSupervisor.Core.Config;
using HilSupervisor.Core.Text;

namespace HilSupervisor.Synthesis;

/// <summary>
/// Keeps recent controllers by what they were asked for. It only saves time: any trouble with it means solving again.
/// </summary>
internal sealed class ControllerCache(string folder)
{
    private const int MostFiles = 64;

    public static ControllerCache Default =>
        new(
            Environment.GetEnvironmentVariable("HIL_CACHE") is { Length: > 0 } chosen
                ? chosen
                : Path.Combine(
                    Environment.GetEnvironmentVariable("XDG_CACHE_HOME") is { Length: > 0 } xdg ? xdg
                        : OperatingSystem.IsWindows()
                            ? Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData)
                        : Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".cache"),
                    "hilsupervisor"
                )
        );

    public Controller? Find(Problem problem, SynthesisOptions options)
    {
        var path = PathOf(problem, options);
        try
        {
            return
                File.Exists(path)
                && Controller.Load(path) is var found
                && ProblemWriter.FirstDifference(found.Problem, problem) is null
                ? found
                : null;
        }
        catch (Exception error) when (error is InputException or IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    public void Store(Controller controller, SynthesisOptions asked)
    {
        try
        {
            controller.Save(PathOf(controller.Problem, asked), durable: false);
            var files = Directory.GetFiles(folder, "cached-*.hilc");
            if (files.Length > MostFiles)
            {
                Array.ForEach([.. files.OrderByDescending(File.GetLastWriteTimeUtc).Skip(MostFiles)], File.Delete);
            }
        }
        catch (Exception error) when (error is InputException or IOException or UnauthorizedAccessException)
        {
            // A read-only home folder must not stop a run.
        }
    }

    public static string KeyOf(Problem problem, SynthesisOptions options)
    {
        // The builds are part of the key, so that a corrected solver never serves its predecessor's result.
        using var asked = new MemoryStream();
        asked.Write(typeof(Problem).Module.ModuleVersionId.ToByteArray());
        asked.Write(typeof(Synthesizer).Module.ModuleVersionId.ToByteArray());
        asked.Write(Encoding.UTF8.GetBytes(ProblemWriter.ToToml(problem, options)));
        return Digest.HexOf(asked.ToArray())[..32];
    }

    private string PathOf(Problem problem, SynthesisOptions options) =>
        Path.Combine(folder, $"cached-{KeyOf(problem, options)}.hilc");
}
