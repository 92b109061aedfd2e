using HilSupervisor.Core.Numerics;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>A cycle from valley to valley, without the diode, at a duty that may depend on the parts.</summary>
internal class Lap
{
    private readonly Jet[] inverse;

    public Lap(Circuit circuit, Jet duty)
    {
        var on = circuit.On;
        var off = circuit.Off;
        var gains = circuit.Gains;
        var gapTime = (1 - duty) * circuit.Cycle;
        Circuit = circuit;
        PulseTime = duty * circuit.Cycle;
        Pulse = PulseTime.Size;
        Gap = gapTime.Size;

        var gap = off.Over(gapTime);
        InPulse = on.Over(PulseTime);
        Onward = Jets.One.Plus(gap.Of(off.Matrix.Of([gains[0], 0, 0, gains[1]])));
        Matrix = Onward.Of(InPulse.Of(on.Matrix)).Plus(gap.Of(off.Matrix));
        Drive = Onward.Of(InPulse.Of(on.Drive)).Plus(gap.Of(off.Drive));
        var scale = ((Matrix[0] * Matrix[3]) - (Matrix[1] * Matrix[2])).Inverse();
        inverse = Jets.Rows([scale, scale], [Matrix[3], -Matrix[1], -Matrix[2], Matrix[0]]);

        Turn = (Pulse * on.Field[2].Size) + (Gap * off.Field[2].Size);
        var pushI = (Pulse * on.PushI) + (Gap * off.PushI);
        var pushV = (Pulse * on.PushV) + (Gap * off.PushV);
        Noise = Rect.Around(pushI + (Turn * pushV), pushV + (Turn * pushI)).Grown(circuit.Rounding);
        NoiseLength = Noise.Length;

        var loss = off.Field[3] * -circuit.Cycle;
        var least = 1 - loss.High - (Turn * Turn / 2);
        Memory = least > 0 ? new(least, Math.Sqrt(1 - (2 * least * least * Math.Max(loss.Low, 0)))) : new(-1, 1);
        var change = circuit.ScaledMatrix(Matrix);
        Pace = change.Norm();
        Map = Jets.One.Plus(change);
    }

    public Circuit Circuit { get; }

    public Jet PulseTime { get; }

    /// <summary>At its longest.</summary>
    public double Pulse { get; }

    public double Gap { get; }

    /// <summary>As <see cref="Leg.Over"/>.</summary>
    public Jet[] InPulse { get; }

    /// <summary>What the gap makes of the flux and charge that the pulse added.</summary>
    public Jet[] Onward { get; }

    /// <summary>A cycle adds the flux and charge Matrix x + <see cref="Drive"/>.</summary>
    public Jet[] Matrix { get; }

    public Jet[] Drive { get; }

    /// <summary>Of the scaled distance between two runs.</summary>
    public Jet[] Map { get; }

    public Rect Noise { get; }

    public double NoiseLength { get; }

    public double Turn { get; }

    public double Pace { get; }

    /// <summary>The share of a difference in voltage that outlasts a cycle.</summary>
    public Interval Memory { get; }

    /// <summary>
    /// How far from their chord the valleys of a stride can lie: by second differences, and by noise.
    /// </summary>
    public double Bow(int cycles, double length, double drift) =>
        cycles == 1 ? 0 : cycles * ((cycles * Pace * ((Pace * length) + drift) / 8) + (0.75 * NoiseLength));

    public Jet[] Added(Jet[] valley) => Matrix.Of(valley).Plus(Drive);

    /// <summary>A valley less the periodic one, from what a cycle adds to it.</summary>
    public Jet[] OffSteady(Jet[] added) => inverse.Of(added);

    /// <summary>Newton's step is exact for an affine map; each guess only makes the next step small.</summary>
    public (Jet[] Valley, Jet[] Plane) SteadyValley()
    {
        Jet[] Step(Jet[] guess) => guess.Minus(OffSteady(Added(guess)));
        var constant = Array.ConvertAll(Step([0, 0]), entry => (Jet)entry.Value);
        var plane = Array.ConvertAll(Step(constant), entry => entry.Plane);
        return (Step(plane), plane);
    }

    /// <summary>Entry k is of 2^k cycles.</summary>
    public List<Stride> StridesWith(in Rect drift)
    {
        var cycles = Circuit.Problem.Pwm!.CyclesIn(Circuit.Problem.Period);
        var map = Map;
        List<Stride> strides = [new(1, map, drift + Noise)];
        while (2 * strides[^1].Cycles is var length && length <= cycles && length * Pace <= 0.75)
        {
            var offset = strides[^1].Offset.Through(map) + strides[^1].Offset;
            map = map.Of(map);
            var stride = new Stride(length, map, offset);
            if (!(stride.Tilt * stride.Distortion <= 0.1))
            {
                break;
            }

            strides.Add(stride);
        }

        if (strides.Count > 1 && drift.Length == 0 && !Circuit.Problem.Tolerances.IsExact)
        {
            strides[^1] = WithRods(strides[^1]);
        }

        return strides;
    }

    /// <summary>
    /// Each cycle's push on the current ends up along a line, and those of a quarter along nearly one.
    /// </summary>
    private Stride WithRods(Stride stride)
    {
        var n = stride.Cycles;
        List<Jet[]> pushes =
        [
            [Noise.Right, 0],
        ];
        while (pushes.Count < n)
        {
            pushes.Add(Map.Of(pushes[^1]));
        }

        var rods = new List<(double I, double V)>();
        var rest = Rect.Around(n * Noise.Top * Math.Min(1, n * Turn / 2), n * Noise.Top).Grown(Circuit.Rounding);
        foreach (var quarter in pushes.Chunk(Math.Max(1, n / 4)))
        {
            var i = quarter.Average(push => push[0].Value);
            var v = quarter.Average(push => push[1].Value);
            rods.Add((i * quarter.Length, v * quarter.Length));
            rest += Rect.Around(quarter.Sum(push => (push[0] - i).Size), quarter.Sum(push => (push[1] - v).Size));
        }

        return stride with
        {
            Rods = [.. rods],
            Rest = rest,
        };
    }
}
