using HilSupervisor.Core.Numerics;

namespace HilSupervisor.Synthesis.PwmModel;

/// <summary>
/// One level of one piece. A cycle runs from valley to valley: the pulse, then the gap. A set holds e, the scaled
/// distance from <see cref="Orbit"/>, so that the spread of the parts shifts the readings and does not ring the LC.
/// </summary>
internal sealed class LevelModel
{
    // Longer hops would bulge too far from their chords, or be too uncertain for the polygon's corners.
    private const double LongestHop = 0.75;
    private const double WidestHop = 0.1;

    private readonly PieceModel piece;
    private readonly Dictionary<int, Patch> jumps = [];
    private readonly CycleMap cycle;
    private readonly FormPair pulseSlope;
    private readonly FormPair perPulseTime;
    private readonly double driftLength;
    private readonly double noiseLength;

    public LevelModel(PieceModel piece, int level)
    {
        this.piece = piece;
        var pwm = piece.Problem.Pwm!;
        var closed = piece.Closed;
        var open = piece.Open;
        Level = level;
        PulseTime = pwm.DutyOf(level) * piece.CycleTime;
        GapTime = pwm.DutyOf(pwm.Levels - level) * piece.CycleTime;

        var half = closed.Integral(PulseTime / 2);
        var pulse = half * ((2 * FormMatrix.Identity) + (closed.Matrix * (piece.Gains * half)));
        var gap = open.Integral(GapTime);
        var pulseMatrix = pulse * closed.Matrix;
        var pulseDrive = pulse * closed.Drive;
        cycle = new CycleMap(
            pulseMatrix + (gap * (open.Matrix * (FormMatrix.Identity + (piece.Gains * pulseMatrix)))),
            pulseDrive + (gap * open.At(piece.Gains * pulseDrive))
        );

        Orbit = Orbit.Of(piece, cycle);
        var stored = Orbit.IsExact ? default : cycle.From(Valley);
        var drift = piece.Scale(stored);
        Drift = new(piece.RangeOf(drift.I), piece.RangeOf(drift.V));
        Turn = (PulseTime * closed.Scaled.VI.Magnitude) + (GapTime * open.Scaled.VI.Magnitude);
        Noise = NoiseOfCycle();
        var drain = piece.CycleTime * -open.Scaled.VV;
        var kept = Math.Max(0, 1 - drain.Upper - (Turn * Turn / 2));
        Retention = kept > 0 ? new(kept, Math.Sqrt(1 - (2 * Math.Max(0, drain.Lower) * kept * kept))) : new(-1, 1);
        driftLength = Drift.Length;
        noiseLength = Noise.Length;
        if (piece.HasDiode)
        {
            Diode = Orbit.IsExact ? new DiodeModel(piece, Valley, stored, 0, GapTime) : DiodeAt(0);
        }

        var onOrbit = closed.At(Valley);
        pulseSlope = piece.Scale(onOrbit);
        Peak = Valley + (piece.Gains * (pulse * onOrbit));
        PulseMap = FormMatrix.Identity + piece.Scale(pulseMatrix);
        PulseSpeed = pulseSlope.Length;
        GapSpeed = piece.Scale(open.At(Peak)).Length;
        Reading = new ReadingModel(piece, Valley + (piece.Gains * (half * onOrbit)), half * closed.Matrix);

        var swapped = closed.At(Peak) - open.At(Peak);
        perPulseTime = swapped + (gap * (open.Matrix * (piece.Gains * swapped)));

        var change = piece.Scale(cycle.Matrix);
        Pace = change.Norm;
        Map = FormMatrix.Identity + change;
        BareCycle = new Hop(1, FormMatrix.Identity + change, Noise);
        Hops = HopsOf(FormMatrix.Identity + change, pwm.CyclesIn(piece.Problem.Period));
        if (!double.IsFinite(Drift.Length + Reading.Voltage.Magnitude + Peak.Length + BareCycle.Spread))
        {
            throw new UnprovedException("the circuit has no steady state at some level");
        }
    }

    public int Level { get; }

    public double PulseTime { get; }

    public double GapTime { get; }

    public Orbit Orbit { get; }

    public FormPair Valley => Orbit.Valley;

    /// <summary>Where a cycle with the diode conducting takes e = 0.</summary>
    public Patch Drift { get; }

    /// <summary>What the tolerances and rounding add in a cycle.</summary>
    public Patch Noise { get; }

    /// <summary>The most that the coupling of L and C turns e in a cycle, in radians.</summary>
    public double Turn { get; }

    /// <summary>The most that drift and noise together lengthen e in a cycle.</summary>
    public double Push => driftLength + noiseLength;

    /// <summary>The share of a difference in voltage that a cycle leaves.</summary>
    public Interval Retention { get; }

    public DiodeModel? Diode { get; }

    /// <summary>The orbit at the end of the pulse.</summary>
    public FormPair Peak { get; }

    public FormMatrix PulseMap { get; }

    /// <summary>The length of the orbit's scaled slope as the pulse begins.</summary>
    public double PulseSpeed { get; }

    public double GapSpeed { get; }

    public ReadingModel Reading { get; }

    /// <summary>A cycle moves e by at most this times its length, apart from drift and noise.</summary>
    public double Pace { get; }

    /// <summary>What a cycle with the diode conducting makes of e, apart from drift and noise.</summary>
    public FormMatrix Map { get; }

    /// <summary>One cycle without the drift, which the diode's step adds itself.</summary>
    public Hop BareCycle { get; }

    /// <summary>Of 1, 2, 4 and so on cycles.</summary>
    public Hop[] Hops { get; }

    /// <summary>
    /// What a change of level adds to e. The pulse around a sample has a half from each level, so the valley is moved
    /// along the pulse to where the new level alone would have begun it.
    /// </summary>
    /// <param name="next">The new level.</param>
    /// <param name="length">A bound on the length of e.</param>
    public Patch JumpTo(LevelModel next, double length)
    {
        var time = (PulseTime - next.PulseTime) / 2;
        if (!jumps.TryGetValue(next.Level, out var jump))
        {
            var apart = Apart(next);
            var current = (piece.Impedance * apart.I) + (time * pulseSlope.I);
            jumps[next.Level] = jump = new(piece.RangeOf(current), (apart.V + (time * pulseSlope.V)).Range);
        }

        var closed = piece.Closed;
        var span = Math.Abs(time);
        var slope = (closed.Norm * (length + (span * PulseSpeed))) + closed.Push.I + closed.Push.V;
        var error = (1.5 * span * slope) + piece.Pad;
        return jump.Widen(error, error);
    }

    /// <summary>The lemma about the valley that lies some volts above an orbit at zero current.</summary>
    public DiodeModel DiodeAt(double volts)
    {
        var valley = new FormPair(0, Valley.V + volts);
        return new(piece, valley, cycle.From(valley), Orbit.IdleAt(piece, cycle, GapTime, valley.V.Centre), GapTime);
    }

    /// <summary>
    /// How far the valleys inside a hop can lie from the chord between its ends, for an e of this length.
    /// </summary>
    public double BulgeOf(Hop hop, double length)
    {
        double n = hop.Cycles;
        return n == 1 ? 0 : (n * n / 8 * Pace * ((Pace * length) + driftLength)) + (0.75 * n * noiseLength);
    }

    /// <summary>
    /// This orbit less another's. Two enclosures would each bring their rest, so where it can it asks what the longer
    /// pulse does to this orbit, which is small and so nearly exact.
    /// </summary>
    private FormPair Apart(LevelModel next)
    {
        if (!Orbit.IsExact || !next.Orbit.IsExact)
        {
            return Valley - next.Valley;
        }

        // The effect of moving the pulse's end changes, as that moves, at no more than this rate.
        var longer = next.PulseTime - PulseTime;
        var norms = piece.Closed.Norm + piece.Open.Norm;
        var rate = 3 * norms * (PulseSpeed + GapSpeed);
        var error = longer * longer / 2 * rate;
        var stored = new FormPair(
            (longer * perPulseTime.I).Widen(error / piece.Resonance.Lower),
            (longer * perPulseTime.V).Widen(error / piece.Gains.V.Lower)
        );
        var towards = next.cycle.ToSteady(stored);
        return new(-towards.I, -towards.V);
    }

    private Patch NoiseOfCycle()
    {
        var onI = (PulseTime * piece.Closed.Push.I) + (GapTime * piece.Open.Push.I);
        var onV = (PulseTime * piece.Closed.Push.V) + (GapTime * piece.Open.Push.V);

        // What is pushed onto one axis reaches the other no faster than the coupling turns it.

        return default(Patch).Widen(onI + (Turn * onV) + piece.Pad, onV + (Turn * onI) + piece.Pad);
    }

    private Hop[] HopsOf(FormMatrix map, int cycles)
    {
        List<Hop> hops = [new(1, map, Drift + Noise)];
        for (var length = 2; length <= cycles && length * Pace <= LongestHop; length *= 2)
        {
            var offset = (map * hops[^1].Offset) + hops[^1].Offset;
            map *= map;
            var hop = new Hop(length, map, offset);
            if (!(hop.Spread * hop.Nominal.Condition <= WidestHop))
            {
                break;
            }

            hops.Add(hop);
        }

        return [.. hops];
    }
}
