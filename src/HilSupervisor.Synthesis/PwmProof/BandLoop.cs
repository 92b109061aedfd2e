using HilSupervisor.Core.Numerics;
using HilSupervisor.Core.Switching;
using HilSupervisor.Synthesis.PwmModel;
using HilSupervisor.Synthesis.PwmOrbits;
using HilSupervisor.Synthesis.PwmSets;

namespace HilSupervisor.Synthesis.PwmProof;

/// <summary>The law and one piece near the target, with a set for each <see cref="Shelf"/>. Not thread-safe.</summary>
/// <param name="brief">The law and the goal.</param>
/// <param name="places">The parts.</param>
/// <param name="isAbsolute">As the shelves have it.</param>
/// <param name="hasShelves">Several to a place, if they are absolute and the place is near the aim.</param>
internal sealed class BandLoop(Brief brief, Places places, bool isAbsolute, bool hasShelves) : ISetLoop
{
    private const int ShelfBits = 3;

    // The volts that a shelf spans: as a share of the aim, or else of its distance from the aim.
    private const double NearShelf = 0.006;
    private const double FarShelf = 0.2;

    private readonly FanFlow fans = new(places.Piece, brief.Problem.Pwm!.DutyOf(brief.Law.LargestChange));
    private readonly MovingPolygon outline = new();

    private readonly Dictionary<int, Shelf[]> shelves = [];
    private readonly Dictionary<DutyRange, Stalling> stallings = [];

    public Brief Brief => brief;

    private OrbitFlow Flow => field ??= new(places.Piece, fans);

    public long Work => fans.Work + Flow.Work + (200 * places.ModelsBuilt);

    /// <summary>A cell's sets, in each place that their level can have.</summary>
    public LevelSets Adopt(IEnumerable<Anchored> home)
    {
        var sets = new Gathering();
        foreach (var old in home)
        {
            foreach (var place in places.Of(old.Level))
            {
                var isSame = old.Orbit.IsExact && place.Range.Conducts;
                var valley = old.Orbit.Valley.Range;
                var amperes = isSame ? 0 : valley.I - place.Range.Course.Valley.I.Range;
                var volts = isSame && !isAbsolute ? 0 : valley.V - (isAbsolute ? 0 : place.Heights);
                File(sets, place, place.Heights, old.Set, new(places.Piece.Impedance.Range * amperes, volts));
            }
        }

        return sets.ToSets(Stalled);
    }

    /// <summary>The sets of a larger piece.</summary>
    public LevelSets Adopt(IEnumerable<Shelved> larger)
    {
        var sets = new Gathering();
        foreach (var old in larger)
        {
            if (places[old.Place] is { } place && old.Heights.Overlaps(place.Heights))
            {
                var heights = old.Heights.Within(place.Heights);
                var volts = isAbsolute ? heights : -heights;
                File(sets, place, old.Heights, old.Set, new(0, old.IsAbsolute == isAbsolute ? 0 : volts));
            }
        }

        return sets.ToSets((_, set) => set);
    }

    public Shelved[] Keep(LevelSets sets) =>
        [
            .. from entry in sets.ByLevel
            let shelf = ShelfAt(entry.Key)
            select new Shelved(shelf.Place.Index, shelf.Heights, isAbsolute, new(entry.Value.Reach)),
        ];

    public LevelSets Next(LevelSets now, out Excursion path)
    {
        brief.Cancellation.ThrowIfCancellationRequested();
        var next = new Gathering();
        path = Excursion.None;
        foreach (var (key, set) in now.ByLevel)
        {
            var shelf = ShelfAt(key);
            var error = shelf.Place.Range.Course.Reading.ErrorOver(shelf.Distances(set));
            var offset = shelf.Zero + shelf.Place.Misread + Interval.PlusOrMinus(error);
            foreach (var (readings, moves) in shelf.Place.Answers)
            {
                var slab = new Interval(readings.Lower - offset.Upper, readings.Upper - offset.Lower);
                if (slab.Overlaps(set.Extent.V) && Run(shelf, set, slab, ref path) is { } end)
                {
                    Move(key, end, moves, next);
                }
            }
        }

        return next.ToSets(Stalled);
    }

    /// <summary>A period, of the part of a set that is in a slab of voltages; null if there is none.</summary>
    private Polygon? Run(Shelf shelf, Polygon set, Interval slab, ref Excursion path)
    {
        if (!isAbsolute)
        {
            var passage = Flow.RunSlab(shelf.Place.Range, set, slab.Lower, slab.Upper);
            path.Add(passage is null ? Excursion.None : shelf.Path.Of(passage.Valleys));
            return passage?.End;
        }

        outline.Load(set);
        var part = outline.Slab(slab.Lower - places.Piece.Pad, slab.Upper + places.Piece.Pad);
        if (part.Count == 0)
        {
            return null;
        }

        var end = Polygon.Nothing();
        var fan = fans.Period(shelf.Place.Range, shelf.Distances(set).Length);
        foreach (var (orbit, bounds) in shelf.Ends)
        {
            path.Add(bounds.Of(fan.Take(part, orbit, end)));
        }

        return new(end);
    }

    private void Move(int key, Polygon set, Moves moves, Gathering next)
    {
        var shelf = ShelfAt(key);
        var from = shelf.Place;
        for (var move = moves.Least; move <= moves.Most; move++)
        {
            if (move == 0)
            {
                next.Add(key, set, default);
            }
            else if (places[from.Index + move] is { } to)
            {
                var apart = places.Apart(from, to);
                var jump = places.Slide(from, to, shelf.Distances(set).Length) + (isAbsolute ? new(apart.I, 0) : apart);
                File(next, to, shelf.Heights - apart.V, set, jump);
            }
        }
    }

    private Polygon Stalled(int key, Polygon set)
    {
        var shelf = ShelfAt(key);
        var range = shelf.Place.Range;
        if (!isAbsolute || brief.Stalls == 0)
        {
            if (!stallings.TryGetValue(range, out var stalling))
            {
                stallings[range] = stalling = new(brief, start => Flow.Run(range, start).End, isCentred: true);
            }

            return stalling.Of(set);
        }

        var all = Polygon.Nothing();
        var fan = fans.Stall(range, shelf.Distances(set).Length);
        outline.Load(set);
        fan.Take(outline.Corners, shelf.Heights.Lower, all);
        fan.Take(outline.Corners, shelf.Heights.Upper, all);
        return new(all);
    }

    /// <summary>Adds a set to each shelf of a place that its orbits can be on.</summary>
    private void File(Gathering sets, Place place, Interval heights, Polygon set, in Patch plus)
    {
        var all = ShelvesOf(place);
        for (var k = 0; k < all.Length; k++)
        {
            if (heights.Overlaps(all[k].Heights))
            {
                sets.Add((place.Index << ShelfBits) + k, set, plus);
            }
        }
    }

    private Shelf ShelfAt(int key) => shelves[key >> ShelfBits][key & ((1 << ShelfBits) - 1)];

    private Shelf[] ShelvesOf(Place place)
    {
        if (!shelves.TryGetValue(place.Index, out var all))
        {
            var (lower, upper) = place.Heights;
            var width = Math.Max(NearShelf * brief.Aim, FarShelf * Math.Abs(place.Heights.Middle - brief.Aim));
            var most = isAbsolute && hasShelves ? 1 << ShelfBits : 1;
            var count = (int)Math.Clamp(Math.Round((upper - lower) / width), 1, most);
            double Edge(int k) => k == count ? upper : lower + ((upper - lower) * k / count);
            all = [.. Enumerable.Range(0, count).Select(k => new Shelf(place, new(Edge(k), Edge(k + 1)), isAbsolute))];
            shelves[place.Index] = all;
        }

        return all;
    }
}
