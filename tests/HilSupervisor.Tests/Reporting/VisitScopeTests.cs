using HilSupervisor.Core;
using HilSupervisor.Reporting.Drawing;
using HilSupervisor.Tests.Synthesis;
using PuppeteerSharp;

namespace HilSupervisor.Tests.Reporting;

[Collection(typeof(AgainstTheClock))]
public sealed class VisitScopeTests
{
    [Fact]
    public async Task Each_target_of_a_visit_is_drawn_at_its_levels()
    {
        var text = MemoryTests.Config(MemoryTests.ForEver, dwell: 3, delay: 0);
        var run = new ScriptedRun(HilConfig.Parse(text, "c.toml"), Controllers.FromToml(text));
        using var watchers = DashboardTests.Watch(run.Live, token: null, "rig");
        await using var browser = await Browser.StartAsync();
        for (var step = 0; step < 300; step++)
        {
            run.Add(step, [0.375]);
        }

        var tab = await browser.OpenAsync(watchers.DashboardUrl!);
        await Browser.WaitForTextAsync(tab, "measured", "0.375");

        // "Fit the target" spans them all, so their places between the outer two tell their levels.
        var lines = await DashedRowsAsync(tab);
        var levels = lines.Select(row => 0.8 - (0.6 * (row - lines[0]) / (lines[^1] - lines[0])));
        Assert.Equal([0.8, 0.6, 0.55, 0.45, 0.3, 0.2], levels, (wanted, drawn) => Math.Abs(wanted - drawn) < 0.005);
        Assert.Empty(browser.Errors);
    }

    /// <summary>The first row of pixels of each line in the target's colour, from the top.</summary>
    private static Task<int[]> DashedRowsAsync(IPage tab) =>
        tab.EvaluateFunctionAsync<int[]>(
            """
            (...rgb) => {
              const canvas = document.querySelector("#waves canvas");
              const isLine = y => {
                const { data } = canvas.getContext("2d").getImageData(0, y, canvas.width, 1);
                const matches = at => data[at + 3] > 128 && rgb.every((part, k) => Math.abs(data[at + k] - part) < 40);
                return data.filter((_, at) => at % 4 === 0 && matches(at)).length > canvas.width / 3;
              };
              return [...Array(canvas.height).keys()].filter(y => isLine(y) && !isLine(y - 1));
            }
            """,
            (int)Palette.Target.R,
            (int)Palette.Target.G,
            (int)Palette.Target.B
        );
}
