using HilSupervisor.Core;
using OxyPlot;
using OxyPlot.Axes;

namespace HilSupervisor.Reporting.Drawing;

/// <summary>Panels one above the other on one time axis, in seconds.</summary>
internal sealed class TimeStack(Figure figure, double start, double end)
{
    private const double AxisRoom = 44;

    private static readonly Key SafeLimit = Key.Safe with { Text = "safe limit", Thickness = 1.5 };
    private static readonly Key TargetLimit = Key.Target with { Thickness = 1.5 };

    private bool isFirst = true;

    public string? Heading { get; init; }

    public string TimeName { get; init; } = "time";

    /// <summary>With this, the steps are counted along the top.</summary>
    public double? Period { get; init; }

    public double Start => start;

    public double End => end;

    /// <summary>The goal's limits on one state, each with its style.</summary>
    public static (Key Key, double Level)[] LimitsOf(Goal goal, int axis)
    {
        (Key, double)[] Pair(Key key, Box box) => [(key, box.Lower[axis]), (key, box.Upper[axis])];
        return
        [
            .. Pair(SafeLimit, goal.Safe.Bounds),
            .. goal.AllTargets.SelectMany(target => Pair(TargetLimit, target)),
        ];
    }

    /// <param name="isLast">Whether the time axis is labelled below it.</param>
    public PlotModel Add(Axis vertical, double height, bool isLast)
    {
        // Without a little room, the frame would hide the first and the last column.
        var room = 0.005 * (end - start);
        var scale = end < 2 ? 1000 : 1;
        var time = Figure.Axis(
            AxisPosition.Bottom,
            $"{TimeName} ({(scale == 1 ? "s" : "ms")})",
            start - room,
            end + room
        );
        time.LabelFormatter = value => Labels.Number(Math.Abs(value) < 1e-6 * room ? 0 : scale * value, 8);
        time.IsAxisVisible = isLast;

        var hasSteps = isFirst && Period is not null;
        var above = hasSteps ? AxisRoom : 0;
        var below = isLast ? AxisRoom : 0;
        var total = height + above + below + (isFirst && Heading is not null ? 28 : 0);
        var panel = isFirst
            ? figure.AddPanel(Heading, total, time, vertical)
            : figure.AddBelow(null, total, time, vertical);
        panel.PlotMargins = new OxyThickness(62, above, 12, below);
        if (hasSteps)
        {
            var steps = Figure.Axis(
                AxisPosition.Top,
                "step",
                time.Minimum / Period!.Value,
                time.Maximum / Period.Value
            );
            steps.MinimumMajorStep = 1;
            steps.IntervalLength = 85;
            steps.LabelFormatter = step => Labels.Count((long)Math.Round(step));
            panel.Axes.Add(steps);
        }

        isFirst = false;
        return panel;
    }

    /// <summary>Draws those of the limits that the panel's vertical axis reaches.</summary>
    public void DrawLimits(PlotModel panel, IEnumerable<(Key Key, double Level)> limits)
    {
        var vertical = panel.Axes[1];
        foreach (
            var (key, level) in limits.Where(one => one.Level >= vertical.Minimum && one.Level <= vertical.Maximum)
        )
        {
            panel.Series.Add(figure.Explain(key).Draw([new(start, level), new(end, level)]));
        }
    }

    /// <summary>Lays a bitmap under the whole of a panel.</summary>
    public void Underlay(PlotModel panel, Bitmap bitmap) =>
        panel.Annotations.Add(
            new BitmapLayer(bitmap, new(start, panel.Axes[1].Minimum), new(end, panel.Axes[1].Maximum))
        );
}
