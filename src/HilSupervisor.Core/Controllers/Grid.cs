using System.Runtime.Intrinsics;
using HilSupervisor.Core.Numerics;
using HilSupervisor.Core.Sets;

namespace HilSupervisor.Core.Controllers;

/// <summary>
/// Evenly spaced points, numbered with the first axis running fastest. They are the states of a lattice abstraction,
/// or the centres of the robust method's cells.
/// </summary>
internal sealed class Grid
{
    /// <summary>The most abstract states in one table.</summary>
    public const long MostStates = 1_000_000_000;

    public Grid(double[] first, double[] pitch, int[] counts)
    {
        First = first;
        Pitch = pitch;
        Counts = counts;
        Strides = new int[counts.Length];
        Size = 1;
        for (var axis = 0; axis < counts.Length; axis++)
        {
            Strides[axis] = Size;
            Size = checked(Size * counts[axis]);
        }

        // Only a grid for export has more axes than lanes, and nothing is computed on it.
        var lanes = Math.Min(Dimension, Vector256<double>.Count);
        FirstLanes = Lanes.From(first);
        PitchLanes = Lanes.From(pitch);
        PerPitchLanes = Lanes.From(lanes, axis => 1 / pitch[axis]);
        LastIndexLanes = Lanes.From(lanes, axis => counts[axis] - 1);
    }

    public double[] First { get; }

    public double[] Pitch { get; }

    public int[] Counts { get; }

    public int[] Strides { get; }

    public int Size { get; }

    public int Dimension => Counts.Length;

    public Vector256<double> FirstLanes { get; }

    public Vector256<double> PitchLanes { get; }

    public Vector256<double> PerPitchLanes { get; }

    public Vector256<double> LastIndexLanes { get; }

    public int IndexOn(int axis, int point) => point / Strides[axis] % Counts[axis];

    public double Coordinate(int axis, int index) => First[axis] + (index * Pitch[axis]);

    public double[] Coordinates(int point) =>
        [.. Enumerable.Range(0, Dimension).Select(axis => Coordinate(axis, IndexOn(axis, point)))];

    /// <summary>The range of indices of the points inside a box. It may be empty, or reach past the grid.</summary>
    public LaneBox IndicesWithin(LaneBox box) =>
        new(
            Vector256.Ceiling((box.Lower - FirstLanes) * PerPitchLanes),
            Vector256.Floor((box.Upper - FirstLanes) * PerPitchLanes)
        );

    /// <summary>The index of the cell that holds the value on one axis, or -1.</summary>
    public int CellOn(int axis, double value)
    {
        var index = Math.Floor(((value - First[axis]) / Pitch[axis]) + 0.5);
        return index >= 0 && index < Counts[axis] ? (int)index : -1;
    }

    /// <summary>The cell that holds the state, or -1.</summary>
    public int CellOf(ReadOnlySpan<double> state)
    {
        var cell = 0;
        for (var axis = 0; axis < Counts.Length; axis++)
        {
            var index = CellOn(axis, state[axis]);
            if (index < 0)
            {
                return -1;
            }

            cell += index * Strides[axis];
        }

        return cell;
    }
}
