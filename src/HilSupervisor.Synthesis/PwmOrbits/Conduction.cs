using HilSupervisor.Core.Numerics;
using HilSupervisor.Synthesis.PwmModel;

namespace HilSupervisor.Synthesis.PwmOrbits;

/// <summary>
/// The orbits that conduct, of a piece whose others idle. Its setpoint then varies too much for one model of them, so
/// each narrow tile of duties has its own.
/// </summary>
internal sealed class Conduction(PieceModel piece)
{
    private const int Tiles = 64;

    private readonly Dictionary<int, Tile> tiles = [];

    public int Built => tiles.Count;

    /// <summary>Those at some duties whose valleys have one of some voltages; null if there are none.</summary>
    /// <returns>Their valleys in A and V, and how far those move, scaled, with a second more of pulse.</returns>
    public (Patch Valleys, Patch Slope)? Among(Interval duties, Interval heights)
    {
        (Patch Valleys, Patch Slope)? all = null;
        var last = (int)Math.Clamp(duties.Upper * Tiles, 0, Tiles - 1);
        for (var k = (int)Math.Clamp(duties.Lower * Tiles, 0, Tiles - 1); k <= last; k++)
        {
            var (valley, slope) = TileAt(k);
            var slice = new Slice(valley.V, heights.Within(valley.V.Range));
            if (heights.Overlaps(valley.V.Range) && !(slice.Of(valley.I).Upper < 0))
            {
                var valleys = new Patch(slice.Of(valley.I), slice.Range);
                var moves = new Patch(slice.Of(slope.I), slice.Of(slope.V));
                all = (all?.Valleys.Hull(valleys) ?? valleys, all?.Slope.Hull(moves) ?? moves);
            }
        }

        return all;
    }

    private Tile TileAt(int index)
    {
        if (!tiles.TryGetValue(index, out var tile))
        {
            var duty = Form.Of(new((double)index / Tiles, (index + 1.0) / Tiles));
            var cycle = new CycleModel(piece, Setpoint.InLane(duty));
            var valley = Orbit.Enclose(cycle.Cycle).Exact;
            var slope = cycle.Cycle.ToSteady(new OrbitCycle(cycle, valley).PerPulseTime);
            if (!double.IsFinite(valley.Length + slope.Length))
            {
                throw new UnprovedException("the circuit has no steady state at some level");
            }

            tiles[index] = tile = new(valley, slope with { I = piece.Impedance * slope.I });
        }

        return tile;
    }

    private sealed record Tile(FormPair Valley, FormPair Slope);
}
