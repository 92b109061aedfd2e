using HilSupervisor.Core.Numerics;
using HilSupervisor.Core.Switching;
using static HilSupervisor.Synthesis.PwmCheck.Supports;
using Sets = System.Collections.Generic.SortedDictionary<int, double[]>;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>A set of <see cref="Homing"/>, for a smaller box to go on from.</summary>
internal sealed record Parcel(int Steps, Interval Voltages, bool InVolts, double[] Set);

/// <summary>
/// The closed loop near the target. Each set belongs to a station and to a bin of its orbits' voltages. It holds the
/// distance from the orbit; or, where the stations are uneven, that of the current and the voltage itself.
/// </summary>
internal sealed class Homing(Case claims, Stations stations, bool usesBins) : IClosedLoop
{
    private const int MostBins = 8;

    private readonly Circuit circuit = stations.Terrain.Circuit;
    private readonly bool inVolts = stations.IsUneven;
    private readonly Fence fence = new(stations.Terrain.Circuit.Rounding);
    private readonly Glider glider = new(
        stations.Terrain.Circuit,
        claims.Problem.Pwm!.DutyOf(claims.Law.LargestChange)
    );
    private readonly Dictionary<int, Bin[]> bins = [];
    private readonly Dictionary<Zone, Waiting> waits = [];
    private readonly Dictionary<(int, int), Rect> ways = [];

    /// <summary>From the sets of a cell, by level.</summary>
    public Sets From(Circuit cell, Sets home)
    {
        var sets = new Dictionary<int, double[]>();
        foreach (var (level, set) in home)
        {
            var old = cell[level].Valley;
            foreach (var station in stations.OfLevel(level))
            {
                var isSame = cell[level].IsPeriodic && station.Zone.Flows;
                var current = isSame ? 0 : circuit.Ohms.Bounds * (old[0].Bounds - station.Zone.Track.Valley[0].Bounds);
                var apart = isSame ? 0 : old[1].Bounds - station.Voltages;
                Put(sets, station, station.Voltages, set, Rect.Of(current, inVolts ? old[1].Bounds : apart));
            }
        }

        return WithStalls(sets);
    }

    public Sets From(Parcel[] parcels)
    {
        var sets = new Dictionary<int, double[]>();
        foreach (var (steps, voltages, wasInVolts, set) in parcels)
        {
            if (stations[steps] is { } station && voltages.Overlaps(station.Voltages))
            {
                var shift = voltages.Within(station.Voltages) * ((inVolts ? 1 : 0) - (wasInVolts ? 1 : 0));
                Put(sets, station, voltages, set, Rect.Of(0, shift));
            }
        }

        return new(sets);
    }

    public Parcel[] Pack(Sets sets) =>
        [.. sets.Select(one => new Parcel(BinOf(one.Key).Station.Steps, BinOf(one.Key).Voltages, inVolts, one.Value))];

    public (Sets Next, Excursion Path) Advance(Sets now)
    {
        claims.Cancellation.ThrowIfCancellationRequested();
        var next = new Dictionary<int, double[]>();
        var path = Excursion.None;
        foreach (var (key, set) in now)
        {
            var bin = BinOf(key);
            var box = BoxOf(set);
            var error = bin.Station.Zone.Track.Sensing.ErrorIn(Distances(bin, set));
            var offset = bin.Station.Misreading + (inVolts ? 0 : bin.Voltages) + Interval.PlusOrMinus(error);
            foreach (var (readings, least, most) in bin.Station.Answers)
            {
                var voltages = new Interval(readings.Lower - offset.Upper, readings.Upper - offset.Lower);
                var end = voltages.Overlaps(box.V) ? Period(bin, set, voltages, ref path) : null;
                for (var move = least; end is not null && move <= most; move++)
                {
                    Move(next, key, move, end);
                }
            }
        }

        return (WithStalls(next), path);
    }

    private Rect Distances(Bin bin, double[] set) => BoxOf(set) + (inVolts ? Rect.Of(0, -bin.Voltages) : default);

    /// <summary>Of the part of a set at some voltages; null if it has none.</summary>
    private double[]? Period(Bin bin, double[] set, Interval voltages, ref Excursion path)
    {
        var zone = bin.Station.Zone;
        var lift = zone.Track.Lift[1].Bounds;
        if (!inVolts)
        {
            var carried = fence.Slab(set, voltages.Lower, voltages.Upper) is { } slab ? WaitOf(zone).Carry(slab) : null;
            path.Add(
                carried is null ? Excursion.None : zone.Track.PathOf(carried.Valleys, bin.Voltages, bin.Voltages + lift)
            );
            return carried?.End;
        }

        // The maps are linear in the orbit's voltage, so its ends decide.
        var wedges = glider.Period(zone, Distances(bin, set).Length);
        var end = Empty();
        fence.Build(set);
        var points = fence.Between(
            onVoltage: true,
            voltages.Lower - circuit.Rounding,
            voltages.Upper + circuit.Rounding
        );
        if (points.IsEmpty)
        {
            return null;
        }

        foreach (var orbit in (ReadOnlySpan<double>)[bin.Voltages.Lower, bin.Voltages.Upper])
        {
            path.Add(zone.Track.PathOf(wedges.Cover(points, orbit, end), orbit, orbit + lift));
        }

        return end;
    }

    private void Move(Dictionary<int, double[]> sets, int key, int move, double[] set)
    {
        var bin = BinOf(key);
        var from = bin.Station;
        if (move == 0)
        {
            Widen(sets, key, set, default);
        }
        else if (stations[from.Steps + move] is { } to)
        {
            if (!ways.TryGetValue((from.Steps, move), out var way))
            {
                ways[(from.Steps, move)] = way = stations.Terrain.Between(from.Steps, to.Steps);
            }

            // The new level alone would have begun the pulse that much earlier.
            var earlier = move * stations.StepTime / 2;
            var track = from.Zone.Track;
            var shift = Rect.Of(track.Rise[0].Bounds * -earlier, track.Rise[1].Bounds * -earlier);
            shift = shift.Grown(track.Stray(Math.Abs(earlier), Distances(bin, set).Length));
            Put(sets, to, bin.Voltages + way.V, set, shift + -(inVolts ? Rect.Of(way.I, 0) : way));
        }
    }

    private Sets WithStalls(Dictionary<int, double[]> sets)
    {
        var all = new Sets();
        foreach (var (key, set) in sets)
        {
            var bin = BinOf(key);
            if (!inVolts || claims.Guarantee.StallSteps == 0)
            {
                all[key] = WaitOf(bin.Station.Zone).WithStalls(set);
                continue;
            }

            var wedges = glider.Stall(bin.Station.Zone, Distances(bin, set).Length);
            fence.Build(set);
            var posts = fence.Posts;
            wedges.Cover(posts, bin.Voltages.Lower, all[key] = Empty());
            wedges.Cover(posts, bin.Voltages.Upper, all[key]);
        }

        return all;
    }

    private Waiting WaitOf(Zone zone) =>
        waits.TryGetValue(zone, out var known)
            ? known
            : waits[zone] = new(claims, set => glider.Carry(zone, set), isPeriodic: true);

    private void Put(Dictionary<int, double[]> sets, Station station, Interval voltages, double[] set, in Rect shift)
    {
        var all = BinsOf(station);
        for (var k = 0; k < all.Length; k++)
        {
            if (all[k].Voltages.Overlaps(voltages))
            {
                Widen(sets, (MostBins * station.Steps) + k, set, shift);
            }
        }
    }

    private static void Widen(Dictionary<int, double[]> sets, int key, double[] set, in Rect shift) =>
        Absorb(sets.TryGetValue(key, out var hull) ? hull : sets[key] = Empty(), set, shift);

    private Bin BinOf(int key) => bins[(key - (key & (MostBins - 1))) / MostBins][key & (MostBins - 1)];

    private Bin[] BinsOf(Station station)
    {
        if (!bins.TryGetValue(station.Steps, out var all))
        {
            var (low, high) = station.Voltages;
            var wanted = Math.Max(0.006 * claims.Aim, Math.Abs(station.Voltages.Middle - claims.Aim) / 5);
            var count = inVolts && usesBins ? (int)Math.Clamp(Math.Round((high - low) / wanted), 1, MostBins) : 1;
            double[] edges = [.. Enumerable.Range(0, count).Select(k => low + ((high - low) * k / count)), high];
            bins[station.Steps] = all = [.. edges.Zip(edges.Skip(1), (from, to) => new Bin(station, new(from, to)))];
        }

        return all;
    }

    private sealed record Bin(Station Station, Interval Voltages);
}
