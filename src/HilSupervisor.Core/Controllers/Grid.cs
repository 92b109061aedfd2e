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

        InLanes = new GridLanes(first, pitch, counts);
    }

    public double[] First { get; }

    public double[] Pitch { get; }

    public int[] Counts { get; }

    public int[] Strides { get; }

    public int Size { get; }

    public int Dimension => Counts.Length;

    /// <summary>Only a grid for export has more axes than lanes, and nothing is computed on it.</summary>
    public GridLanes InLanes { get; }

    public int IndexOn(int axis, int point) => point / Strides[axis] % Counts[axis];

    public double Coordinate(int axis, int index) => First[axis] + (index * Pitch[axis]);

    public double[] Coordinates(int point) =>
        [.. Enumerable.Range(0, Dimension).Select(axis => Coordinate(axis, IndexOn(axis, point)))];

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
