using HilSupervisor.Core;
using HilSupervisor.Core.Numerics;
using HilSupervisor.Core.Switching;
using static HilSupervisor.Synthesis.PwmCheck.Supports;
using Sets = System.Collections.Generic.SortedDictionary<int, double[]>;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>The closed loop for the parts of one box that lie in a window.</summary>
internal sealed class Explorer(Case claims, Carrier carrier, Window window) : IClosedLoop
{
    private readonly Circuit circuit = carrier.Circuit;
    private readonly int cycles = claims.Problem.Pwm!.CyclesIn(claims.Problem.Period);
    private readonly Dictionary<int, Waiting> waits = [];
    private readonly Dictionary<int, Interval[]> orbits = [];

    public Circuit Circuit => circuit;

    public Carrier Carrier => carrier;

    public Window Window => window;

    public static void Add(Sets sets, int level, double[] set) =>
        sets[level] = Join(sets.GetValueOrDefault(level), set);

    public static bool Inside(Sets inner, Sets outer, double distance = 0) =>
        inner.All(entry => outer.TryGetValue(entry.Key, out var set) && Within(entry.Value, set, distance));

    /// <summary>For one half of the parts along an axis, or else of the window.</summary>
    public Explorer Half(int? axis, int side)
    {
        if (axis is null)
        {
            return new(claims, carrier, window.Half(side));
        }

        var box = circuit.Box.Half(axis.Value, side);
        var half = new Circuit(claims.Problem, box);
        return new(claims, new(half), window.Into(box, circuit.Box));
    }

    /// <summary>Whether an envelope allows every move on this level's orbit.</summary>
    public bool IsUnderCeiling(int level) => OrbitOf(level)[0].Upper < claims.Law.BandOf(level).Thresholds[^1];

    /// <summary>A guess at where a level leads if it is kept.</summary>
    public double[] LimitOf(int level) => WaitOf(level).Limit();

    public (Sets Next, Excursion Path) Advance(Sets now)
    {
        claims.Cancellation.ThrowIfCancellationRequested();
        var next = new Sets();
        var path = Excursion.None;
        foreach (var (level, set) in now)
        {
            foreach (var (low, high, levels) in Answers(level, set, 0))
            {
                if (Carrier.Slab(set, low, high) is { } part)
                {
                    var carried = WaitOf(level).Carry(part);
                    path.Add(PathOf(level, carried.Valleys));
                    Hand(level, carried.End, levels.First, levels.Last, next);
                }
            }
        }

        return (WithStalls(next), path);
    }

    /// <summary>Each answer that the law can give in a set, with the voltages from which it can.</summary>
    public IEnumerable<(double Low, double High, LevelRange Levels)> Answers(int level, double[] set, double moreError)
    {
        var box = BoxOf(set);
        var band = claims.Law.BandOf(level);
        var switchWasOpen = level <= claims.HighestAfterZero ? 2 * claims.Error[1] : 0;
        var offset =
            OrbitOf(level)[0]
            + Interval.PlusOrMinus(circuit[level].Track.Sensing.ErrorIn(box) + moreError + switchWasOpen);
        double[] edges = [double.NegativeInfinity, .. band.Thresholds, double.PositiveInfinity];
        return band
            .Moves.Select(
                (moves, k) =>
                    (
                        Low: edges[k] - offset.Upper,
                        High: edges[k + 1] - offset.Lower,
                        Levels: claims.Law.Apply(moves, level)
                    )
            )
            .Where(answer => answer.Low <= box.Top && answer.High >= box.Bottom);
    }

    public void Hand(int level, double[] end, int first, int last, Sets next)
    {
        for (var to = first; to <= last; to++)
        {
            Add(next, to, to == level ? end : Shift(end, circuit[level].ShiftTo(circuit[to], BoxOf(end).Length)));
        }
    }

    public Sets WithStalls(Sets sets) =>
        new(sets.ToDictionary(entry => entry.Key, entry => WaitOf(entry.Key).WithStalls(entry.Value)));

    /// <summary>The true states between some valleys. They must all read as inside the level's domain.</summary>
    public Excursion PathOf(int level, in Rect valleys, double more = 0)
    {
        var path = circuit[level].Track.PathOf(valleys, OrbitOf(level)[1], OrbitOf(level)[2], more);
        var source = circuit.Box.Axes[Ranges.Source].Lower * (1 - circuit.Problem.Tolerances.Source);
        var topology = circuit.Problem.Plant.Converter!.Topology;
        if (circuit.HasDiode && topology == Topology.Buck && !(path.MostVoltage < source))
        {
            throw new Refutation(
                "model",
                "the output can rise to the source, where a pulse no longer drives a current"
            );
        }

        claims.RequireInDomain(level, path);
        return path;
    }

    private Waiting WaitOf(int level) =>
        waits.TryGetValue(level, out var known)
            ? known
            : waits[level] = new(
                claims,
                set => carrier.Carry(circuit[level], set, cycles, sweep: false),
                circuit[level].IsPeriodic
            );

    /// <summary>The reading, the valley's voltage and the peak's, each only for the parts in the window.</summary>
    private Interval[] OrbitOf(int level)
    {
        if (!orbits.TryGetValue(level, out var known))
        {
            var duty = circuit[level].Track;
            orbits[level] = known = [
                window.Bounds(duty.Sensing.Voltage),
                window.Bounds(duty.Valley[1]),
                window.Bounds(duty.Peak[1]),
            ];
        }

        return known;
    }
}
