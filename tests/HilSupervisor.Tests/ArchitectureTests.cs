using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;

namespace HilSupervisor.Tests;

public sealed partial class ArchitectureTests
{
    private static readonly Source[] Sources = [.. FilesIn("src").Select(path => new Source(path))];

    private static readonly Assembly[] Assemblies =
    [
        .. Directory
            .GetFiles(Repo.PathOf("src"), "*.csproj", SearchOption.AllDirectories)
            .Select(Path.GetFileNameWithoutExtension)
            .Select(name => Assembly.Load(name == "HilSupervisor.Cli" ? "hil" : name!)),
    ];

    [Fact]
    public void Each_folder_uses_exactly_the_folders_that_are_listed_for_it()
    {
        var folders = Sources.Select(source => source.Folder).Where(folder => folder.Contains('.')).ToHashSet();
        var used = Sources
            .GroupBy(source => source.Folder)
            .Where(folder => !folder.Key.StartsWith("Cli", StringComparison.Ordinal))
            .SelectMany(folder =>
                folder.SelectMany(source => source.Uses(folders)).Select(other => $"{folder.Key} -> {other}")
            )
            .ToHashSet();
        var listed = File.ReadAllLines(Repo.PathOf("tests/HilSupervisor.Tests/folders.txt"))
            .Where(line => !line.StartsWith('#'))
            .Select(line => line.Split([' ', ':'], StringSplitOptions.RemoveEmptyEntries))
            .SelectMany(words => words.Skip(1).Select(other => $"{words[0]} -> {other}"))
            .ToHashSet();

        Assert.True(
            used.SetEquals(listed),
            $"Not listed: {string.Join(", ", used.Except(listed).Order())}\n"
                + $"Not used: {string.Join(", ", listed.Except(used).Order())}"
        );
    }

    [Fact]
    public void The_pwm_checker_takes_only_guesses_and_words_from_the_solver()
    {
        var taken = Sources
            .Where(source => source.Folder == "Synthesis.PwmCheck")
            .SelectMany(source => SolverName().Matches(source.Text).Select(match => match.Value))
            .Distinct();

        Assert.Equal(["PwmDesign.Corners", "PwmModel.SteadyState", "PwmModel.StepCuts"], taken.Order());
    }

    [Fact]
    public void Internal_types_are_in_their_folders_namespace() =>
        Assert.Empty(
            Sources
                .Where(source =>
                    source.Namespace is not null && !source.Text.Contains("\npublic ", StringComparison.Ordinal)
                )
                .Where(source => source.Namespace != source.Folder)
                .Select(source => source.Path)
        );

    [Fact]
    public void No_two_types_share_a_name()
    {
        var names = Assemblies
            .SelectMany(assembly => assembly.GetTypes())
            .Where(type =>
                !type.IsNested && type.Namespace?.StartsWith("HilSupervisor", StringComparison.Ordinal) == true
            )
            .CountBy(type => type.Name);

        Assert.Equal("", string.Join(", ", names.Where(name => name.Value > 1).Select(name => name.Key)));
    }

    [Fact]
    public void An_assembly_shows_its_internals_only_to_those_that_use_it()
    {
        var idle =
            from owner in Assemblies
            from grant in owner.GetCustomAttributes<InternalsVisibleToAttribute>()
            from friend in Assemblies
            where friend.GetName().Name == grant.AssemblyName
            where !friend.GetReferencedAssemblies().Any(used => used.Name == owner.GetName().Name)
            select $"{owner.GetName().Name} to {grant.AssemblyName}";

        Assert.Empty(idle);
    }

    [Fact]
    public void No_line_is_longer_than_120_columns()
    {
        var tooLong = FilesIn("src")
            .Concat(FilesIn("tests"))
            .SelectMany(path =>
                File.ReadLines(path)
                    .Index()
                    .Where(line => line.Item.Length > 120)
                    .Select(line => $"{path}:{line.Index + 1}")
            );

        Assert.Equal("", string.Join('\n', tooLong));
    }

    private static IEnumerable<string> FilesIn(string folder) =>
        Directory
            .GetFiles(Repo.PathOf(folder), "*.cs", SearchOption.AllDirectories)
            .Where(path => !path.Split(Path.DirectorySeparatorChar).Intersect(["bin", "obj"]).Any());

    [GeneratedRegex(@"\bPwm(Model|Sets|Proof|Design)\b(\.\w+)?")]
    private static partial Regex SolverName();

    [GeneratedRegex(@"^namespace HilSupervisor\.(.*);", RegexOptions.Multiline)]
    private static partial Regex NamespaceLine();

    private sealed class Source(string path)
    {
        public string Path => path;

        public string Text { get; } = File.ReadAllText(path);

        public string? Namespace => NamespaceLine().Match(Text) is { Success: true } line ? line.Groups[1].Value : null;

        public string Folder { get; } =
            System
                .IO.Path.GetRelativePath(Repo.PathOf("src"), System.IO.Path.GetDirectoryName(path)!)
                .Replace(System.IO.Path.DirectorySeparatorChar, '.')["HilSupervisor.".Length..];

        public IEnumerable<string> Uses(IEnumerable<string> folders) =>
            folders.Where(other =>
                other != Folder && Text.Contains($"using HilSupervisor.{other};", StringComparison.Ordinal)
            );
    }
}
