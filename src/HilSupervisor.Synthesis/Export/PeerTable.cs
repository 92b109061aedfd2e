using HilSupervisor.Core;
using HilSupervisor.Core.Controllers;

namespace HilSupervisor.Synthesis.Export;

/// <summary>
/// A table of cells as a static controller, which is all that other tools know. What it remembers becomes further
/// states, and for a visit goal the next leg becomes a second input.
/// </summary>
internal sealed class PeerTable
{
    private readonly ControlTable table;
    private readonly Problem problem;
    private readonly Layering layering;

    public PeerTable(Controller cells)
    {
        table = cells.Table;
        problem = cells.Problem;
        layering = new Layering(problem);
        var modes = problem.Plant.ModeCount;
        List<(string Name, int Count)> memory = [];
        if (problem.Dwell > 1)
        {
            memory.Add(("the periods held", problem.Dwell));
        }

        if (problem.Delay > 0 || problem.Dwell > 1)
        {
            memory.Add((problem.Delay > 0 ? "the pending mode" : "the mode chosen last", modes));
        }

        if (IsVisit)
        {
            memory.Add(("the leg", layering.Legs));
        }

        var grid = table.Grid;
        double[] ones = [.. memory.Select(_ => 1.0)];
        FurtherStates = [.. memory.Select(state => state.Name)];
        States = new Grid(
            [.. grid.First, .. ones],
            [.. grid.Pitch, .. ones],
            [.. grid.Counts, .. memory.Select(state => state.Count)]
        );
        Inputs = IsVisit
            ? new Grid([1, 1], [1, 1], [modes, layering.Legs + (problem.Goal.Repeat ? 0 : 1)])
            : new Grid([1], [1], [modes]);
    }

    public Grid States { get; }

    /// <summary>The mode, and for a visit goal the next sample's leg: one past the last once it is met.</summary>
    public Grid Inputs { get; }

    /// <summary>The names of the states after the plant's own.</summary>
    public string[] FurtherStates { get; }

    public bool IsVisit => problem.Goal.Kind == GoalKind.Visit;

    /// <summary>The states that allow something, each with its points of <see cref="Inputs"/>.</summary>
    public IEnumerable<(int State, int[] Inputs)> Domain(CancellationToken cancellation)
    {
        var legStates = layering.PerLeg * table.Grid.Size;
        for (int start = 0, length; start < table.States; start += length)
        {
            cancellation.ThrowIfCancellationRequested();
            var leg = start / legStates;
            var enters = IsVisit && table.Steps[start] == 0;
            length = enters ? 1 : Math.Min(table.RunLength(start), ((leg + 1) * legStates) - start);
            var inputs = enters ? AfterEntry(start % legStates, leg + 1) : Points(table.SetAt(start), leg);
            for (var state = start; inputs.Length > 0 && state < start + length; state++)
            {
                yield return (state, inputs);
            }
        }
    }

    private int[] AfterEntry(int stateInLeg, int entries)
    {
        if (problem.Goal.IsTourOver(entries))
        {
            return Points(ModeSet.Only(problem.Plant.SafeMode), entries);
        }

        var leg = entries % layering.Legs;
        return Points(table.SetAt((leg * layering.PerLeg * table.Grid.Size) + stateInLeg), leg);
    }

    private int[] Points(ModeSet modes, int leg) =>
        Array.ConvertAll(modes.ToArray(), mode => (leg * problem.Plant.ModeCount) + mode - 1);
}
