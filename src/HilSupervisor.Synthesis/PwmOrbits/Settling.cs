using HilSupervisor.Core.Numerics;
using HilSupervisor.Synthesis.PwmModel;

namespace HilSupervisor.Synthesis.PwmOrbits;

/// <summary>
/// The one periodic orbit that a duty leads to. It is that of the circuit without its diode, or else it idles at zero
/// current.
/// </summary>
internal sealed class Settling
{
    // The slope's formula is poor for a wide range of voltages.
    private const double WidestSlice = 0.02;

    // As shares of the gap.
    private static readonly double[] Overruns = [0.04, 0.08, 0.12, 0.18];

    private readonly CycleModel cycle;
    private readonly PieceModel piece;

    public Settling(CycleModel cycle)
    {
        this.cycle = cycle;
        piece = cycle.Piece;
        Linear = Orbit.Enclose(cycle.Cycle).Exact;
        MayConduct = !piece.HasDiode || !(Linear.I.Upper < 0);
        MayIdle =
            piece.HasDiode && !(Linear.I.Lower > 0 && IsOrderly(piece, 0, IdleCycle.Swing(piece, Linear.V.Range)));
    }

    /// <summary>The valley of the orbit without the diode.</summary>
    public FormPair Linear { get; }

    public bool MayConduct { get; }

    public bool MayIdle { get; }

    /// <summary>
    /// Whether a pulse drives a current at or below zero up, and a gap drives it down. A cycle is then deepest at its
    /// valleys.
    /// </summary>
    /// <param name="piece">The parts.</param>
    /// <param name="deepest">In amperes below zero.</param>
    /// <param name="voltages">All through the cycle.</param>
    public static bool IsOrderly(PieceModel piece, double deepest, Interval voltages)
    {
        var state = new FormPair(Form.Of(new(-deepest, 0)), Form.Of(voltages));
        return piece.Scale(piece.Closed.At(state)).I.Lower > piece.Closed.Push.I
            && piece.Scale(piece.Open.At(state)).I.Upper < -piece.Open.Push.I;
    }

    /// <summary>Whether its valley is surely above a voltage, for a side of 1; or below it, for -1.</summary>
    public bool IsBeyond(double voltage, int side)
    {
        var conductsBeyond = !MayConduct || (side * (Linear.V - voltage)).Lower > 0;
        if (!MayIdle)
        {
            return conductsBeyond;
        }

        var idle = IdleAt(voltage);
        return (conductsBeyond && IdlesBeyond(idle, side))
            || (side > 0 && idle.Applies && Overruns.Any(share => IsAbove(voltage, idle, share * cycle.GapTime)));
    }

    /// <summary>Holds its valley's voltage if it idles.</summary>
    /// <param name="guess">Where to start looking.</param>
    public Interval IdleHeights(Interval guess)
    {
        double Bound(double from, int side)
        {
            for (var share = 0.003; share < 0.9; share *= 1.5)
            {
                if (IdlesBeyond(IdleAt(from * (1 - (side * share))), side))
                {
                    return from * (1 - (side * share));
                }
            }

            throw Uncertain();
        }

        return new(Bound(guess.Middle, 1), Bound(guess.Middle, -1));
    }

    /// <summary>The volts by which a second more of pulse raises it, if it idles at one of these heights.</summary>
    public Interval IdleSlope(Interval heights)
    {
        var count = 1 + (int)((heights.Upper - heights.Lower) / (WidestSlice * heights.Upper));
        double Edge(int k) => heights.Lower + ((heights.Upper - heights.Lower) * k / count);
        Interval SlopeIn(int k)
        {
            var idle = new IdleCycle(piece, cycle.Pulse, Form.Of(IdleCycle.Swing(piece, new(Edge(k), Edge(k + 1)))));
            return idle.Applies && cycle.Retention.Lower > 0 ? idle.Slope(cycle.Retention.Lower) : throw Uncertain();
        }

        return Enumerable.Range(0, count).Select(SlopeIn).Aggregate((all, one) => all.Join(one));
    }

    private static UnprovedException Uncertain() =>
        new("the steady state in discontinuous conduction is too uncertain");

    /// <summary>
    /// A lower voltage gives more charge and takes less. So an orbit that idles is above a voltage at which a cycle
    /// from zero has charge to spare, or does not get back to zero, and below one at which it lacks some.
    /// </summary>
    private static bool IdlesBeyond(IdleCycle idle, int side) =>
        idle.Applies && ((side * idle.Surplus).Lower > 0 || (side > 0 && idle.Late.Lower > 0));

    /// <summary>
    /// For a piece on both sides of the edge. Any orbit carries at least the charge of a cycle from zero, and it cannot
    /// idle if that cycle does not get back to zero.
    /// </summary>
    private bool IsAbove(double voltage, IdleCycle idle, double overrun)
    {
        var late = idle.Late;
        var early = new Slice(late, new(late.Lower, Math.Min(overrun, late.Upper)));
        var others = new Slice(late, new(Math.Max(overrun, late.Lower), late.Upper));
        return (early.IsEmpty || early.Of(idle.Surplus).Lower > idle.ChargeInLast(overrun))
            && (others.IsEmpty || others.Of(Linear.V).Lower > voltage);
    }

    private IdleCycle IdleAt(double valley) => new(piece, cycle.Pulse, Form.Of(IdleCycle.Swing(piece, valley)));
}
