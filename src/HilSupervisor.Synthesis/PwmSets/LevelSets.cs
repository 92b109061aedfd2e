namespace HilSupervisor.Synthesis.PwmSets;

/// <summary>The states at a sample: one convex set for each pending level.</summary>
internal sealed class LevelSets
{
    public SortedList<int, Polygon> ByLevel { get; } = [];

    public void Add(int level, Polygon set) => ByLevel[level] = set.Hull(ByLevel.GetValueOrDefault(level));

    public LevelSets Select(Func<int, Polygon, Polygon> change)
    {
        var changed = new LevelSets();
        foreach (var (level, set) in ByLevel)
        {
            changed.Add(level, change(level, set));
        }

        return changed;
    }

    public LevelSets Where(Func<int, bool> keeps)
    {
        var kept = new LevelSets();
        foreach (var (level, set) in ByLevel.Where(entry => keeps(entry.Key)))
        {
            kept.Add(level, set);
        }

        return kept;
    }

    public LevelSets Hull(LevelSets other)
    {
        var hull = Select((_, set) => set);
        foreach (var (level, set) in other.ByLevel)
        {
            hull.Add(level, set);
        }

        return hull;
    }

    /// <summary>Without the sets that lie inside another's.</summary>
    public LevelSets Outside(LevelSets? other)
    {
        var outside = new LevelSets();
        foreach (var (level, set) in ByLevel)
        {
            if (other?.ByLevel.GetValueOrDefault(level) is not { } outer || set.Beyond(outer) > 0)
            {
                outside.Add(level, set);
            }
        }

        return outside;
    }

    /// <summary>
    /// How far it sticks out of another: zero or less when it is inside, and infinite at a new level.
    /// </summary>
    public double Beyond(LevelSets other)
    {
        var most = double.NegativeInfinity;
        foreach (var (level, set) in ByLevel)
        {
            most = Math.Max(
                most,
                other.ByLevel.TryGetValue(level, out var outer) ? set.Beyond(outer) : double.PositiveInfinity
            );
        }

        return most;
    }
}
