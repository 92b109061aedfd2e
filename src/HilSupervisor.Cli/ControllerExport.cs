using System.Text;
using HilSupervisor.Core;
using HilSupervisor.Core.OnDevice;
using HilSupervisor.Core.Text;
using HilSupervisor.Synthesis;
using HilSupervisor.Synthesis.Export;
using HilSupervisor.Synthesis.Verification;

namespace HilSupervisor.Cli;

/// <summary>
/// The controller formats of <c>hil export</c>. Nothing is written unless the checker has proved what it holds.
/// </summary>
internal static class ControllerExport
{
    public static readonly string[] Formats = ["c", "scots", "dtcontrol"];

    public static void Run(string file, string format, string output, bool force, CancellationToken interrupted)
    {
        var controller = Controller.Load(file);
        var scots = format == "scots";
        if (format == "c")
        {
            foreach (var name in CExport.Files)
            {
                OutputFile.Check(Path.Combine(output, name), FileKind.GeneratedC, force, file);
            }
        }
        else if (controller.Problem.Pwm is not null)
        {
            throw new InputException(
                $"{file} is a PWM controller, which has thresholds and no grid of cells for --format {format}. "
                    + "Use --format c, or 'hil query' for its levels at states of your choice."
            );
        }
        else
        {
            OutputFile.Check(output, scots ? FileKind.Scots : FileKind.DtControl, force, file);
        }

        var lines = Terminal.Progress(progress =>
            format == "c"
                ? WriteC(controller, file, output, new Job(progress, interrupted))
                : WriteCells(controller, file, output, scots, new Job(progress, interrupted))
        );
        OutputFile.Announce(output, string.Join('\n', lines));
    }

    private static List<string> WriteC(Controller controller, string file, string folder, Job job)
    {
        job.Progress?.Report("Compressing and checking the table");
        var table = DeviceTable.From(controller, job.Cancellation);
        Prove(controller, file, job);
        CExport.Write(table, controller, folder, job.Cancellation);
        List<string> lines =
        [
            $"Wrote hil_table.h, .c and hil_filter.c to {folder}: {table.Bytes:N0} bytes of table, "
                + $"hash {table.Hash:X8}.",
            $"Every entry is an allowed {controller.Problem.Inputs.Noun}, and the proof covers the ADC's rounding.",
        ];
        if (controller.Problem.Sensor.Adc is null)
        {
            lines.Add(
                $"The config has no ADC calibration, so the table expects the {table.Adc.Bits}-bit one in hil_table.h. "
                    + "Set sensor.bits, gain and offset for your board."
            );
        }

        return lines;
    }

    private static List<string> WriteCells(Controller controller, string file, string output, bool scots, Job job)
    {
        var cells = CellController.From(controller, job);
        Prove(cells, file, job);
        Action<Controller, TextWriter, CancellationToken> write = scots
            ? PeerFormats.WriteScots
            : PeerFormats.WriteDtControl;
        AtomicFile.Write(output, stream =>
        {
            using var text = new StreamWriter(stream, new UTF8Encoding(false), 1 << 16, leaveOpen: true);
            write(cells, text, job.Cancellation);
        });
        List<string> lines = [$"Wrote {cells.Table.Winning:N0} states to {output}."];
        if (cells != controller)
        {
            lines.Add(
                "The controller was rounded to cells and proved again; "
                    + $"it now serves {100 * Coverage.Of(cells).Safe:F1}% of the safe set."
            );
        }

        var layout = new PeerTable(cells);
        if (layout.FurtherStates is [_, ..] further)
        {
            lines.Add($"The last {(further.Length == 1 ? "state is" : "states are")} {string.Join(", ", further)}.");
        }

        if (layout.IsVisit)
        {
            lines.Add("The inputs are the mode and the next sample's leg.");
        }

        if (scots && !PeerFormats.SurvivesDtControl(cells))
        {
            lines.Add("These cells are too small for dtControl's ten decimals. Give it --format dtcontrol.");
        }

        return lines;
    }

    private static void Prove(Controller controller, string file, Job job)
    {
        if (ProofChecker.Check(controller, job.Progress, job.Cancellation) is { } failure)
        {
            throw new NoControllerException(
                $"{file} is not exported, because its proof fails on {failure.Property}. "
                    + $"'hil verify {file}' shows the counterexample."
            );
        }
    }
}
