using HilSupervisor.Core.Numerics;

namespace HilSupervisor.Synthesis.PwmModel;

/// <summary>
/// A pulse from zero current, and the fall back to zero after it, with the output voltage anywhere in a range all the
/// while. Each series is cut after its first term, and the next one is its rest.
/// </summary>
internal sealed class IdleCycle
{
    private readonly PieceModel piece;
    private readonly Form pulse;
    private readonly Form voltage;
    private readonly Form rising;
    private readonly Form inPulse;
    private readonly Form inFall;
    private readonly Form peak;
    private readonly Form losslessFall;

    /// <param name="piece">The parts.</param>
    /// <param name="pulse">In seconds.</param>
    /// <param name="voltage">Of the capacitor.</param>
    /// <param name="isPushed">By the tolerances.</param>
    public IdleCycle(PieceModel piece, in Form pulse, in Form voltage, bool isPushed = false)
    {
        this.piece = piece;
        this.pulse = pulse;
        this.voltage = voltage;
        var push = isPushed ? Math.Max(piece.Closed.Push.I, piece.Open.Push.I) / piece.Resonance.Upper : 0;
        rising = piece.Closed.At(new(0, voltage)).I.Widen(push);
        var falling = (-piece.Open.At(new(0, voltage)).I).Widen(push);
        Applies = rising.Lower > 0 && falling.Lower > 0;

        // The shares of those voltages that the resistances would take at the peak.
        var perVolt = falling.Reciprocal();
        inPulse = -piece.Closed.Matrix.II * piece.Gains.I * pulse;
        var flux = rising * pulse * Lessened(inPulse, 1.0 / 2, 1.0 / 6);
        peak = piece.Gains.I * flux;
        inFall = -piece.Open.Matrix.II * peak * perVolt;
        losslessFall = flux * perVolt;
    }

    /// <summary>At zero current, the pulse drives it up and the gap holds it there.</summary>
    public bool Applies { get; }

    /// <summary>For how long the diode conducts, if the gap is long enough.</summary>
    public Form Fall => losslessFall * Lessened(inFall, 1.0 / 2, 1.0 / 3);

    /// <summary>By how long the fall outlasts the cycle.</summary>
    public Form Late => Fall + pulse - piece.CycleTime;

    /// <summary>The charge that reaches the output, less what the load takes in a cycle.</summary>
    public Form Surplus
    {
        get
        {
            var afterPulse = peak * losslessFall * Lessened(inFall, 2.0 / 3, 1.0 / 2);
            var during = piece.Gains.I * rising * pulse * pulse * Lessened(inPulse, 1.0 / 3, 1.0 / 12);
            var charge = 0.5 * (piece.PulseFeedsOutput ? afterPulse + during : afterPulse);
            return charge - (piece.CycleTime * (piece.Box.FormOf(PartAxis.Load) * voltage));
        }
    }

    /// <summary>The most charge that flows in the last moments of the fall.</summary>
    public double ChargeInLast(double time) =>
        (piece.Gains.I * piece.Open.At(new(peak, voltage)).I).Magnitude * time * time / 2;

    /// <summary>The volts that a cycle from zero current adds, if it surely ends there.</summary>
    public static Interval? RiseFrom(CycleModel cycle, in Form voltage)
    {
        var piece = cycle.Piece;
        var noise = cycle.Noise.V.Upper;
        var drained = (piece.CycleTime * piece.Open.Scaled.VV.Magnitude * voltage.Magnitude) + noise;
        var lowest = new IdleCycle(piece, cycle.Pulse, voltage - (2 * drained), isPushed: true);
        var most = (piece.Gains.V * piece.LoadShare * lowest.Surplus).Upper + (2 * drained);

        // Twice what is drained allows for a voltage that the charge has raised, by less than it was.
        var idle = new IdleCycle(piece, cycle.Pulse, voltage + Form.Of(new(-2 * drained, most)), isPushed: true);
        return lowest.Applies && idle.Applies && idle.Late.Upper < 0 && most < voltage.Lower
            ? (piece.Gains.V * piece.LoadShare * idle.Surplus).Widen(noise).Range
            : null;
    }

    /// <summary>The voltages of a periodic orbit, all through its cycle. Only the load draws them down.</summary>
    /// <param name="piece">The parts.</param>
    /// <param name="valley">Its voltage at some instant.</param>
    public static Interval Swing(PieceModel piece, Interval valley)
    {
        var drained = piece.CycleTime * piece.Open.Scaled.VV.Magnitude;
        return valley + Interval.PlusOrMinus((valley.Magnitude * drained / (1 - drained)) + piece.Pad);
    }

    /// <summary>
    /// The volts by which a second more of pulse raises an orbit that idles: what it adds to one cycle, over the share
    /// of a difference in voltage that a cycle takes away. Both are divided by the fall and the resonance's square
    /// first, which takes C out and leaves the least rest.
    /// </summary>
    /// <param name="kept">A cycle leaves at least this share.</param>
    public Interval Slope(double kept)
    {
        var open = piece.Open.Scaled;
        var fall = Fall;
        var perFall = fall.Reciprocal();
        var feeding = piece.PulseFeedsOutput ? pulse + fall : fall;
        var across = piece.PulseFeedsOutput
            ? piece.Closed.Drive.I - piece.Open.Drive.I
            : piece.Closed.Drive.I + (piece.Closed.Matrix.II * peak);
        var added = across * (Lessened(-open.II * fall, 1.0 / 2, 1.0 / 6) - Form.Of(new(0, 1 - kept)));
        if (!piece.PulseFeedsOutput)
        {
            // The load sees a slightly different voltage during the longer pulse than during the shorter wait.
            var change = 3 * (1 - kept) * open.VV.Magnitude * voltage.Magnitude;
            added = added.Widen(change * perFall.Magnitude / (open.VI.Lower * piece.Resonance.Lower));
        }

        var byLoad = piece.CycleTime * (piece.Box.FormOf(PartAxis.Load) * piece.Gains.I.Reciprocal() * perFall);
        var squared = piece.PulseFeedsOutput ? feeding * (1 + (pulse * perFall)) : fall;
        var byInductor = 0.5 * (piece.LoadShare * squared * Lessened(-open.II * feeding, 1.0 / 3, 1.0 / 12));
        return 1 / (((byLoad + byInductor) * added.Reciprocal()).Range * new Interval(kept, 1));
    }

    /// <summary>
    /// A cycle takes away at most this share of a difference in voltage, and at least what it keeps times this.
    /// </summary>
    /// <param name="piece">The parts.</param>
    /// <param name="feeding">For how long the inductor feeds the output.</param>
    public static Form Loss(PieceModel piece, in Form feeding)
    {
        var open = piece.Open.Scaled;
        var turn = open.VI * feeding;
        var answered = 0.5 * (turn * turn * Lessened(-open.II * feeding, 1.0 / 3, 1.0 / 12));
        return answered - (piece.CycleTime * open.VV);
    }

    /// <summary>1 - a x, and up to b x^2 more.</summary>
    private static Form Lessened(in Form x, double a, double b) =>
        1 - (a * x) + Form.Of(new(0, b * x.Magnitude * x.Magnitude));
}
