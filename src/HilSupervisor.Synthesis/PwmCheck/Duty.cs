namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>One level over one box of parts. Its sets hold the scaled distance from <see cref="Valley"/>.</summary>
internal sealed class Duty : Lap
{
    private readonly Idling idling;
    private readonly Dictionary<double, Run> runs = [];
    private readonly Dictionary<int, Rect> shifts = [];

    public Duty(Circuit circuit, int level)
        : base(circuit, (double)level / circuit.Problem.Pwm!.Levels)
    {
        Level = level;
        (Valley, var plane) = SteadyValley();
        IsPeriodic = !circuit.HasDiode || Valley[0].Low >= 0;
        idling = new Idling(circuit, Matrix, Drive, Gap);
        if (!IsPeriodic)
        {
            Valley = [0, plane[1]];
        }

        var idle = IsPeriodic ? 0 : idling.TimeAt(Valley[1].Value);
        Jet[] added = IsPeriodic ? [0, 0] : Added(Valley);
        Drift = Rect.Of(circuit.ToScaled.Rows(added));
        DriftLength = Drift.Length;
        Track = new Track(this, Valley);
        Clamp = circuit.HasDiode ? new Clamp(circuit, Valley, added, idle, Gap, Drift) : null;
        Single = new Stride(1, Map, Noise);
        Strides = StridesWith(Drift);
        if (!double.IsFinite(DriftLength + Track.OffSpeed + Single.Tilt + Track.Sensing.Voltage.Size))
        {
            throw new Refutation("model", $"the circuit has no steady state at level {level}");
        }
    }

    public int Level { get; }

    public Jet[] Valley { get; }

    /// <summary>
    /// The valley is that of the periodic orbit without the diode, and not a plane through the parts.
    /// </summary>
    public bool IsPeriodic { get; }

    public Rect Drift { get; }

    public double DriftLength { get; }

    public Track Track { get; }

    public Clamp? Clamp { get; }

    public Medley Medley => field ??= new(this, Circuit, Map);

    /// <summary>One cycle, without its drift.</summary>
    public Stride Single { get; }

    /// <summary>Entry k is of 2^k cycles.</summary>
    public List<Stride> Strides { get; }

    public double Bow(int cycles, double length) => Bow(cycles, length, DriftLength);

    /// <summary>What a change of level adds to a set of at most this length.</summary>
    public Rect ShiftTo(Duty next, double length)
    {
        var longer = next.Pulse - Pulse;
        if (!shifts.TryGetValue(next.Level, out var shift))
        {
            var apart = IsPeriodic && next.IsPeriodic ? next.OffSteady(AddedBy(longer)) : Valley.Minus(next.Valley);
            shifts[next.Level] = shift = Rect.Of(
                Jets.Rows([Circuit.Ohms, 1], apart).Minus(Track.Rise.Times(longer / 2))
            );
        }

        return shift.Grown(Track.Stray(Math.Abs(longer) / 2, length));
    }

    /// <summary>Where a cycle ends that starts at zero current, at a round voltage near this one.</summary>
    public Run RunNear(double voltage)
    {
        var start = Math.Round(voltage / Circuit.Rung) * Circuit.Rung;
        if (!runs.TryGetValue(start, out var run))
        {
            Jet[] valley = [0, Valley[1] + start];
            var added = Added(valley);
            var drift = Rect.Of(Circuit.ToScaled.Rows(added));
            var clamp = new Clamp(Circuit, valley, added, idling.TimeAt(valley[1].Value), Gap, drift);
            var end = clamp.Land([(0, 0)], Noise, Noise);
            end = Noise.Right < clamp.Depth.Lower ? end : end | (drift + Noise + clamp.Graze(Noise));
            var idles = Noise.Right < clamp.Depth.Lower && clamp.Falls(Noise);
            if (!IsPeriodic && Triangle.Added(this, valley[1]) is { } rise)
            {
                end = Rect.Of(end.I, end.V.Within(rise));
                idles = true;
            }

            runs[start] = run = new(start, (end + new Rect(0, 0, start, start)).Grown(Circuit.Rounding), idles);
        }

        return run;
    }

    /// <summary>By a cycle from the periodic orbit, with a longer pulse.</summary>
    private Jet[] AddedBy(double longer)
    {
        var error = 1.5 * longer * longer * (Circuit.On.Norm + Circuit.Off.Norm) * (Track.OnSpeed + Track.OffSpeed);
        return
        [
            .. Track
                .PerSecondOfPulse.Times(longer)
                .Select((entry, k) => entry.PlusOrMinus(error / Circuit.ToScaled[k].Low)),
        ];
    }
}

/// <summary>One cycle from zero current and a given voltage, and whether it surely ends at zero current.</summary>
internal sealed record Run(double Start, Rect End, bool Idles);
