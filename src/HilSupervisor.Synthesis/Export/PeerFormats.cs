using System.Globalization;
using HilSupervisor.Core;
using HilSupervisor.Core.Controllers;

namespace HilSupervisor.Synthesis.Export;

/// <summary>Writes a <see cref="PeerTable"/> for other tools.</summary>
internal static class PeerFormats
{
    /// <summary>
    /// dtControl rounds a SCOTS grid's corners to ten decimals and then truncates the number of cells between them,
    /// which loses the last one. SCOTS rounds the corners inward, so this share of a cell changes nothing for it.
    /// </summary>
    private const double Overhang = 0.1;

    /// <summary>Whether dtControl's rounding of a SCOTS file moves every cell by less than the overhang.</summary>
    public static bool SurvivesDtControl(Controller cells)
    {
        var grid = cells.Table.Grid;
        return grid.Counts.Zip(grid.Pitch, (count, pitch) => (count + 2) * 0.5e-10 / pitch).Max() < Overhang;
    }

    /// <summary>A SCOTS v0.2 static controller. </summary>
    public static void WriteScots(Controller cells, TextWriter text, CancellationToken cancellation)
    {
        var table = new PeerTable(cells);
        var grid = table.States;
        text.Write("#SCOTS:v0.2\n#TYPE:STATICCONTROLLER\n#SCOTS:STATE_SPACE\n");
        WriteScotsGrid(grid, Overhang, text);
        text.Write("#SCOTS:INPUT_SPACE\n");
        WriteScotsGrid(table.Inputs, 0, text);

        // dtControl reads these files too, and counts on the line of text before the matrix.
        text.Write(
            string.Create(
                CultureInfo.InvariantCulture,
                $"#TYPE:WINNINGDOMAIN\n#SCOTS:each row is a state, then its allowed inputs\n#MATRIX:DATA\n"
                    + $"#BEGIN:{grid.Size} {table.Inputs.Size}\n"
            )
        );
        foreach (var (state, allowed) in table.Domain(cancellation))
        {
            text.Write(FormattableString.Invariant($"{state} {string.Join(' ', allowed)}\n"));
        }

        text.Write("#END\n");
    }

    /// <summary>dtControl's CSV: a row of cell centre and input for each allowed input.</summary>
    public static void WriteDtControl(Controller cells, TextWriter text, CancellationToken cancellation)
    {
        var table = new PeerTable(cells);
        var centreOf = Printer(table.States);
        string[] inputs = [.. Enumerable.Range(0, table.Inputs.Size).Select(Printer(table.Inputs))];
        text.Write(
            FormattableString.Invariant($"#PERMISSIVE\n#BEGIN {table.States.Dimension} {table.Inputs.Dimension}\n")
        );
        foreach (var (state, allowed) in table.Domain(cancellation))
        {
            var centre = centreOf(state);
            Array.ForEach(allowed, input => text.Write($"{centre},{inputs[input]}\n"));
        }
    }

    /// <summary>Gives the coordinates of a point, separated by commas.</summary>
    private static Func<int, string> Printer(Grid grid)
    {
        string[] Labels(int count, int axis) =>
            [
                .. Enumerable
                    .Range(0, count)
                    .Select(index => grid.Coordinate(axis, index).ToString("G12", CultureInfo.InvariantCulture)),
            ];
        string[][] labels = [.. grid.Counts.Select(Labels)];
        return point => string.Join(',', labels.Select((label, axis) => label[grid.IndexOn(axis, point)]));
    }

    private static void WriteScotsGrid(Grid grid, double overhang, TextWriter text)
    {
        void Vector(string name, IEnumerable<double> values) =>
            text.Write(
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"#VECTOR:{name}\n#BEGIN:{grid.Dimension}\n"
                        + $"{string.Concat(values.Select(value => FormattableString.Invariant($"{value:R}\n")))}#END\n"
                )
            );

        text.Write(FormattableString.Invariant($"#TYPE:UNIFORMGRID\n#MEMBER:DIM\n{grid.Dimension}\n"));
        Vector("ETA", grid.Pitch);
        Vector("LOWER_LEFT", grid.First);
        Vector(
            "UPPER_RIGHT",
            grid.Counts.Select((count, axis) => grid.Coordinate(axis, count - 1) + (overhang * grid.Pitch[axis]))
        );
    }
}
