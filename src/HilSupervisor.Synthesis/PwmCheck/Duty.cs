using HilSupervisor.Core;
using HilSupervisor.Core.Numerics;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>One level over one box of parts. Its sets hold the scaled distance from <see cref="Valley"/>.</summary>
internal sealed class Duty
{
    private readonly Circuit circuit;
    private readonly Jet[] matrix;
    private readonly Jet[] drive;
    private readonly Jet[] inverse;
    private readonly Jet[] perSecondOfPulse;
    private readonly Jet[] rise;
    private readonly Jet[] map;
    private readonly Idling idling;
    private readonly Dictionary<double, Run> runs = [];
    private readonly Dictionary<int, Rect> shifts = [];

    public Duty(Circuit circuit, int level)
    {
        this.circuit = circuit;
        var pwm = circuit.Problem.Pwm!;
        var on = circuit.On;
        var off = circuit.Off;
        var gains = circuit.Gains;
        Level = level;
        Pulse = circuit.Cycle * level / pwm.Levels;
        Gap = circuit.Cycle * (pwm.Levels - level) / pwm.Levels;

        // A cycle adds the flux and charge matrix x + drive.
        var pulse = on.Over(Pulse);
        var gap = off.Over(Gap);
        var onward = Jets.One.Plus(gap.Of(off.Matrix.Of([gains[0], 0, 0, gains[1]])));
        matrix = onward.Of(pulse.Of(on.Matrix)).Plus(gap.Of(off.Matrix));
        drive = onward.Of(pulse.Of(on.Drive)).Plus(gap.Of(off.Drive));
        var scale = ((matrix[0] * matrix[3]) - (matrix[1] * matrix[2])).Inverse();
        inverse = Jets.Rows([scale, scale], [matrix[3], -matrix[1], -matrix[2], matrix[0]]);

        (Valley, var plane) = SteadyValley();
        IsPeriodic = !circuit.HasDiode || circuit.Idling.Bounds(Valley[0]).Lower >= 0;
        idling = new Idling(circuit, matrix, drive, Gap);
        if (!IsPeriodic)
        {
            Valley = [0, plane[1]];
        }

        var idle = IsPeriodic ? 0 : idling.TimeAt(Valley[1].Value);

        Jet[] added = IsPeriodic ? [0, 0] : Added(Valley);
        Drift = circuit.Idling.Bounds(circuit.ToScaled.Rows(added));
        Turn = (Pulse * on.Field[2].Size) + (Gap * off.Field[2].Size);
        var pushI = (Pulse * on.PushI) + (Gap * off.PushI);
        var pushV = (Pulse * on.PushV) + (Gap * off.PushV);
        Noise = Rect.Around(pushI + (Turn * pushV), pushV + (Turn * pushI)).Grown(circuit.Rounding);
        NoiseLength = Noise.Length;
        DriftLength = Drift.Length;

        Peak = Valley.Plus(gains.Rows(pulse.Of(on.Rates(Valley))));
        ToPeak = Jets.One.Plus(circuit.ScaledMatrix(pulse.Of(on.Matrix)));
        rise = on.Slope(Valley);
        OnSpeed = rise.Length();
        OffSpeed = off.Slope(Peak).Length();
        perSecondOfPulse = onward.Of(on.Rates(Peak).Minus(off.Rates(Peak)));
        Sensing = new Sensing(circuit, Valley, Pulse / 2);
        Clamp = circuit.HasDiode ? new Clamp(circuit, Valley, added, idle, Gap, Drift) : null;

        var loss = off.Field[3] * -circuit.Cycle;
        var least = 1 - loss.High - (Turn * Turn / 2);
        Memory = least > 0 ? new(least, Math.Sqrt(1 - (2 * least * least * Math.Max(loss.Low, 0)))) : new(-1, 1);

        var change = circuit.ScaledMatrix(matrix);
        Pace = change.Norm();
        map = Jets.One.Plus(change);
        Single = new Stride(1, map, Noise);
        Strides = StridesOf(map, pwm.CyclesIn(circuit.Problem.Period));
        if (!double.IsFinite(DriftLength + OffSpeed + Single.Tilt + Sensing.Voltage.Size))
        {
            throw new Refutation("model", $"the circuit has no steady state at level {level}");
        }
    }

    public int Level { get; }

    public double Pulse { get; }

    public double Gap { get; }

    public Jet[] Valley { get; }

    /// <summary>
    /// The valley is that of the periodic orbit without the diode, and not a plane through the parts.
    /// </summary>
    public bool IsPeriodic { get; }

    public Rect Drift { get; }

    public double DriftLength { get; }

    public Rect Noise { get; }

    public double NoiseLength { get; }

    public double Turn { get; }

    public double Pace { get; }

    /// <summary>The share of a difference in voltage that outlasts a cycle.</summary>
    public Interval Memory { get; }

    public Jet[] Peak { get; }

    public Jet[] ToPeak { get; }

    public double OnSpeed { get; }

    public double OffSpeed { get; }

    public Sensing Sensing { get; }

    public Clamp? Clamp { get; }

    public Medley Medley => field ??= new(this, circuit, map);

    /// <summary>One cycle, without its drift.</summary>
    public Stride Single { get; }

    /// <summary>Entry k is of 2^k cycles.</summary>
    public List<Stride> Strides { get; }

    /// <summary>
    /// How far from their chord the valleys of a stride can lie: by second differences, and by noise.
    /// </summary>
    public double Bow(int cycles, double length) =>
        cycles == 1 ? 0 : cycles * ((cycles * Pace * ((Pace * length) + DriftLength) / 8) + (0.75 * NoiseLength));

    /// <summary>What a change of level adds to a set of at most this length.</summary>
    public Rect ShiftTo(Duty next, double length)
    {
        var longer = next.Pulse - Pulse;
        if (!shifts.TryGetValue(next.Level, out var shift))
        {
            var apart = IsPeriodic && next.IsPeriodic ? next.inverse.Of(AddedBy(longer)) : Valley.Minus(next.Valley);
            shifts[next.Level] = shift = circuit.Idling.Bounds(
                Jets.Rows([circuit.Ohms, 1], apart).Minus(rise.Times(longer / 2))
            );
        }

        var span = Math.Abs(longer) / 2;
        return shift.Grown(
            (1.5 * span * ((circuit.On.Norm * (length + (span * OnSpeed))) + circuit.On.Push)) + circuit.Rounding
        );
    }

    /// <summary>Where a cycle ends that starts at zero current, at a round voltage near this one.</summary>
    public Run RunNear(double voltage)
    {
        var start = Math.Round(voltage / circuit.Rung) * circuit.Rung;
        if (!runs.TryGetValue(start, out var run))
        {
            Jet[] valley = [0, Valley[1] + start];
            var added = Added(valley);
            var drift = circuit.Idling.Bounds(circuit.ToScaled.Rows(added));
            var clamp = new Clamp(circuit, valley, added, idling.TimeAt(valley[1].Value), Gap, drift);
            var end = clamp.Land([(0, 0)], Noise, Noise);
            end = Noise.Right < clamp.Depth.Lower ? end : end | (drift + Noise + clamp.Graze(Noise));
            var idles = Noise.Right < clamp.Depth.Lower && clamp.Falls(Noise);
            runs[start] = run = new(start, (end + new Rect(0, 0, start, start)).Grown(circuit.Rounding), idles);
        }

        return run;
    }

    private Jet[] Added(Jet[] valley) => matrix.Of(valley).Plus(drive);

    /// <summary>By a cycle from the periodic orbit, with a longer pulse.</summary>
    private Jet[] AddedBy(double longer)
    {
        var error = 1.5 * longer * longer * (circuit.On.Norm + circuit.Off.Norm) * (OnSpeed + OffSpeed);
        return
        [
            .. perSecondOfPulse.Times(longer).Select((entry, k) => entry.PlusOrMinus(error / circuit.ToScaled[k].Low)),
        ];
    }

    /// <summary>Newton's step is exact for an affine map; each guess only makes the next step small.</summary>
    private (Jet[] Valley, Jet[] Plane) SteadyValley()
    {
        Jet[] Step(Jet[] guess) => guess.Minus(inverse.Of(Added(guess)));
        var constant = Array.ConvertAll(Step([0, 0]), entry => (Jet)entry.Value);
        var plane = Array.ConvertAll(Step(constant), entry => entry.Plane);
        return (Step(plane), plane);
    }

    private List<Stride> StridesOf(Jet[] map, int cycles)
    {
        List<Stride> strides = [new(1, map, Drift + Noise)];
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

        return strides;
    }
}

/// <summary>One cycle from zero current and a given voltage, and whether it surely ends at zero current.</summary>
internal sealed record Run(double Start, Rect End, bool Idles);
