using static HilSupervisor.Synthesis.PwmCheck.Supports;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>Carries the distances from true orbits through a period.</summary>
/// <param name="circuit">The parts.</param>
/// <param name="largestMove">Of the law, in duty.</param>
internal sealed class Glider(Circuit circuit, double largestMove)
{
    private readonly int cycles = circuit.Problem.Pwm!.CyclesIn(circuit.Problem.Period);
    private readonly double shortest = 0.04 * PwmModel.SteadyState.AimOf(circuit.Problem);
    private readonly Fence fence = new(circuit.Rounding);
    private readonly Dictionary<(Zone, double), Wedges> known = [];

    public Carried Carry(Zone zone, double[] set)
    {
        fence.Build(set);
        var reach = ReachOf(zone, fence.Box.Length);
        if (!circuit.HasDiode || (zone.Flows && Grazing.Suits(zone, zone.Floor, fence.Box) && IsPlain(zone, reach)))
        {
            return InStrides(zone);
        }

        var end = Empty();
        var valleys = WedgesFor(zone, reach).Cover(fence.Posts, 0, end);
        return new(end, valleys, null);
    }

    /// <summary>Of a period, for the runs that start within a distance of their orbits.</summary>
    public Wedges Period(Zone zone, double distance) => WedgesFor(zone, ReachOf(zone, distance));

    /// <summary>Of any number of periods. The noise must not take a run beyond where they hold.</summary>
    public Wedges Stall(Zone zone, double distance)
    {
        for (var reach = Rounded(ReachOf(zone, distance)); ; reach = Rounded(2 * reach))
        {
            var powers = WedgesFor(zone, reach).Powers;
            if (ReachOf(zone, distance + powers.NoiseLength) <= reach)
            {
                return powers;
            }
        }
    }

    /// <summary>No phase and no diode lengthens a distance.</summary>
    private double ReachOf(Zone zone, double distance) =>
        distance + (cycles * zone.NoiseLength) is var reach && reach < circuit.Limit
            ? reach
            : throw new Refutation("closure", "the sets grow without bound");

    private double Rounded(double reach)
    {
        var rounded = shortest;
        while (rounded < reach)
        {
            rounded *= 2;
        }

        return rounded;
    }

    private bool IsPlain(Zone zone, double reach) =>
        circuit.IsPlain(reach * circuit.Siemens.High, circuit.Rippled(zone.Voltages) + Rect.Around(0, reach).V);

    private Carried InStrides(Zone zone)
    {
        var valleys = fence.Box;
        for (var left = cycles; left > 0;)
        {
            var start = fence.Box;
            var order = Math.Min(zone.Strides.Count - 1, int.Log2(left));
            var stride = zone.Strides[order];
            var bow = zone.Bow(stride.Cycles, start.Length, 0);
            var clear = zone.Floor.Upper + bow + circuit.Rounding;
            if (circuit.HasDiode && !(start.Left > clear && fence.LeftAfter(stride) > clear))
            {
                // A change of level can leave the first valley below zero current.
                stride = zone.Strides[left == cycles ? 0 : Grazing.Order(zone, order)];
                bow = zone.Bow(stride.Cycles, start.Length, 0);
                bow = Grazing.Carry(fence, zone, stride, zone.Floor, bow, circuit.Rounding);
            }
            else
            {
                fence.Carry(stride);
            }

            valleys |= (start | fence.Box).Grown(bow);
            left -= stride.Cycles;
        }

        return new(fence.Measure(), valleys, null);
    }

    private Wedges WedgesFor(Zone zone, double reach)
    {
        reach = Rounded(reach);
        if (!known.TryGetValue((zone, reach), out var wedges))
        {
            known[(zone, reach)] = wedges = Wedges.Of(
                zone,
                Kept(zone, circuit.Rippled(zone.Voltages).Upper + reach),
                cycles
            );
        }

        return wedges;
    }

    /// <summary>Of a difference in voltage, by a cycle that is blocked. The shortest triangle keeps the most.</summary>
    private double Kept(Zone zone, double highest)
    {
        var shortened = zone.PulseTime - (circuit.Cycle * largestMove);

        var triangle =
            shortened.Low > 0 && zone.Memory.Lower > 0
                ? Triangle.Of(circuit, shortened, highest, withTolerances: true)
                : null;
        var kept = 1 - (zone.Memory.Lower * triangle?.Forgotten(zone.PulseTime).Low);
        return kept < zone.Memory.Upper ? Math.Max(kept.Value, zone.Memory.Lower) : zone.Memory.Upper;
    }
}
