using HilSupervisor.Core;
using HilSupervisor.Core.Controllers;
using HilSupervisor.Core.Text;
using HilSupervisor.Reporting.Drawing;
using OxyPlot;
using OxyPlot.Axes;

namespace HilSupervisor.Reporting.Plots;

/// <summary>
/// The figures of Girard's paper: a controller's allowed modes or its entry times, beside the bound on the best
/// possible one.
/// </summary>
/// <param name="Plane">The slice to draw, which is widened to hold the trails and the bound.</param>
/// <param name="Controller">Null draws the sets and trails alone, as for an excitation run.</param>
internal sealed record ControllerPlot(Plane Plane, Controller? Controller)
{
    private static readonly Key Elsewhere = new(
        "steps decided on another map",
        OxyColor.FromAColor(80, Palette.Ink),
        LineStyle.Solid,
        Thickness: 0.7
    );

    public string Title { get; init; } = "";

    public bool EntryTimes { get; init; }

    public bool ShowBound { get; init; } = true;

    /// <summary>The one pending mode to draw; null for a panel each.</summary>
    public int? Pending { get; init; }

    /// <summary>For a visit goal, the target that is next.</summary>
    public int Leg { get; init; } = 1;

    public IReadOnlyList<Trail> Trails { get; init; } = [];

    private MapChoice[] Maps => MapChoice.For(Controller, Pending, Leg);

    private bool HasBound => ShowBound && Controller?.BoundTable is not null;

    public Figure Draw(double detail, CancellationToken cancel)
    {
        var view = View();
        var panels = Panels()
            .Select(panel =>
                (panel.Heading, Map: new AnswerMap(view, (int)(640 * detail), panel.Ask ?? (_ => default), cancel))
            )
            .ToList();
        var figure = new Figure(
            string.Join(", at ", new[] { Title, view.Description }.Where(part => part.Length > 0)),
            panels.Count == 1 ? 640 : 540,
            columns: 2
        );
        var colours =
            EntryTimes || Maps[0].Ask is null ? null : new ModeColours(view.Problem, panels.Select(panel => panel.Map));
        var slowest = EntryTimes ? Math.Max(1, panels.Max(panel => panel.Map.MostSteps)) : 0;
        Array.ForEach(colours?.Legend ?? (EntryTimes ? [new Key("no entry", OxyColors.White)] : []), key =>
            figure.Explain(key)
        );

        foreach (var (index, (heading, map)) in panels.Index())
        {
            var panel = figure.AddPanel(
                heading,
                480,
                Figure.Axis(AxisPosition.Bottom, view.XLabel, view.Lower.X, view.Upper.X),
                Figure.Axis(AxisPosition.Left, view.YLabel, view.Lower.Y, view.Upper.Y)
            );
            panel.Annotations.Add(
                new BitmapLayer(colours?.Paint(map) ?? PaintSteps(map, slowest), view.Lower, view.Upper)
            );
            if (view.Outline(Controller?.Guarantee?.Held) is { Length: > 0 } held)
            {
                panel.Annotations.Add(figure.Explain(Key.Proved with { Text = "proved band" }).Fill(held));
            }

            if (EntryTimes)
            {
                panel.Axes.Add(
                    new LinearColorAxis
                    {
                        Position = AxisPosition.Right,
                        Palette = Palette.Amounts,
                        Minimum = 0,
                        Maximum = slowest,
                        MinimumMajorStep = 1,
                        MinorTickSize = 0,
                        Title = StepsLabel(),
                    }
                );
            }

            DrawSets(figure, panel, view);
            foreach (var trail in index < Maps.Length ? Trails : [])
            {
                DrawTrail(figure, panel, trail, index);
            }
        }

        return figure;
    }

    private static Bitmap PaintSteps(AnswerMap map, int slowest)
    {
        var colours = Palette.Amounts.Colors;
        return map.Paint(answer =>
            slowest > 0 && answer.Steps is { } steps
                ? colours[Math.Min(colours.Count - 1, steps * colours.Count / slowest)]
                : OxyColors.White
        );
    }

    private static void DrawSets(Figure figure, PlotModel panel, Plane view)
    {
        var goal = view.Problem.Goal;
        foreach (
            var (key, box) in goal
                .Safe.Holes.Prepend(goal.Safe.Bounds)
                .Select(box => (Key.Safe, (Box?)box))
                .Concat(goal.AllTargets.Select(box => (Key.Target, (Box?)box)))
        )
        {
            if (view.Outline(box) is { Length: > 0 } outline)
            {
                panel.Series.Add(figure.Explain(key).Draw(outline));
            }
        }

        foreach (var corners in goal.Safe.Holes.Select(view.Outline).Where(outline => outline.Length > 0))
        {
            panel.Series.Add(
                figure.Explain(Key.Hole).Draw([corners[0], corners[2], DataPoint.Undefined, corners[1], corners[3]])
            );
        }
    }

    private void DrawTrail(Figure figure, PlotModel panel, Trail trail, int map)
    {
        void Draw(Key key, IEnumerable<DataPoint> points) => panel.Series.Add(figure.Explain(key).Draw(points));
        var name = Plane.Description.Length > 0 ? $"{trail.Name}, projected" : trail.Name;
        name += trail.HasDots ? " (later samples as dots)" : "";
        if (Maps[map].Pending is not null)
        {
            Draw(Elsewhere, trail.WholeLine);
        }

        // A line cannot show a sample whose neighbours are both on another map.
        var own = figure.Explain(new Key(name, Palette.Ink, LineStyle.Solid, Thickness: 0.9)).Draw(trail.LineOn(map));
        own.MarkerType = Maps[map].Pending is null ? MarkerType.None : MarkerType.Circle;
        own.MarkerSize = 1.2;
        own.MarkerFill = Palette.Ink;
        panel.Series.Add(own);
        Draw(new Key("first sample", Palette.Ink, Marker: MarkerType.Circle), trail.FirstSampleOn(map));
        if (trail.HasDots)
        {
            panel.Annotations.Add(trail.DotsOn(map, Palette.Ink));
        }

        if (trail.ViolationsOn(map) is { Length: > 0 } violations)
        {
            Draw(Key.Violation, violations);
        }
    }

    private string StepsLabel() => $"steps of {Quantity.Format(Plane.Problem.PeriodSeconds, Unit.Second)}";

    /// <summary>The bound's domain reaches two epsilons beyond the safe set.</summary>
    private Plane View()
    {
        var view = Trails.Aggregate(Plane, (wider, trail) => trail.Widen(wider));
        if (HasBound)
        {
            var reach = Plane.Problem.Goal.Safe.Bounds.Grow(axis =>
                2 * SynthesisOptions.OnAxis(Controller!.Options.Epsilon, axis)
            );
            view = view.Include(view.Project(reach.Lower.AsSpan(), 0)).Include(view.Project(reach.Upper.AsSpan(), 0));
        }

        return view.Grow(0.03);
    }

    private IEnumerable<(string? Heading, Func<double[], Allowance>? Ask)> Panels()
    {
        var what = EntryTimes ? "Guaranteed entry time" : "Allowed modes";
        foreach (var map in Maps)
        {
            var heading = map.Condition.Length == 0 ? what : $"{what} ({map.Condition})";
            yield return (map.Ask is null ? null : heading, map.Ask);
        }

        if (HasBound)
        {
            yield return (BoundHeading(), Bound);
        }
    }

    private Allowance Bound(double[] state)
    {
        var (modes, steps) = Controller!.LookupBound(state)!.Value;
        return new(InputSet.Of(modes), steps);
    }

    private string BoundHeading()
    {
        if (EntryTimes)
        {
            return "Lower bound: no controller enters sooner";
        }

        return Plane.Problem.Goal.Kind == GoalKind.Safety
            ? "Upper bound: no safety controller allows more"
            : "Bound: the controller of the expanded problem";
    }
}
