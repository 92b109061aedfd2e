using static HilSupervisor.Synthesis.PwmCheck.Supports;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>Moves a fence through the cycles in which the diode may block.</summary>
internal sealed class Blocker(Circuit circuit, Fence fence)
{
    private readonly Rect tiny = Rect.Around(circuit.Rounding, circuit.Rounding);
    private readonly double[] gathered = new double[Sides];

    public bool StaysClear(Duty duty, Stride stride)
    {
        var length = fence.Box.Length;
        var line = duty.Clamp!.Floor.Upper + Clearance(duty, stride, length) + duty.Bow(stride.Cycles, length);
        return (stride.Cycles == 1 || fence.Box.Left > line) && fence.LeftAfter(stride) > line;
    }

    public static double Clearance(Duty duty, Stride stride, double length) =>
        duty.Clamp!.Clearance(length + (stride.Cycles * (duty.DriftLength + duty.NoiseLength)));

    /// <summary>Several cycles, of which any may be blocked.</summary>
    /// <returns>Around the valleys passed; null if that lemma does not apply, and nothing was done.</returns>
    public Rect? Mixed(Duty duty, ref int left)
    {
        var most = (int)Math.Min(0.85 / duty.Turn, Math.Min(left, 1000));
        if (duty.IsPeriodic || most < 2 || StaysClear(duty, duty.Strides[^1]) || !duty.Medley.IsOrderly)
        {
            return null;
        }

        var cycles = left / ((left + most - 1) / most);
        var all = duty.Medley.Follow(fence.Currents, fence.Voltages, fence.Box, cycles);
        if (!duty.Clamp!.Falls(duty.Single.Around(all.Passed)))
        {
            return null;
        }

        left -= cycles;
        for (int rest = cycles, order = duty.Strides.Count - 1; rest > 0; order--)
        {
            for (; rest >= duty.Strides[order].Cycles; rest -= duty.Strides[order].Cycles)
            {
                fence.Carry(duty.Strides[order]);
            }
        }

        var free = fence.Between(onVoltage: false, -circuit.Rounding, double.PositiveInfinity);
        var restarted = duty.Medley.Restarted(cycles, all);
        var passed = all.Passed;
        Array.Fill(gathered, double.NegativeInfinity);
        Cover(gathered, free, tiny);
        Cover(gathered, restarted is null ? [] : [(0, 0)], restarted.GetValueOrDefault() + tiny);

        var noneConducts = free.IsEmpty && restarted is null;
        if (all.AtZero is { } atZero)
        {
            passed |= noneConducts ? Idle(duty, ref atZero, ref left) : atZero;
            Cover(gathered, [(0, 0)], atZero + tiny);
        }
        else if (noneConducts)
        {
            // The set held no run, but a fence needs something to stand around.
            Cover(gathered, [(0, 0)], all.Ends + tiny);
        }

        fence.Build(gathered);
        return passed;
    }

    /// <summary>One cycle, and then every further one that is blocked for the whole set.</summary>
    /// <returns>Around the valleys of those.</returns>
    public Rect? Single(Duty duty, ref int left)
    {
        Array.Fill(gathered, double.NegativeInfinity);
        var idled = Gather(duty, ref left);
        fence.Build(gathered);
        return idled;
    }

    private Rect? Gather(Duty duty, ref int left)
    {
        var clamp = duty.Clamp!;
        var reach =
            duty.IsPeriodic && Clearance(duty, duty.Single, fence.Box.Length) <= circuit.Rounding
                ? Rect.Around(0, double.PositiveInfinity)
                : ReachOf(duty, fence.Posts, fence.Box);
        fence.Carry(duty.Single);
        var ends = fence.Box;
        var graze = clamp.Graze(ends);
        var free = fence.Between(onVoltage: false, clamp.Depth.Lower - circuit.Rounding, double.PositiveInfinity);
        var someFree = !free.IsEmpty;
        Cover(gathered, free, duty.Drift + graze + tiny);
        var blocked = fence.Between(onVoltage: false, double.NegativeInfinity, clamp.Depth.Upper + circuit.Rounding);
        if (blocked.IsEmpty)
        {
            return null;
        }

        var landed = Limit(clamp.Land(blocked, ends, default), reach);
        if (someFree && duty.IsPeriodic)
        {
            var top = landed with
            {
                Left = clamp.Depth.Upper + duty.Drift.Left,
                Right = clamp.Depth.Upper + duty.Drift.Right + graze.Right,
            };
            Cover(gathered, [(0, 0)], top + tiny);
            var deep = fence.Between(onVoltage: false, double.NegativeInfinity, clamp.Depth.Lower);
            landed = deep.IsEmpty ? top : clamp.Land(deep, ends, default);
        }

        var atZero = !someFree && !duty.IsPeriodic && clamp.Falls(ends);
        var passed = atZero ? Idle(duty, ref landed, ref left) : landed;

        Cover(gathered, [(0, 0)], landed + tiny);
        if (someFree && fence.Slab(gathered, reach.Bottom, reach.Top) is { } within)
        {
            within.CopyTo(gathered, 0);
        }

        return someFree ? null : passed;
    }

    /// <summary>Runs from zero current that start above one that idles, idle too.</summary>
    /// <returns>Around the valleys passed.</returns>
    private Rect Idle(Duty duty, ref Rect box, ref int left)
    {
        var rungs = new Rungs(duty, circuit);
        var passed = box;
        for (; left > 0 && duty.Memory.Lower > 0 && rungs.Under(box.Bottom).Idles; left--)
        {
            box = box with { Bottom = rungs.Lowest(box.Bottom), Top = rungs.Highest(box.Top) };
            passed |= box;
        }

        return passed;
    }

    private static Rect Limit(in Rect box, in Rect reach)
    {
        var bottom = Math.Max(box.Bottom, reach.Bottom);
        var top = Math.Min(box.Top, reach.Top);
        return box with { Bottom = Math.Min(bottom, top), Top = Math.Max(bottom, top) };
    }

    /// <summary>
    /// The voltages after a cycle, beside the runs from zero current that start nearest its top and bottom.
    /// </summary>
    private Rect ReachOf(Duty duty, ReadOnlySpan<(double I, double V)> starts, in Rect box)
    {
        var floor = duty.Clamp!.Floor;
        var low = duty.RunNear(box.Bottom);
        var high = duty.RunNear(box.Top);
        var reach = Rect.Nothing;
        foreach (var (i, v) in starts)
        {
            var bottom = low.End.Bottom + ((v - low.Start) * (v < low.Start ? duty.Memory.Upper : duty.Memory.Lower));
            var top = high.End.Top + ((v - high.Start) * (v > high.Start ? duty.Memory.Upper : duty.Memory.Lower));
            reach |=
                new Rect(0, 0, bottom, top)
                + new Rect(0, 0, duty.Turn * Math.Min(i - floor.Upper, 0), duty.Turn * Math.Max(i - floor.Lower, 0));
        }

        return reach + tiny;
    }
}
