using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using HilSupervisor.Synthesis.PwmModel;
using static HilSupervisor.Synthesis.PwmSets.Compass;

namespace HilSupervisor.Synthesis.PwmSets;

/// <summary>Builds <see cref="LevelSets"/> in place, since most of them are the hull of many.</summary>
internal sealed class Gathering
{
    private readonly Dictionary<int, double[]> hulls = [];

    /// <summary>Takes in every sum of a member of a set and a point of a patch.</summary>
    public void Add(int level, Polygon set, in Patch plus)
    {
        var hull = CollectionsMarshal.GetValueRefOrAddDefault(hulls, level, out _) ??= Polygon.Nothing();
        for (var k = 0; k < Count; k += Stride)
        {
            var reach = set.Reach.At(k) + Most(plus.I, I.At(k)) + Most(plus.V, V.At(k));
            Vector512.MaxNative(reach, hull.At(k)).CopyTo(hull, k);
        }
    }

    /// <summary>Ends the gathering.</summary>
    /// <param name="finish">Is given each level's hull, from the lowest level up.</param>
    public LevelSets ToSets(Func<int, Polygon, Polygon> finish)
    {
        var sets = new LevelSets();
        int[] levels = [.. hulls.Keys];
        Array.Sort(levels);
        sets.ByLevel.Capacity = levels.Length;
        foreach (var level in levels)
        {
            sets.ByLevel.Add(level, finish(level, new(hulls[level])));
        }

        return sets;
    }
}
