using System.Collections.Immutable;
using System.Runtime.CompilerServices;

namespace HilSupervisor.Core.Sets;

/// <summary>A region that a path between two samples must not leave.</summary>
internal sealed class Corridor(Region region)
{
    private readonly LaneBox bounds = LaneBox.From(region.Bounds);
    private readonly LaneBox[] holes = InLanes(region.Holes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Contains(in LaneBox path)
    {
        foreach (var hole in holes)
        {
            if (!path.IsApartFrom(hole))
            {
                return false;
            }
        }

        return path.IsInside(bounds);
    }

    private static LaneBox[] InLanes(ImmutableArray<Box> boxes)
    {
        var lanes = new LaneBox[boxes.Length];
        for (var index = 0; index < lanes.Length; index++)
        {
            lanes[index] = LaneBox.From(boxes[index]);
        }

        return lanes;
    }
}
