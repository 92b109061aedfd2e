using HilSupervisor.Core.Numerics;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>
/// The duties between two distances from the <see cref="Pivot"/>, with sets that are measured from their true orbits.
/// </summary>
internal sealed class Zone : Lap
{
    private readonly double inner;
    private readonly Interval atInner;

    /// <param name="terrain">The parts.</param>
    /// <param name="inner">The distance that is nearer to zero.</param>
    /// <param name="outer">The other.</param>
    /// <param name="atInner">The valley's voltage there.</param>
    public Zone(Terrain terrain, double inner, double outer, Interval atInner)
        : base(terrain.Circuit, Pivot.Free(terrain.Pivot.Duty + Jet.Over(((Interval)inner).Join(outer))))
    {
        this.inner = inner;
        this.atInner = atInner;
        var settled = new Equilibrium(this);
        Flows = settled.Flows;
        if (Flows)
        {
            Track = new Track(this, settled.Flowing);
            Voltages = settled.Flowing[1].Bounds;
            Gain = Circuit.Scaled(OffSteady(Track.PerSecondOfPulse).Times(-Circuit.Cycle));
        }
        else
        {
            var duties = PulseTime.Bounds / Circuit.Cycle;
            var idle = settled.IdleVoltages(atInner.Middle);
            var flowing = terrain.Flowing(duties, new(double.MinValue, double.MaxValue));
            Voltages = idle.Join(flowing?.Valleys.V ?? idle);
            for (var pass = 0; pass < 3; pass++)
            {
                flowing = terrain.Flowing(duties, Voltages);
                Gain = Rect.Of(0, settled.IdleGain(Voltages.Within(idle)) * Circuit.Cycle);
                Gain |= flowing?.Gain ?? Gain;
                Voltages = VoltageAt(inner).Join(VoltageAt(outer));
            }

            Track = new Track(this, [Jet.Over(new(0, flowing?.Valleys.Right ?? 0)), Jet.Over(Voltages)]);
        }

        Floor = (-Circuit.Ohms * Track.Valley[0]).Bounds;
        if (!double.IsFinite(Gain.Length + Track.OffSpeed + Track.Sensing.AboveValley.Size))
        {
            throw new Refutation("model", "the circuit has no steady state at some duty");
        }
    }

    /// <summary>Every orbit's current stays above zero.</summary>
    public bool Flows { get; }

    public Track Track { get; }

    /// <summary>Of the valleys.</summary>
    public Interval Voltages { get; }

    /// <summary>The scaled valley's derivative by the duty.</summary>
    public Rect Gain { get; }

    /// <summary>Where a set's current is zero.</summary>
    public Interval Floor { get; }

    public List<Stride> Strides => field ??= StridesWith(default);

    public Interval VoltageAt(double distance) => (atInner + (Gain.V * ((Interval)distance - inner))).Within(Voltages);
}
