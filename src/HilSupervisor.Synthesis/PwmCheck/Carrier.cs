using static HilSupervisor.Synthesis.PwmCheck.Supports;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>The end of a period, a box around all its valleys, and on request a polygon around them.</summary>
internal sealed record Carried(double[] End, Rect Valleys, double[]? Swept);

/// <summary>Carries a set through a period at one level.</summary>
internal sealed class Carrier(Circuit circuit, bool remembers = false)
{
    private readonly Fence fence = new(circuit.Rounding);
    private readonly Rect tiny = Rect.Around(circuit.Rounding, circuit.Rounding);
    private readonly double[] gathered = new double[Sides];
    private readonly Dictionary<Request, Carried>? known = remembers ? [] : null;

    public Circuit Circuit => circuit;

    public double[]? Slab(double[] set, double low, double high) => fence.Slab(set, low, high);

    public Carried Carry(Duty duty, double[] set, int cycles, bool sweep)
    {
        var request = new Request(duty, set, cycles, sweep);
        if (known?.GetValueOrDefault(request) is not { } carried)
        {
            carried = CarryAfresh(duty, set, cycles, sweep);
            known?.Add(request, carried);
        }

        return carried;
    }

    private Carried CarryAfresh(Duty duty, double[] set, int cycles, bool sweep)
    {
        fence.Build(set);
        var valleys = fence.Box;
        var swept = sweep ? set : null;
        for (var left = cycles; left > 0;)
        {
            var start = fence.Box;
            var before = sweep ? fence.Measure() : null;
            RequireBounded(start);
            if (!sweep && left < cycles && Mixed(duty, ref left) is { } passed)
            {
                valleys |= passed;
                continue;
            }

            var bow = Step(duty, ref left, isFirst: left == cycles, out var idled);
            valleys |= (start | fence.Box).Grown(bow);
            swept = sweep ? Join(swept, Inflate(Join(before, fence.Measure()), bow)) : null;
            if (idled is { } box)
            {
                valleys |= box;
                swept = sweep ? Join(swept, Shift(new double[Sides], box)) : null;
            }
        }

        RequireBounded(fence.Box);
        return new(fence.Measure(), valleys, swept);
    }

    private void RequireBounded(in Rect box)
    {
        if (!(box.Length < circuit.Limit))
        {
            throw new Refutation("closure", "the sets grow without bound");
        }
    }

    /// <returns>How far the valleys passed can lie from the chord.</returns>
    private double Step(Duty duty, ref int left, bool isFirst, out Rect? idled)
    {
        idled = null;
        var length = fence.Box.Length;
        var longest = Math.Min(duty.Strides.Count - 1, int.Log2(left));
        var rough = isFirst ? 0 : RoughOrder(duty, longest);
        for (var order = longest; order >= rough; order--)
        {
            var stride = duty.Strides[order];
            var bow = duty.Bow(stride.Cycles, length);
            if (duty.Clamp is null || StaysClear(duty, stride))
            {
                fence.Carry(stride);
                left -= stride.Cycles;
                return bow;
            }
        }

        var last = duty.Strides[rough];
        left -= last.Cycles;
        if (rough > 0)
        {
            var bow = duty.Bow(last.Cycles, length);
            return Grazing.Carry(fence, duty, last, duty.Clamp!.Floor, bow, Clearance(duty, last, length));
        }

        Array.Fill(gathered, double.NegativeInfinity);
        idled = Exact(duty, ref left);
        fence.Build(gathered);
        return 0;
    }

    private bool StaysClear(Duty duty, Stride stride)
    {
        var length = fence.Box.Length;
        var line = duty.Clamp!.Floor.Upper + Clearance(duty, stride, length) + duty.Bow(stride.Cycles, length);
        return (stride.Cycles == 1 || fence.Box.Left > line) && fence.LeftAfter(stride) > line;
    }

    /// <summary>Several cycles, of which any may be blocked.</summary>
    /// <returns>Around the valleys passed; null if that lemma does not apply, and nothing was done.</returns>
    private Rect? Mixed(Duty duty, ref int left)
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

    private static double Clearance(Duty duty, Stride stride, double length) =>
        duty.Clamp!.Clearance(length + (stride.Cycles * (duty.DriftLength + duty.NoiseLength)));

    private int RoughOrder(Duty duty, int order) =>
        duty.Clamp is { } clamp && Grazing.Suits(duty, clamp.Floor, fence.Box) ? Grazing.Order(duty, order) : 0;

    /// <summary>One cycle, and then every further one that is blocked for the whole set.</summary>
    /// <returns>Around the valleys of those.</returns>
    private Rect? Exact(Duty duty, ref int left)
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
        if (someFree && Slab(gathered, reach.Bottom, reach.Top) is { } within)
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

    private readonly record struct Request(Duty Duty, double[] Set, int Cycles, bool Sweep)
    {
        public bool Equals(Request other) =>
            (Duty, Cycles, Sweep) == (other.Duty, other.Cycles, other.Sweep) && Set.AsSpan().SequenceEqual(other.Set);

        public override int GetHashCode() => HashCode.Combine(Duty.Level, BoxOf(Set));
    }
}
