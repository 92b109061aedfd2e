using HilSupervisor.Core;
using OxyPlot;

namespace HilSupervisor.Reporting.Plots;

/// <summary>
/// A rectangle in a plane of the state space. A plant with one state has the step as its second axis.
/// </summary>
/// <param name="Problem">The plant and its sets.</param>
/// <param name="X">The state along the horizontal axis.</param>
/// <param name="Y">The state along the vertical axis; null for the step.</param>
/// <param name="Slice">A state that gives the other coordinates.</param>
/// <param name="Lower">The lower left corner.</param>
/// <param name="Upper">The upper right corner.</param>
internal sealed record Plane(Problem Problem, int X, int? Y, double[] Slice, DataPoint Lower, DataPoint Upper)
{
    /// <summary>Where the states that are not shown are held, such as "z = 0.5"; empty when all are shown.</summary>
    public string Description =>
        string.Join(
            ", ",
            Hidden.Select(axis => $"{Labels.Plain(Problem.Plant.States[axis])} = {Labels.Number(Slice[axis], 4)}")
        );

    public string XLabel => Labels.Axis(Problem.Plant, X);

    public string YLabel => Y is { } axis ? Labels.Axis(Problem.Plant, axis) : "step";

    private IEnumerable<int> Hidden => Enumerable.Range(0, Slice.Length).Where(axis => axis != X && axis != Y);

    /// <summary>The safe set's extent, on a slice through the middle of the target, or else of the safe set.</summary>
    public static Plane Of(Problem problem, long steps, int x = 0, int y = 1)
    {
        var safe = problem.Goal.Safe.Bounds;
        var centre = problem.Goal.AllTargets.FirstOrDefault() ?? safe;
        double[] slice = [.. centre.Lower.Zip(centre.Upper, (lower, upper) => (lower + upper) / 2)];
        return safe.Dimension == 1
            ? new(problem, 0, null, slice, new(safe.Lower[0], 0), new(safe.Upper[0], Math.Max(1, steps)))
            : new(problem, x, y, slice, new(safe.Lower[x], safe.Lower[y]), new(safe.Upper[x], safe.Upper[y]));
    }

    public DataPoint Project(ReadOnlySpan<double> state, long step) =>
        new(state[X], Y is { } axis ? state[axis] : step);

    /// <summary>The point at the given shares of the width and the height, from the lower left.</summary>
    public DataPoint At(double across, double up) =>
        new(Lower.X + (across * (Upper.X - Lower.X)), Lower.Y + (up * (Upper.Y - Lower.Y)));

    public double[] StateAt(DataPoint point)
    {
        double[] state = [.. Slice];
        state[X] = point.X;
        if (Y is { } axis)
        {
            state[axis] = point.Y;
        }

        return state;
    }

    public DataPoint Clamp(DataPoint point) =>
        new(Math.Clamp(point.X, Lower.X, Upper.X), Math.Clamp(point.Y, Lower.Y, Upper.Y));

    /// <summary>Wider on each side by a share of its size.</summary>
    public Plane Grow(double share) =>
        this with
        {
            Lower = At(-share, Y is null ? 0 : -share),
            Upper = At(1 + share, Y is null ? 1 : 1 + share),
        };

    public Plane Include(DataPoint point) =>
        this with
        {
            Lower = new(Math.Min(Lower.X, point.X), Math.Min(Lower.Y, point.Y)),
            Upper = new(Math.Max(Upper.X, point.X), Math.Max(Upper.Y, point.Y)),
        };

    /// <summary>The closed outline of a box; empty when the slice misses it.</summary>
    public DataPoint[] Outline(Box? box)
    {
        if (box is null || Hidden.Any(axis => Slice[axis] < box.Lower[axis] || Slice[axis] > box.Upper[axis]))
        {
            return [];
        }

        var low = Clamp(Project(box.Lower.AsSpan(), 0));
        var high = Clamp(Project(box.Upper.AsSpan(), long.MaxValue));
        return [low, new(high.X, low.Y), high, new(low.X, high.Y), low];
    }
}
