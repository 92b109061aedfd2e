using HilSupervisor.Core.Numerics;

namespace HilSupervisor.Synthesis.PwmModel;

/// <summary>
/// A cycle of one piece at a duty, from valley to valley: the pulse, then the gap. It moves e, the scaled distance
/// between two runs, while the diode conducts.
/// </summary>
internal class CycleModel
{
    // Longer hops would bulge too far from their chords, or be too uncertain for the polygon's corners.
    private const double LongestHop = 0.75;
    private const double WidestHop = 0.1;
    private const int MostGusts = 4;

    /// <param name="piece">The parts.</param>
    /// <param name="duty">May depend on them.</param>
    public CycleModel(PieceModel piece, in Form duty)
    {
        var closed = piece.Closed;
        var open = piece.Open;
        Piece = piece;
        Duty = duty;
        Pulse = piece.CycleTime * duty;
        var gap = piece.CycleTime * (1 - duty);
        PulseTime = Pulse.Magnitude;
        GapTime = gap.Magnitude;

        OverHalfPulse = closed.Integral(0.5 * Pulse);
        OverPulse = OverHalfPulse * ((2 * FormMatrix.Identity) + (closed.Matrix * (piece.Gains * OverHalfPulse)));
        OverGap = open.Integral(gap);
        var pulseMatrix = OverPulse * closed.Matrix;
        var pulseDrive = OverPulse * closed.Drive;
        Cycle = new CycleMap(
            pulseMatrix + (OverGap * (open.Matrix * (FormMatrix.Identity + (piece.Gains * pulseMatrix)))),
            pulseDrive + (OverGap * open.At(piece.Gains * pulseDrive))
        );
        PulseMap = FormMatrix.Identity + piece.Scale(pulseMatrix);
        var change = piece.Scale(Cycle.Matrix);
        Pace = change.Norm;
        Map = FormMatrix.Identity + change;

        Turn = (PulseTime * closed.Scaled.VI.Magnitude) + (GapTime * open.Scaled.VI.Magnitude);
        Noise = NoiseOfCycle();
        NoiseLength = Noise.Length;
        var drain = piece.CycleTime * -open.Scaled.VV;
        var kept = Math.Max(0, 1 - drain.Upper - (Turn * Turn / 2));
        Retention = kept > 0 ? new(kept, Math.Sqrt(1 - (2 * Math.Max(0, drain.Lower) * kept * kept))) : new(-1, 1);
    }

    public PieceModel Piece { get; }

    public Form Duty { get; }

    /// <summary>In seconds.</summary>
    public Form Pulse { get; }

    /// <summary>The longest pulse.</summary>
    public double PulseTime { get; }

    /// <summary>The longest gap.</summary>
    public double GapTime { get; }

    /// <summary>Each is a <see cref="PhaseModel.Integral"/>.</summary>
    public FormMatrix OverHalfPulse { get; }

    public FormMatrix OverPulse { get; }

    public FormMatrix OverGap { get; }

    public CycleMap Cycle { get; }

    public FormMatrix PulseMap { get; }

    /// <summary>What a cycle makes of e, apart from drift and noise.</summary>
    public FormMatrix Map { get; }

    /// <summary>A cycle moves e by at most this times its length, apart from drift and noise.</summary>
    public double Pace { get; }

    /// <summary>The most that the coupling of L and C turns e in a cycle, in radians.</summary>
    public double Turn { get; }

    /// <summary>What the tolerances and rounding add in a cycle.</summary>
    public Patch Noise { get; }

    public double NoiseLength { get; }

    /// <summary>The share of a difference in voltage that a cycle leaves, whatever the diode does.</summary>
    public Interval Retention { get; }

    /// <summary>
    /// How far the valleys inside a hop can lie from the chord between its ends, for an e of this length.
    /// </summary>
    public double BulgeOf(Hop hop, double length, double drift)
    {
        double n = hop.Cycles;
        return n == 1 ? 0 : (n * n / 8 * Pace * ((Pace * length) + drift)) + (0.75 * n * NoiseLength);
    }

    /// <summary>Of 1, 2, 4 and so on cycles.</summary>
    public Hop[] HopsWith(in Patch drift)
    {
        var cycles = Piece.Problem.Pwm!.CyclesIn(Piece.Problem.Period);
        var map = Map;
        List<Hop> hops = [new(1, map, drift + Noise)];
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

        if (!Piece.Problem.Tolerances.IsExact && drift == default && hops.Count > 1)
        {
            hops[^1] = WithGusts(hops[^1]);
        }

        return [.. hops];
    }

    /// <summary>
    /// Noise in the current turns as it ages, so a box would count it on both axes. Each gust is the mean direction of
    /// some cycles' noise, and the box keeps what that misses.
    /// </summary>
    private Hop WithGusts(Hop hop)
    {
        var each = Math.Max(1, hop.Cycles / MostGusts);
        var gusts = new (double I, double V)[hop.Cycles / each];
        var aged = new FormPair[each];
        var next = new FormPair(Noise.I.Upper, 0);

        // The voltage's noise is small, and no cycle lengthens it.
        var calmI = Noise.V.Upper * hop.Cycles * Math.Min(1, hop.Cycles * Turn / 2);
        var calmV = Noise.V.Upper * hop.Cycles;
        for (var k = 0; k < gusts.Length; k++)
        {
            for (var n = 0; n < each; n++)
            {
                aged[n] = next;
                next = Map * next;
            }

            gusts[k] = (aged.Sum(one => one.I.Centre), aged.Sum(one => one.V.Centre));
            foreach (var one in aged)
            {
                calmI += (one.I - (gusts[k].I / each)).Magnitude;
                calmV += (one.V - (gusts[k].V / each)).Magnitude;
            }
        }

        return hop with
        {
            Calm = default(Patch).Widen(calmI + Piece.Pad, calmV + Piece.Pad),
            Gusts = gusts,
        };
    }

    private Patch NoiseOfCycle()
    {
        var onI = (PulseTime * Piece.Closed.Push.I) + (GapTime * Piece.Open.Push.I);
        var onV = (PulseTime * Piece.Closed.Push.V) + (GapTime * Piece.Open.Push.V);

        // What is pushed onto one axis reaches the other no faster than the coupling turns it.
        return default(Patch).Widen(onI + (Turn * onV) + Piece.Pad, onV + (Turn * onI) + Piece.Pad);
    }
}
