using System.Text.Json;
using HilSupervisor.Core;
using HilSupervisor.Core.Config;
using HilSupervisor.Reporting.Drawing;
using HilSupervisor.Reporting.Live;
using HilSupervisor.Reporting.Plots;
using OxyPlot;

namespace HilSupervisor.Reporting.Dashboard;

/// <summary>What the dashboard's page is sent once. Pages/types.d.ts has the same shape.</summary>
internal static class DashboardSetup
{
    private const int MapPixels = 400;
    private const int PlaneSamples = 300;

    public static byte[] Of(RunFeed feed, bool canStep, CancellationToken cancel) =>
        LiveJson.Object(json =>
        {
            var plant = feed.Problem.Plant;
            var goal = feed.Problem.Goal;
            json.WriteString("rig", feed.Rig);
            json.WriteString("started", feed.Latest.Summary.Started);
            json.WriteNumber("period_s", feed.Problem.PeriodSeconds);
            json.WriteBoolean("can_step", canStep);
            json.WriteBoolean("has_holes", !goal.Safe.Holes.IsEmpty);
            json.WriteObjects("states", Enumerable.Range(0, plant.Dimension), axis =>
            {
                void Band(string? name, Box? box) =>
                    json.WriteArray(name, box is null ? [] : [box.Lower[axis], box.Upper[axis]]);
                json.WriteString("name", Labels.Plain(plant.States[axis]));
                json.WriteString("label", Labels.Axis(plant, axis));
                json.WriteString("unit", Labels.UnitOf(plant, axis).Symbol);
                Band("safe", goal.Safe.Bounds);
                Band("target", goal.Target);
                json.WriteArray("visits", goal.Targets, target => Band(null, target));
                Band("held", feed.Live.Setup.Controller?.Guarantee?.Held);
            });

            json.WriteStartObject("input");
            json.WriteString("kind", Choice.NameOf(feed.Scale.Kind));
            json.WriteString("label", feed.Scale.Label);
            json.WriteNumber("least", feed.Scale.Least);
            json.WriteNumber("most", feed.Scale.Most);
            json.WriteFinite("carrier_hz", feed.Problem.Pwm?.Frequency);
            json.WriteEndObject();
            WritePlane(json, feed.Problem, feed.Live.Setup.Controller, cancel);
        });

    private static void WritePlane(
        Utf8JsonWriter json,
        Problem problem,
        Controller? controller,
        CancellationToken cancel
    )
    {
        var plane = Plane.Of(problem, PlaneSamples).Grow(0.06);
        void Corners(string? name, DataPoint lower, DataPoint upper) =>
            json.WriteArray(name, [lower.X, lower.Y, upper.X, upper.Y]);
        void Boxes(string name, IEnumerable<Box?> boxes) =>
            json.WriteArray(name, boxes.Select(plane.Outline).Where(outline => outline.Length > 0), outline =>
                Corners(null, outline[0], outline[2])
            );

        json.WriteStartObject("plane");
        json.WriteString("x_label", plane.XLabel);
        json.WriteString("y_label", plane.Y is null ? "steps ago" : plane.YLabel);
        json.WriteString("note", plane.Description);
        Corners("extent", plane.Lower, plane.Upper);
        Boxes("safe", problem.Goal.Safe.Holes.Prepend(problem.Goal.Safe.Bounds));
        Boxes("target", problem.Goal.AllTargets);
        Boxes("held", [controller?.Guarantee?.Held]);
        WriteMaps(json, plane, MapChoice.For(controller), cancel);
        json.WriteEndObject();
    }

    private static void WriteMaps(Utf8JsonWriter json, Plane plane, MapChoice[] choices, CancellationToken cancel)
    {
        var maps = Array.ConvertAll(choices, choice =>
            choice.Ask is null ? null : new AnswerMap(plane, MapPixels, choice.Ask, cancel)
        );
        var colours = maps[0] is null ? null : new ModeColours(plane.Problem, maps!);
        json.WriteObjects("maps", choices.Zip(maps), pair =>
        {
            var png = pair.Second is null ? null : colours!.Paint(pair.Second).ToPng();
            json.WriteFinite("pending", pair.First.Pending);
            json.WriteString("title", pair.First.Condition);
            json.WriteString("image", png is null ? null : $"data:image/png;base64,{Convert.ToBase64String(png)}");
        });
        json.WriteArray("legend", colours?.Legend ?? [], key =>
            json.WriteArray(null, [key.Text, Palette.Css(key.Colour)], json.WriteStringValue)
        );
    }
}
