using HilSupervisor.Core.Switching;
using HilSupervisor.Synthesis.PwmModel;
using HilSupervisor.Synthesis.PwmSets;

namespace HilSupervisor.Synthesis.PwmProof;

/// <summary>
/// The peaks of an envelope's steps. Only those from a home's top levels come near the edge of the safe set, so only
/// these are taken in finer pieces, for one value before the step and one after it.
/// </summary>
internal sealed class TopSteps(Brief brief)
{
    /// <summary>The timely commands in which a finer piece draws its cell's home in.</summary>
    public const int Narrowing = 3;

    /// <summary>The periods after a step that hold its peaks.</summary>
    public const int Periods = 4;

    // As a share of the safe set: a checker's sets differ a little.
    private const double Room = 0.001;

    // In the law's largest moves.
    private const int Depth = 4;

    public long Work { get; private set; }

    /// <returns>What holds the first periods after every step.</returns>
    /// <exception cref="UnprovedException">They are not shown to be safe.</exception>
    public Excursion Of(Cell[] cells, Slice slice)
    {
        var all = Excursion.None;
        var low = new List<Interrupted>();
        foreach (var cell in cells)
        {
            var first = FirstTopLevel(cell.Home);
            low.AddRange(StepShock.Interrupt(cell.Loop, cell.Home.Where(level => level < first), ref all));
            var near = cell.Home.Where(level => level >= first - (Narrowing * brief.Law.LargestChange));
            var origin = new Origin(Anchored.All(cell.Piece, near), first);
            var before = Before(origin, cell.Loop);
            foreach (var after in cells)
            {
                all.Add(Bound(new(origin, cell.Piece.Box, after.Piece.Box, slice, 0), before, after.Loop));
            }
        }

        foreach (var cell in cells)
        {
            all.Add(StepShock.Peaks(cell.Loop, low, Periods));
        }

        return IsSafe(all) ? all : throw new UnprovedException(Brief.Unsafe);
    }

    /// <summary>A run from rest must be unable to get there before the narrowing is done.</summary>
    private int FirstTopLevel(LevelSets home)
    {
        var largest = brief.Law.LargestChange;
        return Math.Max(home.ByLevel.Keys[^1] - (Depth * largest), (Narrowing * largest) + 1);
    }

    private bool IsSafe(in Excursion path) => path.IsEmpty || brief.OverreachOf(path) <= -Room;

    private static Found Before(Origin origin, SetLoop loop)
    {
        var sets = new LevelSets();
        foreach (var set in origin.Sets)
        {
            sets.Add(set.Level, loop.Flow.Adopt(set));
        }

        for (var step = 0; step < Narrowing; step++)
        {
            sets = loop.Next(sets, out _);
        }

        var jolted = Excursion.None;
        return new(StepShock.Interrupt(loop, sets.Where(level => level >= origin.First), ref jolted), jolted);
    }

    private Excursion Bound(Pair pair, Found? before, SetLoop? after)
    {
        var path = Counted(pair.After, pair.Slice, after, loop =>
        {
            before ??= Counted(pair.Before, pair.Slice, null, old => Before(pair.Origin, old));
            return Excursion.Hull([before.Jolted, StepShock.Peaks(loop, before.States, Periods)]);
        });
        if (IsSafe(path))
        {
            return path;
        }

        var schedule = StepCuts.For(brief.Problem);
        if (pair.Cuts >= Math.Min(brief.MostStepCuts, schedule.Count))
        {
            throw new UnprovedException("after a step, " + Brief.Unsafe) { IsFinal = true };
        }

        var cut = schedule[pair.Cuts];
        var same = cut.Side == StepSide.After ? before : null;
        return Excursion.Hull(
            Halve(pair, cut).Where(half => !half.Slice.IsEmpty).Select(half => Bound(half, same, null))
        );
    }

    private static IEnumerable<Pair> Halve(Pair pair, StepCut cut) =>
        from upper in (bool[])[false, true]
        let before = cut.Axis is { } axis && cut.Side != StepSide.After ? pair.Before.Half(axis, upper) : pair.Before
        let after = cut.Axis is { } axis && cut.Side != StepSide.Before ? pair.After.Half(axis, upper) : pair.After
        let slice = cut.Axis is null ? pair.Slice.Half(upper) : pair.Slice.Within(before, pair.Before)
        select new Pair(pair.Origin, before, after, slice, pair.Cuts + 1);

    /// <summary>A cell's own loop counts its work itself.</summary>
    private T Counted<T>(PartBox box, Slice slice, SetLoop? ofCell, Func<SetLoop, T> work)
    {
        var loop = ofCell ?? new SetLoop(brief, new PieceFlow(brief, box), slice);
        var result = work(loop);
        Work += ofCell is null ? loop.Flow.Work : 0;
        return result;
    }

    /// <summary>
    /// The sets of a home from which the levels from <paramref name="First"/> up can be reached in time.
    /// </summary>
    private sealed record Origin(IReadOnlyList<Anchored> Sets, int First);

    private sealed record Found(List<Interrupted> States, Excursion Jolted);

    private sealed record Pair(Origin Origin, PartBox Before, PartBox After, Slice Slice, int Cuts);
}
