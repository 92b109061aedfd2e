using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using HilSupervisor.Core;
using HilSupervisor.Core.Controllers;
using HilSupervisor.Core.Equations;
using HilSupervisor.Core.Numerics;
using HilSupervisor.Core.Plants;
using HilSupervisor.Core.Sets;
using HilSupervisor.Synthesis.Games;

namespace HilSupervisor.Synthesis.Robust;

/// <summary>
/// The robust method's cells for a plant given by equations. Integrating is slow, so each cell's successors are kept,
/// as offsets. Cells that differ only in states on which no derivative depends share them.
/// </summary>
internal sealed class EquationAbstraction : Abstraction
{
    /// <summary>In cells. The proof checker bounds the flow in another way, and needs room to agree.</summary>
    private const double Room = 0.002;

    /// <summary>Up to this many integrations, each can afford to be ten times as accurate.</summary>
    private const int FewIntegrations = 10_000;

    private readonly Grid distinct;
    private readonly Vector256<double> strides,
        error,
        radius;
    private readonly bool sharedAlongRows;

    // Per mode and distinct cell, in cells from the start: four lower bounds, then four upper ones. NaN for no bound.
    private readonly Vector256<float>[][] ends;
    private readonly Vector256<float>[][]? paths;
    private readonly IndexFlow[] flows;

    public EquationAbstraction(Problem problem, Grid grid, Job job)
        : base(grid)
    {
        var n = grid.Dimension;
        var equations = problem.Plant.Equations!;
        distinct = new Grid(
            grid.First,
            grid.Pitch,
            [.. grid.Counts.Select((count, axis) => equations.DependsOn(axis) ? count : 1)]
        );
        strides = Lanes.From(n, axis => distinct.Counts[axis] > 1 ? distinct.Strides[axis] : 0);
        sharedAlongRows = strides[0] == 0;
        error = Lanes.From(new Measurement(problem).StateError);
        var half = (grid.InLanes.Pitch * 0.5) + error;
        radius = half + (StepEnclosure.Slack * (Lanes.From(n, problem.Goal.Safe.Bounds.Magnitude) + half));

        Vector256<float>[][] PerMode() =>
            [.. Enumerable.Range(0, equations.ModeCount).Select(_ => new Vector256<float>[distinct.Size])];
        ends = PerMode();
        paths = problem.HoldsBetweenSamples ? PerMode() : null;
        var enclosure = new FlowEnclosure(problem)
        {
            Accuracy = (long)distinct.Size * equations.ModeCount <= FewIntegrations ? 0.005 : 0.05,
        };
        Parallel.For(0, distinct.Size, new ParallelOptions { CancellationToken = job.Cancellation }, cell =>
        {
            if (cell % 4096 == 0)
            {
                job.Progress?.Report($"{job.Title}: integrating {distinct.Size:N0} cells");
            }

            Integrate(enclosure, cell);
        });
        flows = Array.ConvertAll(ends, Hull);
    }

    public override IReadOnlyList<IndexFlow> Flows => flows;

    /// <summary>The memory that the successors take, for a grid with these counts.</summary>
    public static double Bytes(Problem problem, double[] counts) =>
        counts
            .Where((_, axis) => problem.Plant.Equations!.DependsOn(axis))
            .Aggregate((problem.HoldsBetweenSamples ? 64.0 : 32) * problem.Plant.ModeCount, (all, count) =>
                all * count
            );

    public override StateSet StatesIn(Region region) => StateSet.Inside(Grid, region, IsOptimistic ? -radius : radius);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override uint LeadInto(int mode, Vector256<double> first, uint states, StateSet goal, Corridor corridor)
    {
        var start = double.ConvertToIntegerNative<int>(Vector256.Dot(first, strides));
        var good = 0u;
        var allAtOnce = sharedAlongRows && !IsOptimistic;
        if (allAtOnce)
        {
            var end = Unpack(ends[mode][start]);
            good = goal.WhichShiftsAreInside(first + end.Lower, first + end.Upper, states);
        }

        for (var rest = allAtOnce ? 0 : states; rest != 0; rest &= rest - 1)
        {
            var bit = BitOperations.TrailingZeroCount(rest);
            var index = first + Vector256.CreateScalar((double)bit);
            var end = Unpack(ends[mode][sharedAlongRows ? start : start + bit]);
            var leads = IsOptimistic
                ? goal.ContainsAny(index + end.Lower, index + end.Upper)
                : goal.ContainsAll(index + end.Lower, index + end.Upper);
            good |= leads ? 1u << bit : 0;
        }

        for (var rest = paths is null ? 0 : good; rest != 0; rest &= rest - 1)
        {
            var bit = BitOperations.TrailingZeroCount(rest);
            var index = first + Vector256.CreateScalar((double)bit);
            var path = Unpack(paths![mode][sharedAlongRows ? start : start + bit]);
            var lower = Grid.InLanes.First + ((index + path.Lower) * Grid.InLanes.Pitch);
            var upper = Grid.InLanes.First + ((index + path.Upper) * Grid.InLanes.Pitch);
            good &= corridor.Contains(new LaneBox(lower, upper)) ? uint.MaxValue : ~(1u << bit);
        }

        return good;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static LaneBox Unpack(Vector256<float> box) => new(Vector256.WidenLower(box), Vector256.WidenUpper(box));

    private void Integrate(FlowEnclosure enclosure, int cell)
    {
        var centre = Lanes.From(distinct.Coordinates(cell));
        var ones = Lanes.From(Grid.Dimension, _ => 1);

        // The share added covers the rounding to single precision.
        LaneBox InCells(LaneBox box, Vector256<double> wider)
        {
            var lower = (box.Lower - wider - centre) * Grid.InLanes.PerPitch;
            var upper = (box.Upper + wider - centre) * Grid.InLanes.PerPitch;
            var room = (Room * ones) + (1e-6 * (Vector256.Abs(lower) + Vector256.Abs(upper)));
            return new(lower - room, upper + room);
        }

        for (var mode = 0; mode < ends.Length; mode++)
        {
            if (!enclosure.TryEnclose(centre, radius, mode + 1, out var end, out var path))
            {
                ends[mode][cell] = Vector256.Create(float.NaN);
                continue;
            }

            end = InCells(end, error);
            path = InCells(path, default);
            ends[mode][cell] = Vector256.Narrow(
                Vector256.Ceiling(end.Lower - (0.5 * ones)),
                Vector256.Floor(end.Upper + (0.5 * ones))
            );
            paths?[mode][cell] = Vector256.Narrow(path.Lower, path.Upper);
        }
    }

    /// <summary>A shift and a reach that cover every cell's successors, by which the solver skips tiles.</summary>
    private IndexFlow Hull(Vector256<float>[] boxes)
    {
        var least = Grid.InLanes.LastIndex;
        var most = -Grid.InLanes.LastIndex;
        foreach (var box in boxes)
        {
            if (!float.IsNaN(box[0]))
            {
                least = Vector256.Min(least, Vector256.Max(Unpack(box).Lower, -Grid.InLanes.LastIndex));
                most = Vector256.Max(most, Vector256.Min(Unpack(box).Upper, Grid.InLanes.LastIndex));
            }
        }

        var n = Grid.Dimension;
        var shift = (least + most) * 0.5 * Grid.InLanes.Pitch;
        var flow = new AffineMap(n, (i, j) => j == n ? shift[i] : Convert.ToDouble(i == j));
        return new IndexFlow(Grid, flow, Vector256.Abs(most - least) * 0.5);
    }
}
