using HilSupervisor.Core;
using HilSupervisor.Core.Controllers;
using HilSupervisor.Core.Numerics;

namespace HilSupervisor.Synthesis;

/// <summary>How much of the goal's sets a controller serves, as shares of their volume.</summary>
/// <param name="Safe">
/// The share of the safe set from which the goal is guaranteed, for at least one pending mode.
/// </param>
/// <param name="Stay">For reach-and-stay, the share of the target that can be held for ever.</param>
public sealed record Coverage(double Safe, double? Stay)
{
    /// <summary>Exact for the robust method; for the bisimulation, estimated from evenly spread states.</summary>
    public static Coverage Of(Controller controller)
    {
        var goal = controller.Problem.Goal;
        var held = goal.Kind == GoalKind.ReachAndStay ? new Region(goal.Target!) : null;
        if (controller.Options.Method == SynthesisMethod.Bisimulation)
        {
            return new(
                EvenSample.Of(goal.Safe).Average(state => controller.Lookup(state).Modes.IsEmpty ? 0 : 1),
                held is null ? null : EvenSample.Of(held).Average(state => controller.Lookup(state).Steps == 0 ? 1 : 0)
            );
        }

        var cell = Numbers.Product(controller.Table.Grid.Pitch);
        return new(
            ShareOf(controller.Table, controller.Problem),
            held is null ? null : cell * CellsWithin(controller.Table, controller.Problem, 0) / held.Bounds.Volume
        );
    }

    internal static double ShareOf(ControlTable table, Problem problem) =>
        CellsWithin(table, problem, ControlTable.Never - 1) * ShareOfCell(table.Grid, problem.Goal.Safe);

    internal static double ShareOfCell(Grid grid, Region safe) =>
        Numbers.Product(grid.Pitch) / Volume(safe.Bounds, safe.Holes.AsSpan());

    private static int CellsWithin(ControlTable table, Problem problem, ushort steps)
    {
        if (table.Layers == 1)
        {
            return steps == 0 ? table.CountOf(0) : table.Winning;
        }

        var starts = new Layering(problem).Starts;
        var count = 0;
        for (var cell = 0; cell < table.Grid.Size; cell++)
        {
            var tried = 0;
            while (tried < starts.Length && table.Steps[(starts[tried] * table.Grid.Size) + cell] > steps)
            {
                tried++;
            }

            count += tried < starts.Length ? 1 : 0;
        }

        return count;
    }

    /// <summary>Peels off the slabs of the box that lie beside the first hole, which may overlap the others.</summary>
    private static double Volume(Box box, ReadOnlySpan<Box> holes)
    {
        if (holes.IsEmpty || box.Volume == 0)
        {
            return box.Volume;
        }

        if (!box.Touches(holes[0]))
        {
            return Volume(box, holes[1..]);
        }

        var lower = box.Lower;
        var upper = box.Upper;
        var volume = 0.0;
        for (var axis = 0; axis < box.Dimension; axis++)
        {
            var from = Math.Max(lower[axis], holes[0].Lower[axis]);
            var to = Math.Min(upper[axis], holes[0].Upper[axis]);
            volume += Volume(new Box(lower.AsSpan(), upper.SetItem(axis, from).AsSpan()), holes[1..]);
            volume += Volume(new Box(lower.SetItem(axis, to).AsSpan(), upper.AsSpan()), holes[1..]);
            lower = lower.SetItem(axis, from);
            upper = upper.SetItem(axis, to);
        }

        return volume;
    }
}
