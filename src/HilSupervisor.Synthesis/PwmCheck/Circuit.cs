using HilSupervisor.Core;
using HilSupervisor.Core.Numerics;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>The converter over one box of parts. A scaled state is (i sqrt(L / C), v).</summary>
internal sealed class Circuit
{
    private readonly Dictionary<int, Duty> duties = [];
    private readonly Dictionary<(Circuit, int, SteppedParts), Rect> transfers = [];

    public Circuit(Problem problem, Ranges box)
    {
        Problem = problem;
        Box = box;
        var a = box[Ranges.Inductor];
        var c = box[Ranges.Capacitor];
        Gains = [a * a, c * c];
        ToScaled = [a * c, c * c];
        Ohms = c * a.Inverse();
        Siemens = a * c.Inverse();
        Share = (1 + (box[Ranges.Esr] * box[Ranges.Conductance])).Inverse();
        var drifts = new Drifts(problem, SteppedParts.None);
        OutputDrift = drifts.OfOutput;
        On = new Leg(this, Converter.Closed, drifts);
        Off = new Leg(this, Converter.Open, drifts);
        Limit = 20 * ((Ohms.High * problem.Goal.Safe.Bounds.Magnitude(0)) + problem.Goal.Safe.Bounds.Magnitude(1));
        if (!(Math.Max(On.Norm, Off.Norm) * Cycle <= 1 && ToScaled[0].Low > 0 && ToScaled[1].Low > 0))
        {
            throw new Refutation("model", "the circuit moves too far in one PWM cycle");
        }

        Rung = 0.002 * PwmModel.SteadyState.AimOf(problem);
    }

    public Problem Problem { get; }

    public Ranges Box { get; }

    /// <summary>From flux and charge to amperes and volts.</summary>
    public Jet[] Gains { get; }

    /// <summary>From flux and charge to a scaled state.</summary>
    public Jet[] ToScaled { get; }

    public Jet Ohms { get; }

    public Jet Siemens { get; }

    public Jet Share { get; }

    public double OutputDrift { get; }

    public Leg On { get; }

    public Leg Off { get; }

    /// <summary>No set may grow beyond this, which bounds the rounding.</summary>
    public double Limit { get; }

    /// <summary>Covers the rounding of one step of a set hundreds of times over.</summary>
    public double Rounding => 5e-13 * Limit;

    /// <summary>The spacing of the voltages from which single runs are bounded.</summary>
    public double Rung { get; }

    public double Cycle => 1 / Problem.Pwm!.Frequency;

    public bool HasDiode => Problem.Plant.Converter!.DiodeDrop is not null;

    public bool IsFedInPulse => Problem.Plant.Converter!.InductorFeedsOutput(Converter.Closed);

    public Duty this[int level] =>
        duties.TryGetValue(level, out var known) ? known : duties[level] = new Duty(this, level);

    public Jet[] ScaledMatrix(Jet[] m) => [Gains[0] * m[0], ToScaled[0] * m[1], ToScaled[0] * m[2], Gains[1] * m[3]];

    public Rect Scaled(Jet[] state) => Rect.Of([Ohms * state[0], state[1]]);

    /// <summary>All voltages of a periodic orbit, from one of them. Only the load lowers them.</summary>
    public Interval Rippled(Interval voltage)
    {
        var drained = Off.Field[3].Size * Cycle;
        return voltage + Interval.PlusOrMinus((drained / (1 - drained) * voltage.Magnitude) + Rounding);
    }

    /// <summary>
    /// Whether a current from some amperes below zero up to zero rises in a pulse and falls in a gap.
    /// </summary>
    public bool IsPlain(double below, Interval voltages)
    {
        Jet[] state = [Jet.Over(new(-below, 0)), Jet.Over(voltages)];
        return On.Slope(state)[0].Low > On.PushI && Off.Slope(state)[0].High < -Off.PushI;
    }

    /// <summary>A set of another circuit, as distances from this one's orbit.</summary>
    public double[] Transfer(Circuit from, int level, double[] set, SteppedParts stepped)
    {
        if (stepped == SteppedParts.None && (from == this || (from[level].IsPeriodic && this[level].IsPeriodic)))
        {
            return set;
        }

        if (!transfers.TryGetValue((from, level, stepped), out var shift))
        {
            var old = Array.ConvertAll(from[level].Valley, entry => Box.Rewrite(entry, from.Box, stepped));
            transfers[(from, level, stepped)] = shift = Scaled(old.Minus(this[level].Valley)).Grown(Rounding);
        }

        return Supports.Shift(set, shift);
    }

    /// <summary>The same for all levels, from a circuit whose parts include these.</summary>
    public SortedDictionary<int, double[]> Transfer(Circuit from, SortedDictionary<int, double[]> sets) =>
        new(sets.ToDictionary(entry => entry.Key, entry => Transfer(from, entry.Key, entry.Value, SteppedParts.None)));
}
