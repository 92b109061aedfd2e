using HilSupervisor.Reporting.Responses;
using HilSupervisor.Tests.Synthesis;

namespace HilSupervisor.Tests.Reporting;

/// <summary>The pages and pictures of plants given by equations, and of a tour with a dwell.</summary>
public sealed class EquationPagesTests : IDisposable
{
    private readonly Scratch folder = new();

    [Theory]
    [InlineData("vehicle", "speed * tan(steer)", "exactly its model")]
    [InlineData("boost-saturating", "8.5, ±2% at any time", "tolerances (source 1%, power 2%)")]
    public void A_shipped_example_is_run_reported_and_exported(string name, string condition, string assumption)
    {
        Controllers.For(name).Save(folder.PathOf("c.hilc"));
        Run(Repo.Config(name));

        Assert.Contains(assumption, Written("r.html", "report", "r"));
        Assert.Contains(condition, Written("d.html", "datasheet", "c.hilc", "r"));
        Assert.Contains("recorded run", Written("p.svg", "plot", "r"));
        var states = File.ReadLines(Path("c.scs", "export", "c.hilc", "--format", "scots"));
        Assert.Equal(Controllers.For(name).Table.Winning, states.SkipWhile(line => line != "#MATRIX:DATA").Count() - 3);
    }

    [Fact]
    public void The_datasheet_simulates_each_corner_of_the_parameters()
    {
        var controller = Controllers.For("boost-saturating");
        var corners = ParameterCorners
            .Of(controller.Problem, new Random(1))
            .Select(plant => plant.Equations!.Parameters)
            .Select(parameters => (Math.Round(parameters[0].Value, 9), Math.Round(parameters[5].Value, 9)));
        var runs = new ModelRuns(controller, steps: null, TestContext.Current.CancellationToken);

        Assert.Equal([(11.88, 8.33), (12.12, 8.33), (11.88, 8.67), (12.12, 8.67)], corners);
        Assert.Equal((5 * 32, 0), (runs.Count, runs.Stranded));
    }

    [Fact]
    public void A_tour_has_a_map_for_each_leg_and_a_datasheet_with_its_dwell_and_measured_time()
    {
        var config = folder.Write("c.toml", MemoryTests.Config(MemoryTests.ForEver, dwell: 3, delay: 0));
        Hil.Run(folder, "synth", config, "-o", "c.hilc").Expect(0);
        Run(config);

        var first = Written("1.svg", "plot", "c.hilc");
        var second = Written("2.svg", "plot", "c.hilc", "--leg", "2");
        Assert.Contains("(leg 1; free to switch)", first);
        Assert.NotEqual(first, second.Replace("leg 2", "leg 1"));
        Assert.Contains("from 1 to 3", Hil.Run(folder, "plot", "c.hilc", "--leg", "4", "-o", "4.svg").Expect(2).Error);
        Assert.Contains("at least 3 periods", Written("d.html", "datasheet", "c.hilc"));
        var printed = Hil.Run(folder, "datasheet", "c.hilc", "r").Expect(0).Output.Split('\n');
        Assert.Matches(@"\d+ ms\s*$", Assert.Single(printed, line => line.Contains("first target")));
    }

    public void Dispose() => folder.Dispose();

    private void Run(string config) =>
        Hil.Run(folder, "run", config, "--controller", "c.hilc", "--lockstep", "--steps", "300", "--out", "r")
            .Expect(0);

    private string Path(string output, params string[] command)
    {
        Hil.Run(folder, [.. command, "-o", output]).Expect(0);
        return folder.PathOf(output);
    }

    private string Written(string output, params string[] command) =>
        System.Net.WebUtility.HtmlDecode(File.ReadAllText(Path(output, command)));
}
