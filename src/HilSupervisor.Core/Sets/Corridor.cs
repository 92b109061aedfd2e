using System.Runtime.CompilerServices;

namespace HilSupervisor.Core.Sets;

/// <summary>A region that a path between two samples must not leave.</summary>
internal sealed class Corridor(Region region)
{
    private readonly LaneBox bounds = LaneBox.From(region.Bounds);
    private readonly LaneBox[] holes = region.Holes.IsEmpty ? [] : [.. region.Holes.Select(LaneBox.From)];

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
}
