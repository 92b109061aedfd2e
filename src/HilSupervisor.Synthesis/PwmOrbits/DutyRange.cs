using HilSupervisor.Core.Numerics;
using HilSupervisor.Synthesis.PwmModel;

namespace HilSupervisor.Synthesis.PwmOrbits;

/// <summary>
/// The duties in a range of distances from the <see cref="Setpoint"/>. Their sets are measured from each duty's true
/// orbit, diode included, so nothing but the tolerances keeps e from dying away.
/// </summary>
internal sealed class DutyRange : CycleModel
{
    private readonly double near;
    private readonly Interval nearHeight;

    /// <param name="piece">The parts.</param>
    /// <param name="setpoint">Their duty.</param>
    /// <param name="near">The end of the range that is nearer to it, as a signed distance.</param>
    /// <param name="far">The other end.</param>
    /// <param name="nearHeight">The orbit's voltage at the near end.</param>
    /// <param name="conduction">The piece's orbits that conduct.</param>
    public DutyRange(
        PieceModel piece,
        Setpoint setpoint,
        double near,
        double far,
        Interval nearHeight,
        Conduction conduction
    )
        : base(piece, setpoint.Beyond(Math.Min(near, far), Math.Max(near, far)))
    {
        this.near = near;
        this.nearHeight = nearHeight;
        var orbit = new Settling(this);
        var linear = orbit.Linear;
        Course = new OrbitCycle(this, linear);
        Heights = linear.V.Range;
        Conducts = !orbit.MayIdle;

        if (Conducts)
        {
            Slope = PerDuty(piece.Offset(Cycle.ToSteady(Course.PerPulseTime)));
        }
        else
        {
            // The slope depends on the voltage, and each slope narrows that down for the next.
            var idle = orbit.IdleHeights(nearHeight);
            Heights = conduction.Among(Duty.Range, Interval.PlusOrMinus(double.MaxValue))?.Valleys.V.Join(idle) ?? idle;
            var current = 0.0;
            for (var round = 0; round < 3; round++)
            {
                var conducting = conduction.Among(Duty.Range, Heights);
                var slope = new Patch(0, orbit.IdleSlope(Heights.Within(idle)));
                current = conducting?.Valleys.I.Upper ?? 0;
                Slope = PerDuty(conducting?.Slope.Hull(slope) ?? slope);
                Heights = HeightAt(near).Join(HeightAt(far));
            }

            Course = new OrbitCycle(this, new(Form.Of(new(0, current)), Form.Of(Heights)));
        }

        Floor = -(piece.Impedance * Course.Valley.I).Range;
        Hops = HopsWith(default);
        if (!double.IsFinite(Slope.Length + Course.Peak.Length + Course.Reading.OverValley.Magnitude + Hops[0].Spread))
        {
            throw new UnprovedException("the circuit has no steady state at some level");
        }
    }

    public OrbitCycle Course { get; }

    /// <summary>How far the orbit's scaled valley moves with the duty.</summary>
    public Patch Slope { get; }

    /// <summary>The voltages of all its valleys.</summary>
    public Interval Heights { get; }

    /// <summary>No orbit reaches zero current.</summary>
    public bool Conducts { get; }

    /// <summary>The e of zero current.</summary>
    public Interval Floor { get; }

    public Hop[] Hops { get; }

    /// <summary>The voltage of the valley, at a distance from the setpoint that is in this range.</summary>
    public Interval HeightAt(double distance) => (nearHeight + (((Interval)distance - near) * Slope.V)).Within(Heights);

    private Patch PerDuty(in Patch perSecond) => new(Piece.CycleTime * perSecond.I, Piece.CycleTime * perSecond.V);
}
