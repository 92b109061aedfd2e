using HilSupervisor.Core.Controllers;
using HilSupervisor.Core.Plants;

namespace HilSupervisor.Core.OnDevice;

/// <summary>
/// A robust controller as a function of ADC counts. Neighbouring counts that fall in one cell form one class.
/// </summary>
internal sealed class CountMap
{
    private const double MostEntries = 1 << 27;

    public CountMap(Controller controller, Adc adc, CancellationToken cancellation)
    {
        var problem = controller.Problem;
        Controller = controller;
        Adc = adc;
        Codes = new ModeCodes(problem.Plant.ModeCount, hasEntry: problem.Goal.Kind == GoalKind.Visit);
        var grid = controller.Table.Grid;

        // A sensor across the load mixes the channels, so there every count is a class of its own.
        Starts =
        [
            .. Enumerable
                .Range(0, grid.Dimension)
                .Select(axis =>
                    Enumerable
                        .Range(0, adc.FullScale + 1)
                        .Where(count =>
                            count == 0
                            || problem.Sensor.MeasuresOutputVoltage
                            || grid.CellOn(axis, adc.Reading(axis, count))
                                != grid.CellOn(axis, adc.Reading(axis, count - 1))
                        )
                        .ToArray()
                ),
        ];
        var diagrams = Diagram.PreviousModes(problem) * Diagram.LayersOf(problem);
        if (Starts.Aggregate((double)diagrams, (product, starts) => product * starts.Length) > MostEntries)
        {
            throw new InputException(
                $"A device table is checked entry by entry, and this one would have more than {MostEntries:N0}. "
                    + "Use a coarser pitch or fewer ADC bits."
            );
        }

        Classes = new Grid(grid.First, grid.Pitch, Array.ConvertAll(Starts, starts => starts.Length));
        Modes = [.. Enumerable.Range(0, diagrams).Select(_ => new uint[Classes.Size])];
        ForEachClass(last: false, (diagram, index, _, code) => Modes[diagram][index] = code, cancellation);
    }

    private delegate void Visit(int diagram, int index, ReadOnlySpan<ushort> counts, uint code);

    public Controller Controller { get; }

    public Adc Adc { get; }

    /// <summary>Per channel, the first count of each class.</summary>
    public int[][] Starts { get; }

    /// <summary>Numbers the tuples of classes.</summary>
    public Grid Classes { get; }

    public ModeCodes Codes { get; }

    /// <summary>Per diagram and tuple of classes, the code of the allowed modes.</summary>
    public uint[][] Modes { get; }

    /// <summary>
    /// Asks the table and the controller at both extreme corners of every class. The table must choose an allowed mode,
    /// or none where there is none; with <paramref name="sets"/>, it must name exactly the allowed ones.
    /// </summary>
    public void Audit(Diagram table, uint[]? sets, CancellationToken cancellation)
    {
        var layers = table.Layers;
        string? wrong = null;
        void Check(int diagram, int index, ReadOnlySpan<ushort> counts, uint code)
        {
            var allowed = Codes.Decode(code);
            var choice = table.Lookup(counts, (diagram / layers) + 1, (diagram % layers) + 1);
            var otherwise = Codes.IsEntry(code) ? table.Entered : 0;
            var chosenWell = allowed.IsEmpty ? choice == otherwise : allowed.Contains(choice);
            if (sets is null ? !chosenWell : sets[choice] != code)
            {
                wrong ??=
                    $"The device table answers {choice} at counts ({string.Join(", ", counts.ToArray())}), "
                    + $"where the controller allows {allowed}.";
            }
        }

        ForEachClass(last: false, Check, cancellation);
        ForEachClass(last: true, Check, cancellation);
        if (wrong is not null)
        {
            throw new InvalidOperationException(wrong);
        }
    }

    private uint CodeOf(Decision decision) =>
        Controller.Problem.Goal.Kind switch
        {
            // Once a plain reach goal is met every mode is allowed, and the only sensible one is the safe mode.
            GoalKind.Reach when decision.Steps == 0 => Codes.Encode(ModeSet.Only(Controller.Problem.Plant.SafeMode)),
            GoalKind.Visit when decision.Steps == 0 => ModeCodes.Entry,
            _ => Codes.Encode(decision.Modes),
        };

    private void ForEachClass(bool last, Visit visit, CancellationToken cancellation)
    {
        var n = Classes.Dimension;
        var rowLength = Classes.Counts[0];
        var layers = Diagram.LayersOf(Controller.Problem);
        var measurement = new Measurement(Controller.Problem);
        int EndOf(int axis, int at) => at + 1 < Starts[axis].Length ? Starts[axis][at + 1] : Adc.FullScale + 1;
        ushort CountOf(int axis, int at) => (ushort)(last ? EndOf(axis, at) - 1 : Starts[axis][at]);

        Parallel.For(0, Classes.Size / rowLength, new ParallelOptions { CancellationToken = cancellation }, row =>
        {
            Span<ushort> counts = stackalloc ushort[n];
            Span<double> state = stackalloc double[n];
            for (var axis = 1; axis < n; axis++)
            {
                counts[axis] = CountOf(axis, Classes.IndexOn(axis, row * rowLength));
            }

            for (var diagram = 0; diagram < Modes.Length; diagram++)
            {
                for (var at = 0; at < rowLength; at++)
                {
                    counts[0] = CountOf(0, at);
                    for (var axis = 0; axis < n; axis++)
                    {
                        state[axis] = Adc.Reading(axis, counts[axis]);
                    }

                    measurement.ToState(state, (diagram / layers) + 1);
                    visit(
                        diagram,
                        (row * rowLength) + at,
                        counts,
                        CodeOf(Controller.LookupIn(state, diagram % layers))
                    );
                }
            }
        });
    }
}
