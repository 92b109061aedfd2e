using static HilSupervisor.Synthesis.PwmCheck.Supports;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>The end of a period, a box around all its valleys, and on request a polygon around them.</summary>
internal sealed record Carried(double[] End, Rect Valleys, double[]? Swept);

/// <summary>Carries a set through a period at one level.</summary>
internal sealed class Carrier(Circuit circuit, bool remembers = false)
{
    private readonly Fence fence = new(circuit.Rounding);

    private readonly Dictionary<Request, Carried>? known = remembers ? [] : null;

    public Circuit Circuit => circuit;

    private Blocker Blocker => field ??= new(circuit, fence);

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
            if (!sweep && left < cycles && Blocker.Mixed(duty, ref left) is { } passed)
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
            if (duty.Clamp is null || Blocker.StaysClear(duty, stride))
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
            return Grazing.Carry(fence, duty, last, duty.Clamp!.Floor, bow, Blocker.Clearance(duty, last, length));
        }

        idled = Blocker.Single(duty, ref left);
        return 0;
    }

    private int RoughOrder(Duty duty, int order) =>
        duty.Clamp is { } clamp && Grazing.Suits(duty, clamp.Floor, fence.Box) ? Grazing.Order(duty, order) : 0;

    private readonly record struct Request(Duty Duty, double[] Set, int Cycles, bool Sweep)
    {
        public bool Equals(Request other) =>
            (Duty, Cycles, Sweep) == (other.Duty, other.Cycles, other.Sweep) && Set.AsSpan().SequenceEqual(other.Set);

        public override int GetHashCode() => HashCode.Combine(Duty.Level, BoxOf(Set));
    }
}
