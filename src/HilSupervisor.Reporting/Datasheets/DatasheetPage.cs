using HilSupervisor.Core;
using HilSupervisor.Core.Text;
using HilSupervisor.Reporting.Drawing;
using HilSupervisor.Reporting.Plots;
using HilSupervisor.Reporting.Report;
using HilSupervisor.Runtime;

namespace HilSupervisor.Reporting.Datasheets;

/// <summary>A datasheet as a page, which prints on one sheet.</summary>
internal sealed class DatasheetPage(Datasheet sheet)
{
    private readonly Html page = new($"{sheet.Name}: datasheet", "datasheet");
    private readonly Problem problem = sheet.Problem;

    public static string Of(Datasheet sheet) => new DatasheetPage(sheet).Write();

    private string Write()
    {
        page.Add($"<header><h1>{sheet.Name}</h1><p>{OperatingConditions.Subject(problem)}.</p></header>");
        WriteCharacteristics();

        var figure = new Figure("", sheet.Model.Step is null ? 1000 : 530, columns: 2);
        var drawn = sheet.Runs.Take(Palette.Runs.Length - 1).ToList();
        var plot = new ResponsePlot(sheet.Controller, sheet.Model, drawn)
        {
            ShowsDuty = false,
            PanelHeight = problem.Plant.Converter is null ? 320.0 / problem.Plant.Dimension : 200,
        };
        plot.AddStartUp(figure);
        if (sheet.Model.Step is not null)
        {
            plot.AddStep(figure);
        }

        page.Section("Runs inside the proved bounds").Figure(figure);
        page.Section("Conditions").Facts(OperatingConditions.Of(problem));
        page.Section("What the columns rest on").Facts(Sources());
        return page.ToString();
    }

    private void WriteCharacteristics()
    {
        var rows = sheet.Characteristics();
        var columns = sheet.Runs.Length > 0 ? 5 : 4;
        string[] headings = ["Characteristic", "Conditions", "Proved", "Worst simulated", "Measured"];
        page.Section("Characteristics");
        page.Cards(
            headings[..columns],
            rows.Select(row =>
            {
                string[] cells =
                [
                    row.Name + (row.IsExceeded ? " (exceeded)" : ""),
                    row.Conditions,
                    row.Proved.Describe(row.Unit, outward: true),
                    row.Simulated.Describe(row.Unit, outward: false),
                    row.Measured.Describe(row.Unit, outward: false),
                ];
                return new TableRow(row.IsExceeded ? Look.Bad : Look.Plain, cells[..columns]);
            })
        );
        if (rows.Exists(row => row.IsExceeded) || sheet.Model.Stranded > 0)
        {
            page.Add(
                $"<p class=\"alarm\">A run went beyond what was proved. If it was measured, its rig was outside the "
                    + $"conditions: see its report. If it was simulated, check the controller with hil verify.</p>"
            );
        }
    }

    private IEnumerable<(string, string)> Sources()
    {
        var when = problem.HoldsBetweenSamples ? "at and between the samples" : "at the samples";
        var what = problem.Plant.Converter is null ? "state" : "inductor current and capacitor voltage";
        yield return ("Proved", $"For the model's true {what}, {when}, under all of the conditions. {Stalls()}");

        var parts = problem.Plant switch
        {
            { Converter: not null } => "with the parts at each corner",
            _ when problem.Tolerances.Parameters.Any(share => share > 0) =>
                "with the parameters at corners of their tolerances, no disturbance",
            _ => "with no disturbance",
        };
        var where = problem.Pwm is null ? ", at the samples only" : ", ripple included";
        yield return (
            "Worst simulated",
            $"Of {Labels.Count(sheet.Model.Count, "run")} {parts}, "
                + $"and extreme or random sensor errors and choices{where}."
        );

        var names = Labels.Folders([.. sheet.Runs.Select(run => run.Record.Folder)]);
        var runs = sheet
            .Runs.Select(run => run.Record.Summary)
            .Select(
                (run, index) => $"{names[index]} ({run.Link}, {Labels.Count(run.Steps, "step")}, {run.Verdict.Name()})"
            );
        if (sheet.Runs.Length > 0)
        {
            yield return (
                "Measured",
                $"The worst readings of {string.Join("; ", runs)}. They include the sensor error."
            );
        }

        yield return ("Controller", $"SHA-256 {sheet.Controller.Hash}");
    }

    private string Stalls()
    {
        if (sheet.Controller.Guarantee is not { } proof)
        {
            return "Every command must come in time, and steps beyond the tolerances are not covered.";
        }

        return proof.StallSteps switch
        {
            null => "Commands may be late for any length of time; times count only the periods in which they are not.",
            0 => "Every command must come in time.",
            { } most =>
                $"Commands may be late for up to {Labels.Amount(most * problem.PeriodSeconds, Unit.Second)} in a row; "
                    + "times count only the periods in which they are not.",
        };
    }
}
