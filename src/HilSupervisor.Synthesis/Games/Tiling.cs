using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using HilSupervisor.Core.Controllers;
using HilSupervisor.Core.Numerics;

namespace HilSupervisor.Synthesis.Games;

/// <summary>
/// Cuts a grid into tiles one word wide, so that a sweep can skip the tiles that the last one cannot have affected.
/// </summary>
internal sealed class Tiling
{
    private readonly Grid grid;
    private readonly int[] shape;
    private readonly IndexFlow[] flows;
    private readonly Vector256<double>[] reach;
    private readonly Vector256<double> toCentre,
        perSide;

    public Tiling(Abstraction abstraction)
    {
        grid = abstraction.Grid;
        shape = grid.Dimension <= 2 ? [StateSet.WordBits, 8, 1, 1] : [StateSet.WordBits, 4, 4, 4];
        var counts = new int[grid.Dimension];
        for (var axis = 0; axis < counts.Length; axis++)
        {
            counts[axis] = (grid.Counts[axis] + shape[axis] - 1) / shape[axis];
        }

        Tiles = new Grid(grid.First, grid.Pitch, counts);
        toCentre = Lanes.From(grid.Dimension, axis => (Math.Min(shape[axis], grid.Counts[axis]) - 1) / 2.0);
        perSide = Lanes.From(grid.Dimension, axis => 1.0 / shape[axis]);
        flows = [.. abstraction.Flows];
        reach = new Vector256<double>[flows.Length];
        for (var mode = 0; mode < flows.Length; mode++)
        {
            reach[mode] = flows[mode].ReachOfBlock(toCentre);
        }

        Bands = new Row[Tiles.Size / Tiles.Counts[0]][];
        for (var band = 0; band < Bands.Length; band++)
        {
            Bands[band] = RowsOf(band * Tiles.Counts[0]);
        }
    }

    /// <summary>A grid with one point per tile.</summary>
    public Grid Tiles { get; }

    /// <summary>The grid's rows, grouped by the row of tiles that they pass through.</summary>
    public Row[][] Bands { get; }

    /// <summary>
    /// The modes, out of a word of them, under which a run of tiles in one band may lead into a marked tile.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint ModesThatMayLeadTo(StateSet tiles, Row firstRow, int column, int columns, int firstMode, uint modes)
    {
        var found = 0u;
        var along = (columns - 1) * (StateSet.WordBits / 2.0);
        var centre = firstRow.At(column * StateSet.WordBits) + toCentre + Vector256.CreateScalar(along);
        for (; modes != 0; modes &= modes - 1)
        {
            var mode = BitOperations.TrailingZeroCount(modes);
            var image = flows[firstMode + mode].Image(centre);
            var radius = reach[firstMode + mode] + (Vector256.Abs(flows[firstMode + mode].Slope) * along);
            found |= tiles.ContainsAny(
                Vector256.Floor((image - radius) * perSide),
                Vector256.Floor((image + radius) * perSide)
            )
                ? 1u << mode
                : 0;
        }

        return found;
    }

    private Row[] RowsOf(int tile)
    {
        int From(int axis) => axis < grid.Dimension ? Tiles.IndexOn(axis, tile) * shape[axis] : 0;
        int Count(int axis) => axis < grid.Dimension ? grid.Counts[axis] : 1;
        int To(int axis) => Math.Min(From(axis) + shape[axis], Count(axis));

        var rows = new Row[(To(1) - From(1)) * (To(2) - From(2)) * (To(3) - From(3))];
        var next = 0;
        for (var w = From(3); w < To(3); w++)
        {
            for (var z = From(2); z < To(2); z++)
            {
                for (var y = From(1); y < To(1); y++)
                {
                    rows[next++] = new Row((((w * Count(2)) + z) * Count(1)) + y, y, z, w);
                }
            }
        }

        return rows;
    }

    /// <summary>A row of the grid: its number, and its indices on the axes after the first.</summary>
    internal readonly record struct Row(int Number, int Y, int Z, int W)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector256<double> At(int x) => Vector256.Create((double)x, Y, Z, W);
    }
}
