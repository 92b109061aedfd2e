using HilSupervisor.Core.Numerics;

namespace HilSupervisor.Synthesis.PwmModel;

/// <summary>
/// What the diode's lemma in docs/guarantees.md needs of one level. It compares a cycle with the one in which the
/// current may reverse. That one ends a depth q below zero, falling at a rate s; the true one ends at zero, with the
/// charge of the reverse current left in the capacitor.
/// </summary>
internal sealed class DiodeModel
{
    public DiodeModel(PieceModel piece, in FormPair orbit, in FormPair stored, double idle, double gapTime)
    {
        var open = piece.Open;
        var end = orbit + (piece.Gains * stored);
        var slope = piece.Scale(open.At(end));
        var depth = -(piece.Impedance * end.I);
        Idle = idle;
        GapTime = gapTime;

        Drift = piece.Scale(stored).Range;
        Floor = (-(piece.Impedance * orbit.I)).Range;
        Depth = depth.Range;
        Fall = (-slope.I).Range;
        Bend = (open.Scaled * slope).I.Range;
        Speed = slope.Length;
        Mismatch = (depth + (idle * slope.I)).Range;
        Balance = (piece.Gains.V * ChargeOf(piece, orbit, stored, idle)).Range;

        var damping = -open.Scaled.II;
        var coupling = open.Scaled.VI;
        Damping = damping.Range;
        Coupling = coupling.Range;
        Drain = open.Scaled.VV.Magnitude;
        BalanceOfI = (-(coupling * (idle + (idle * idle / 2 * damping)))).Range;
        BalanceOfV = (1 - (idle * idle / 2 * (coupling * coupling))).Range;
        MismatchOfI = (-1 - (idle * damping)).Range;
        MismatchOfV = (-idle * coupling).Range;

        // An upper bound on exp(x) for x up to 1.
        var turn = open.Norm * gapTime;
        Growth = 1 + turn + (0.72 * turn * turn);
    }

    /// <summary>The orbit's time at zero current, t, about which the charge is expanded.</summary>
    public double Idle { get; }

    public double GapTime { get; }

    /// <summary>Where the cycle takes e = 0 if the current may reverse.</summary>
    public Patch Drift { get; }

    /// <summary>The e of zero current.</summary>
    public Interval Floor { get; }

    /// <summary>q on the orbit.</summary>
    public Interval Depth { get; }

    /// <summary>s on the orbit.</summary>
    public Interval Fall { get; }

    /// <summary>The current's second derivative on the orbit.</summary>
    public Interval Bend { get; }

    /// <summary>The length of the orbit's slope.</summary>
    public double Speed { get; }

    /// <summary>
    /// The voltage after a cycle that is blocked for the time t: on the orbit, and for each unit of e.
    /// </summary>
    public Interval Balance { get; }

    public Interval BalanceOfI { get; }

    public Interval BalanceOfV { get; }

    /// <summary>q - s t: on the orbit, and for each unit of e.</summary>
    public Interval Mismatch { get; }

    public Interval MismatchOfI { get; }

    public Interval MismatchOfV { get; }

    public Interval Damping { get; }

    public Interval Coupling { get; }

    public double Drain { get; }

    /// <summary>The most by which a slope was longer earlier in the gap than at its end.</summary>
    public double Growth { get; }

    /// <summary>The charge that a cycle adds when it is blocked for its last <paramref name="idle"/> seconds.</summary>
    private static Form ChargeOf(PieceModel piece, in FormPair valley, in FormPair stored, double idle)
    {
        var across = piece.Open.At(valley + (piece.Gains * stored)).I;
        var reverse = (-idle * valley.I) + (piece.Gains.I * ((idle * idle / 2 * across) - (idle * stored.I)));
        return stored.V + (piece.Open.Coupling * reverse);
    }
}
