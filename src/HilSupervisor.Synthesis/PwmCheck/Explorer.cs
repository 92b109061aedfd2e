using HilSupervisor.Core;
using HilSupervisor.Core.Numerics;
using HilSupervisor.Core.Switching;
using static HilSupervisor.Synthesis.PwmCheck.Supports;
using Sets = System.Collections.Generic.SortedDictionary<int, double[]>;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>The closed loop for the parts of one box that lie in a window.</summary>
internal sealed class Explorer(Case claims, Carrier carrier, Window window)
{
    private readonly Circuit circuit = carrier.Circuit;
    private readonly int cycles = claims.Problem.Pwm!.CyclesIn(claims.Problem.Period);
    private readonly Dictionary<int, double[]> stalledForEver = [];
    private readonly Dictionary<int, (double[] Set, Carried Result)> latest = [];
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
        var half = new Circuit(claims.Problem, box, circuit.Idling.Into(box, circuit.Box));
        return new(claims, new(half), window.Into(box, circuit.Box));
    }

    /// <summary>Whether an envelope allows every move on this level's orbit.</summary>
    public bool IsUnderCeiling(int level) => OrbitOf(level)[0].Upper < claims.Law.BandOf(level).Thresholds[^1];

    /// <summary>A guess at where a level leads if it is kept.</summary>
    public double[] LimitOf(int level)
    {
        var set = new double[Sides];
        for (var round = circuit[level].IsPeriodic ? 0 : 40; round > 0; round--)
        {
            var image = Carry(level, set).End;
            round = Within(image, set, claims.Grain / 10) && Within(set, image, claims.Grain / 10) ? 0 : round;
            set = image;
        }

        return set;
    }

    /// <summary>One more timely command, and any late ones after it.</summary>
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
                    var carried = Carry(level, part);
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
            OrbitOf(level)[0] + Interval.PlusOrMinus(circuit[level].Sensing.ErrorIn(box) + moreError + switchWasOpen);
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
        new(sets.ToDictionary(entry => entry.Key, entry => WithStalls(entry.Key, entry.Value)));

    /// <summary>The true states between some valleys. They must all read as inside the level's domain.</summary>
    public Excursion PathOf(int level, in Rect valleys, double more = 0)
    {
        var duty = circuit[level];
        var length = valleys.Length + duty.NoiseLength;
        double Bow(Leg leg, double time, double speed) => time * time / 8 * leg.Norm * (speed + (leg.Norm * length));
        var bow = Math.Max(Bow(circuit.On, duty.Pulse, duty.OnSpeed), Bow(circuit.Off, duty.Gap, duty.OffSpeed));
        bow += (3 * circuit.Cycle * Math.Max(circuit.On.Push, circuit.Off.Push)) + more + circuit.Rounding;
        var path = Excursion.None;
        void Take(Jet[] orbit, Interval orbitVoltage, Rect set)
        {
            var current = orbit[0].Bounds + (circuit.Siemens.Bounds * set.I);
            var voltage = orbitVoltage + set.V;
            path.Add(new(current.Lower, current.Upper, voltage.Lower, voltage.Upper));
        }

        Take(duty.Valley, OrbitOf(level)[1], valleys.Grown(bow));
        Take(duty.Peak, OrbitOf(level)[2], valleys.Through(duty.ToPeak).Grown(bow));
        path.LeastCurrent = circuit.HasDiode ? Math.Max(0, path.LeastCurrent) : path.LeastCurrent;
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

    private Carried Carry(int level, double[] set)
    {
        if (!latest.TryGetValue(level, out var known) || known.Set != set)
        {
            latest[level] = known = (set, Carrier.Carry(circuit[level], set, cycles, sweep: false));
        }

        return known.Result;
    }

    private double[] WithStalls(int level, double[] set)
    {
        if (claims.Guarantee.StallSteps is not { } most)
        {
            if (!stalledForEver.TryGetValue(level, out var limit))
            {
                stalledForEver[level] = limit = Trap(level, LimitOf(level));
            }

            return Trap(level, Join(limit, set));
        }

        var image = set;
        for (var late = 0; late < most; late++)
        {
            claims.Cancellation.ThrowIfCancellationRequested();
            image = Carry(level, image).End;
            set = Join(set, image);
        }

        return set;
    }

    /// <summary>A superset that a period at this level maps into itself.</summary>
    private double[] Trap(int level, double[] set)
    {
        for (var round = 1; round <= 44; round++)
        {
            var image = Carry(level, set).End;
            if (Within(image, set))
            {
                return set;
            }

            var scales = round <= 3 && circuit[level].IsPeriodic;
            image = scales
                ? Inflate(image, claims.Grain / 10, 1 + (round * round / 100.0))
                : Inflate(image, round * claims.Grain / 2);
            set = Join(set, image);
        }

        throw new Refutation("closure", $"no bounded set holds a long stall at level {level}");
    }

    /// <summary>The reading, the valley's voltage and the peak's, each only for the parts in the window.</summary>
    private Interval[] OrbitOf(int level)
    {
        if (!orbits.TryGetValue(level, out var known))
        {
            var duty = circuit[level];
            orbits[level] = known = [
                window.Bounds(duty.Sensing.Voltage),
                window.Bounds(duty.Valley[1]),
                window.Bounds(duty.Peak[1]),
            ];
        }

        return known;
    }
}
