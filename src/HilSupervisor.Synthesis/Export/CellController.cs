using System.Runtime.Intrinsics;
using HilSupervisor.Core;
using HilSupervisor.Core.Sets;
using HilSupervisor.Synthesis.Games;
using HilSupervisor.Synthesis.Robust;

namespace HilSupervisor.Synthesis.Export;

/// <summary>
/// Other tools round a state to its cell and look that up. The paper's controller is not constant on cells, and
/// rounding can steer it out of its domain; so this keeps each cell centre's modes and proves the result again, as a
/// robust controller.
/// </summary>
internal static class CellController
{
    public static Controller From(Controller controller, Job job)
    {
        if (controller.Options.Method == SynthesisMethod.Robust)
        {
            return controller;
        }

        var problem = controller.Problem;
        var pitch = controller.Options.Pitch;
        var cells = new CellAbstraction(problem, RobustMethod.Tile(problem, pitch));
        var table = Game.Solve(new Restricted(cells, controller, job), problem, job);
        var result = new Controller(problem, new SynthesisOptions(SynthesisMethod.Robust) { Pitch = pitch }, table);
        return Synthesizer.IsUseful(result)
            ? result
            : throw new InputException(
                "This controller cannot be exported soundly: rounded to cells, it no longer keeps its goal. "
                    + "Synthesize it with method = \"robust\"."
            );
    }

    private sealed class Restricted : Abstraction
    {
        private readonly CellAbstraction cells;
        private readonly uint[] allowed;

        public Restricted(CellAbstraction cells, Controller controller, Job job)
            : base(cells.Grid)
        {
            this.cells = cells;
            allowed = new uint[Grid.Size];
            Parallel.For(0, Grid.Size, new ParallelOptions { CancellationToken = job.Cancellation }, cell =>
                allowed[cell] = controller.Lookup(Grid.Coordinates(cell)).Modes.Bits
            );
        }

        public override IReadOnlyList<IndexFlow> Flows => cells.Flows;

        public override StateSet StatesIn(Region region) => cells.StatesIn(region);

        public override uint LeadInto(int mode, Vector256<double> first, uint states, StateSet goal, Corridor corridor)
        {
            var start = 0;
            for (var axis = 0; axis < Grid.Dimension; axis++)
            {
                start += (int)first[axis] * Grid.Strides[axis];
            }

            for (var bit = 0; bit < StateSet.WordBits && states >> bit != 0; bit++)
            {
                states &= ((allowed[start + bit] >> mode) & 1) != 0 ? uint.MaxValue : ~(1u << bit);
            }

            return states == 0 ? 0 : cells.LeadInto(mode, first, states, goal, corridor);
        }
    }
}
