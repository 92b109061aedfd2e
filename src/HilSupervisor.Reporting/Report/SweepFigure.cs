using HilSupervisor.Core.Plants;
using HilSupervisor.Reporting.Drawing;
using HilSupervisor.Runtime;
using HilSupervisor.Runtime.Campaigns;
using OxyPlot;
using OxyPlot.Axes;

namespace HilSupervisor.Reporting.Report;

/// <summary>A scenario's entry steps and margins against each part that differs among its cases.</summary>
internal sealed class SweepFigure(List<CaseResult> cases)
{
    public const int MostMarks = 200;

    private static readonly Key Passed = new("as expected", Palette.Signal, Marker: MarkerType.Circle, Thickness: 1);
    private static readonly Key Failed = Key.Violation with { Text = "not as expected" };
    private static readonly Key Limit = new("limit", Palette.Ink, LineStyle.Dash, Thickness: 1.2);

    private readonly List<CaseResult> runs = cases.FindAll(result => result.Summary is not null);

    public string Name => cases[0].Case.Scenario.Name;

    public bool HasPlot => Parts.Any() && Measures().Any();

    private IEnumerable<ConverterPart> Parts =>
        runs.SelectMany(run => run.Parts)
            .GroupBy(drawn => drawn.Part)
            .Where(same => same.DistinctBy(drawn => drawn.Value).Count() > 1)
            .Select(same => same.Key);

    /// <summary>Loads and compiles the plotting library, on a picture that is thrown away.</summary>
    public static void WarmUp()
    {
        var figure = new Figure("", 400, 1);
        var across = Figure.AxisAround(AxisPosition.Bottom, "part", [0, 1]);
        var panel = figure.AddPanel("measure", 230, across, Figure.AxisAround(AxisPosition.Left, null, [0, 1]));
        panel.Series.Add(figure.Explain(Limit).Draw([new(0, 1), new(1, 1)]));
        panel.Series.Add(figure.Explain(Passed).Draw([new(0, 0), new(1, 1)]));
        _ = figure.ToInlineSvg("", forPhone: false);
    }

    public Figure Draw()
    {
        var measures = Measures().ToList();
        var figure = new Figure("", 1080.0 / Math.Max(2, measures.Count), measures.Count);
        foreach (var part in Parts)
        {
            measures.ForEach(measure => AddPanel(figure, part, measure));
        }

        return figure;
    }

    /// <summary>The scale and prefix that keep a part's labels short.</summary>
    private static (double Scale, string Prefix) PrefixFor(double size) =>
        size switch
        {
            < 1e-3 => (1e6, "µ"),
            < 1 => (1e3, "m"),
            _ => (1, ""),
        };

    private IEnumerable<Measure> Measures()
    {
        if (runs.Exists(run => run.Summary!.EntryStep is not null))
        {
            yield return new("entry step", run => run.EntryStep, runs[0].Case.Scenario.Expectation.MaxEntryStep);
        }

        foreach (var (axis, channel) in runs.MaxBy(run => run.Summary!.Margins.Count)?.Summary!.Margins.Index() ?? [])
        {
            // The target is the tighter of the two, so its margin tells more.
            var hasTarget = runs.Exists(run => run.Summary!.Margins.ElementAtOrDefault(axis)?.Target is not null);
            var unit = channel.Unit.Length > 0 ? $" ({channel.Unit})" : "";
            yield return new(
                $"{channel.Name} margin to {(hasTarget ? "target" : "safe set")}{unit}",
                run =>
                    run.Margins.ElementAtOrDefault(axis) is { } margin
                        ? (hasTarget ? margin.Target : margin.Safe)
                        : null,
                0
            );
        }
    }

    private void AddPanel(Figure figure, ConverterPart part, Measure measure)
    {
        double ValueOf(CaseResult run) => run.Parts.First(drawn => drawn.Part == part).Value;
        var (scale, prefix) = PrefixFor(runs.Max(ValueOf));
        var points = runs.Where(run => measure.Of(run.Summary!) is not null)
            .Select(run => (run.Outcome, Point: new DataPoint(scale * ValueOf(run), measure.Of(run.Summary!)!.Value)))
            .OrderBy(mark => mark.Point.Y)
            .ToList();
        var across = Figure.AxisAround(
            AxisPosition.Bottom,
            $"{part.Key.Replace('_', ' ')} ({prefix}{part.Unit.Symbol})",
            runs.Select(run => scale * ValueOf(run))
        );
        var up = Figure.AxisAround(
            AxisPosition.Left,
            null,
            [.. points.Select(mark => mark.Point.Y), measure.Limit ?? double.NaN]
        );
        var panel = figure.AddPanel(measure.Name, 230, across, up);
        if (measure.Limit is { } limit)
        {
            panel.Series.Add(figure.Explain(Limit).Draw([new(across.Minimum, limit), new(across.Maximum, limit)]));
        }

        foreach (var same in points.GroupBy(mark => mark.Outcome, mark => mark.Point).OrderBy(same => same.Key))
        {
            // Thinning in the order of the values keeps both extremes.
            var all = same.ToList();
            var stride = ((all.Count - 1) / MostMarks) + 1;
            var marks = figure
                .Explain(same.Key == Outcome.Passed ? Passed : Failed)
                .Draw(all.Where((_, index) => index % stride == 0 || index == all.Count - 1));
            marks.MarkerSize = 3;
            panel.Series.Add(marks);
        }
    }

    private sealed record Measure(string Name, Func<RunSummary, double?> Of, double? Limit);
}
