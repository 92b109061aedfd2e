namespace HilSupervisor.Synthesis.PwmModel;

/// <summary>The cycle that starts at the valley from which sets are measured.</summary>
internal sealed class OrbitCycle
{
    private readonly CycleModel cycle;

    /// <param name="cycle">The parts and the duty.</param>
    /// <param name="valley">In A and V.</param>
    public OrbitCycle(CycleModel cycle, in FormPair valley)
    {
        this.cycle = cycle;
        var piece = cycle.Piece;
        var closed = piece.Closed;
        var open = piece.Open;
        var atValley = closed.At(valley);
        Valley = valley;
        PulseSlope = piece.Scale(atValley);
        Ripple = piece.Gains * (cycle.OverPulse * atValley);
        Peak = valley + Ripple;
        PulseSpeed = PulseSlope.Length;
        GapSpeed = piece.Scale(open.At(Peak)).Length;

        var half = cycle.OverHalfPulse;
        Reading = new ReadingModel(piece, valley, piece.Gains * (half * atValley), half * closed.Matrix);
        var swapped = closed.At(Peak) - open.At(Peak);
        PerPulseTime = swapped + (cycle.OverGap * (open.Matrix * (piece.Gains * swapped)));
    }

    public FormPair Valley { get; }

    /// <summary>What the pulse adds.</summary>
    public FormPair Ripple { get; }

    public FormPair Peak { get; }

    /// <summary>Scaled, as the pulse begins.</summary>
    public FormPair PulseSlope { get; }

    /// <summary>The length of that slope.</summary>
    public double PulseSpeed { get; }

    public double GapSpeed { get; }

    public ReadingModel Reading { get; }

    /// <summary>The flux and charge that a longer pulse adds to a cycle that conducts, per second of it.</summary>
    public FormPair PerPulseTime { get; }

    /// <summary>How far a state that is moved along the pulse can be from moving at <see cref="PulseSlope"/>.</summary>
    /// <param name="time">Forwards or backwards.</param>
    /// <param name="length">A bound on the length of its e.</param>
    public double SlideError(double time, double length)
    {
        var closed = cycle.Piece.Closed;
        var span = Math.Abs(time);
        var slope = (closed.Norm * (length + (span * PulseSpeed))) + closed.Push.I + closed.Push.V;
        return (1.5 * span * slope) + cycle.Piece.Pad;
    }
}
