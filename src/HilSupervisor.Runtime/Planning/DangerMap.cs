using HilSupervisor.Core;
using HilSupervisor.Core.Plants;
using HilSupervisor.Runtime.Results;

namespace HilSupervisor.Runtime.Planning;

/// <summary>
/// How near to the safe set's boundary the best steering from a state must come: the discounted sum of a cost that
/// grows steeply towards it. It is value iteration on a coarse grid, and proves nothing. Distances are shares of the
/// set's width.
/// </summary>
internal sealed class DangerMap
{
    private const int MostPoints = 1024;
    private const double Discount = 0.98;

    // The cost grows e times over this distance.
    private const double Softness = 0.04;

    private readonly Region safe;
    private readonly int perAxis;

    // For each point, the danger of the periods after it, and where the label's model ends a period of each mode.
    // The first axis runs fastest.
    private readonly double[] later;
    private readonly (int Mode, StateVector State)[][] successors;

    public DangerMap(Problem problem, IPeriodMap map)
    {
        safe = problem.Goal.Safe;
        perAxis = Math.Max(2, (int)Math.Pow(MostPoints, 1.0 / problem.Plant.Dimension));
        later = new double[(int)Math.Pow(perAxis, problem.Plant.Dimension)];
        (int, StateVector) Successor(int point, int mode)
        {
            var state = StateOf(point);
            map.Nominal(state, mode, state);
            return (mode, new(state));
        }

        var modes = Enumerable.Range(problem.Inputs.First, problem.Inputs.Count);
        successors = [.. later.Select((_, point) => modes.Select(mode => Successor(point, mode)).ToArray())];
    }

    /// <summary>The cost of one period so far inside. It is finite even where the model gives no number.</summary>
    public static double CostAt(double room) => Math.Exp(-(room > -1 ? room : -1) / Softness);

    public double At(ReadOnlySpan<double> state) => CostAt(Room(state)) + Later(state, state.Length - 1, 0);

    /// <summary>Looks some periods further ahead.</summary>
    /// <param name="sweeps">How many.</param>
    /// <param name="bias">For each mode and axis, what to add to the model's next state.</param>
    public void Refine(int sweeps, double[,] bias)
    {
        for (var visit = 0; visit < sweeps * later.Length; visit++)
        {
            var least = double.PositiveInfinity;
            foreach (var (mode, nominal) in successors[visit % later.Length])
            {
                var state = nominal;
                for (var axis = 0; axis < state.Dimension; axis++)
                {
                    state.Writable[axis] += bias[mode, axis];
                }

                least = Math.Min(least, At(state.Span));
            }

            later[visit % later.Length] = Discount * least;
        }
    }

    private double[] StateOf(int point)
    {
        var state = new double[safe.Bounds.Dimension];
        for (var axis = 0; axis < state.Length; axis++, point /= perAxis)
        {
            state[axis] = safe.Bounds.Lower[axis] + (safe.Bounds.Width(axis) * (point % perAxis) / (perAxis - 1));
        }

        return state;
    }

    /// <summary>Interpolates along one axis after another.</summary>
    private double Later(ReadOnlySpan<double> state, int axis, int offset)
    {
        if (axis < 0)
        {
            return later[offset];
        }

        var share = (state[axis] - safe.Bounds.Lower[axis]) / safe.Bounds.Width(axis);
        var position = (share > 0 ? Math.Min(share, 1) : 0) * (perAxis - 1);
        var below = Math.Min((int)position, perAxis - 2);
        offset = (offset * perAxis) + below;
        return double.Lerp(Later(state, axis - 1, offset), Later(state, axis - 1, offset + 1), position - below);
    }

    private double Room(ReadOnlySpan<double> state)
    {
        var room = Depth(safe.Bounds, state);
        foreach (var hole in safe.Holes)
        {
            room = Math.Min(room, -Depth(hole, state));
        }

        return room;
    }

    /// <summary>How far inside a box a state lies; negative outside.</summary>
    private double Depth(Box box, ReadOnlySpan<double> state)
    {
        var depth = double.PositiveInfinity;
        for (var axis = 0; axis < state.Length; axis++)
        {
            var distance = Math.Min(state[axis] - box.Lower[axis], box.Upper[axis] - state[axis]);
            depth = Math.Min(depth, distance / safe.Bounds.Width(axis));
        }

        return depth;
    }
}
