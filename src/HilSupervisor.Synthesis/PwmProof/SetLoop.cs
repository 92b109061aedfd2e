using HilSupervisor.Core;
using HilSupervisor.Core.Numerics;
using HilSupervisor.Core.Switching;
using HilSupervisor.Synthesis.PwmModel;
using HilSupervisor.Synthesis.PwmSets;

namespace HilSupervisor.Synthesis.PwmProof;

/// <summary>The law and one slice of one piece, as a map of sets. Not thread-safe.</summary>
internal sealed class SetLoop(Brief brief, PieceFlow flow, Slice slice) : ISetLoop
{
    private readonly PieceModel piece = flow.Piece;
    private readonly Dictionary<int, (Interval Reading, PathBounds Path)> views = [];

    public Brief Brief => brief;

    public PieceFlow Flow => flow;

    /// <summary>Where the paths of each level have been, over all calls.</summary>
    public Dictionary<int, Excursion> Visited { get; } = [];

    public LevelSets Next(LevelSets now, out Excursion path)
    {
        brief.Cancellation.ThrowIfCancellationRequested();
        var next = new Gathering();
        path = Excursion.None;
        foreach (var (level, set) in now.ByLevel)
        {
            Patch? valleys = null;
            foreach (var (least, most, allowed) in Choices(level, set))
            {
                if (flow.Period.RunSlab(piece[level], set, least, most) is var (end, crossed, _))
                {
                    valleys = valleys?.Hull(crossed) ?? crossed;
                    Switch(level, end, allowed, next);
                }
            }

            if (valleys is { } extent)
            {
                path.Add(Visit(level, extent));
            }
        }

        return next.ToSets(flow.Stalled);
    }

    public LevelSets Stalled(LevelSets sets) => sets.Select(flow.Stalled);

    /// <summary>
    /// Adds the higher levels at which the law can come to rest. A start from rest stops short of them, and steps
    /// would find them only one at a time.
    /// </summary>
    public LevelSets WithRestingAbove(LevelSets sets)
    {
        var all = sets.Hull(new());
        var stride = brief.Law.Stride;
        for (var level = sets.ByLevel.Keys[^1] + stride; level <= brief.Law.MaxLevel; level += stride)
        {
            var limit = flow.Limit(level);
            if (Choices(level, limit).All(choice => choice.Allowed.Last < level))
            {
                break;
            }

            all.Add(level, limit);
        }

        return all;
    }

    /// <summary>Whether an envelope leaves a level free, for every part, when the converter is on its orbit.</summary>
    public bool IsUnderCeiling(int level) => ViewOf(level).Reading.Upper < brief.Law.BandOf(level).Thresholds[^1];

    /// <summary>Adds the states at the end of a period to the sets of the levels that may follow.</summary>
    public void Switch(int level, Polygon end, LevelRange allowed, Gathering next)
    {
        for (var chosen = allowed.First; chosen <= allowed.Last; chosen++)
        {
            next.Add(chosen, end, chosen == level ? default : piece[level].JumpTo(piece[chosen], end.Extent.Length));
        }
    }

    /// <summary>Each answer of the law, with the voltages of e whose readings can draw it.</summary>
    /// <param name="level">The pending level.</param>
    /// <param name="set">Its states.</param>
    /// <param name="more">A further error in the reading.</param>
    public IEnumerable<(double Least, double Most, LevelRange Allowed)> Choices(int level, Polygon set, double more = 0)
    {
        var extent = set.Extent;
        var error = piece[level].Course.Reading.ErrorOver(extent) + more + brief.MisreadAt(level);
        var offset = ViewOf(level).Reading + Interval.PlusOrMinus(error);
        var band = brief.Law.BandOf(level);
        for (var k = 0; k < band.Moves.Length; k++)
        {
            var least = k == 0 ? double.NegativeInfinity : band.Thresholds[k - 1] - offset.Upper;
            var most = k == band.Thresholds.Length ? double.PositiveInfinity : band.Thresholds[k] - offset.Lower;
            if (least <= extent.V.Upper && most >= extent.V.Lower)
            {
                yield return (least, most, brief.Law.Apply(band.Moves[k], level));
            }
        }
    }

    /// <summary>The path through some valleys.</summary>
    public Excursion Visit(int level, in Patch valleys, double more = 0)
    {
        var path = ViewOf(level).Path.Of(valleys, more);
        if (!brief.IsNearSafe(path))
        {
            throw new UnprovedException(Brief.Unsafe);
        }

        var problem = piece.Problem;
        var source = piece.Box[PartAxis.Source].Lower * (1 - problem.Tolerances.Source);
        if (piece.HasDiode && problem.Plant.Converter!.Topology == Topology.Buck && !(path.MostVoltage < source))
        {
            throw new UnprovedException("the output can rise to the source, where a pulse no longer drives a current");
        }

        var all = Visited.GetValueOrDefault(level, path);
        all.Add(path);
        Visited[level] = all;
        return path;
    }

    private (Interval Reading, PathBounds Path) ViewOf(int level)
    {
        if (!views.TryGetValue(level, out var view))
        {
            var course = piece[level].Course;
            var path = new PathBounds(piece[level], course, slice.Of(course.Valley.V), slice.Of(course.Peak.V));
            views[level] = view = (slice.Of(course.Reading.Voltage), path);
        }

        return view;
    }
}
