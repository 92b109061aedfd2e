using System.Runtime.Intrinsics;
using HilSupervisor.Core;
using HilSupervisor.Core.Plants;
using HilSupervisor.Core.Switching;

namespace HilSupervisor.Synthesis.PwmModel;

/// <summary>The textbook's averaged converter. It guides the search and the advice, and no proof rests on it.</summary>
internal static class SteadyState
{
    /// <summary>The middle of the target; for a safety goal, of the safe set's upper half.</summary>
    public static double AimOf(Problem problem)
    {
        if (problem.Goal.Target is { } target)
        {
            return (target.Lower[1] + target.Upper[1]) / 2;
        }

        var safe = problem.Goal.Safe.Bounds;
        return safe.Upper[1] - (safe.Width(1) / 4);
    }

    public static double Voltage(Converter parts, Pwm pwm, double level)
    {
        var duty = Math.Clamp(level / pwm.Levels, 0, 1);
        var continuous = Continuous(parts, duty);
        return parts.DiodeDrop is null ? continuous : Math.Max(continuous, Discontinuous(parts, duty, pwm.Frequency));
    }

    /// <summary>The lowest level that gives a voltage; null if none does.</summary>
    public static int? LevelFor(Converter parts, Pwm pwm, double voltage)
    {
        // The voltage rises to one peak, after which the losses win. Its dip where idling ends is no such peak.
        var low = 0;
        var high = pwm.MaxLevel;
        while (low < high)
        {
            var middle = (low + high) / 2;
            var pastPeak = Continuous(parts, pwm.DutyOf(middle + 1)) < Continuous(parts, pwm.DutyOf(middle));
            var beyond = pastPeak || Voltage(parts, pwm, middle) >= voltage;
            low = beyond ? low : middle + 1;
            high = beyond ? middle : high;
        }

        return Voltage(parts, pwm, low) >= voltage ? low : null;
    }

    /// <summary>The aim, unless some parts can hardly give that.</summary>
    public static double SetpointOf(Problem problem)
    {
        var weakest = problem.Plant.Converter! with
        {
            Source = ConverterPart.Source.RangeIn(problem).Least,
            Load = ConverterPart.Load.RangeIn(problem).Least,
            InductorResistance = ConverterPart.InductorResistance.RangeIn(problem).Most,
        };
        var aim = AimOf(problem);
        var isEasy = LevelFor(weakest, problem.Pwm! with { MaxDuty = 1 }, 1.05 * aim) is not null;
        return isEasy ? aim : 0.97 * problem.Goal.Target!.Lower[1];
    }

    /// <summary>The duty at which the middle of a box holds a voltage, and how far each part moves it.</summary>
    public static (double Centre, Vector512<double> Slopes) DutyFor(Problem problem, PartBox box, double voltage)
    {
        var pwm = problem.Pwm! with { MaxDuty = 1 };
        double Duty(PartBox some)
        {
            var parts = some.Centre(problem.Plant.Converter!);
            var level = Math.Max(1, LevelFor(parts, pwm, voltage) ?? pwm.Levels);
            var above = Voltage(parts, pwm, level);
            var step = above - Voltage(parts, pwm, level - 1);
            return (level - (step > 0 ? Math.Clamp((above - voltage) / step, 0, 1) : 0)) / pwm.Levels;
        }

        var slopes = Vector512<double>.Zero;
        foreach (var axis in PartBox.Axes.Where(axis => box[axis].Radius > 0))
        {
            var apart = Duty(box.With(axis, box[axis].Upper)) - Duty(box.With(axis, box[axis].Lower));
            slopes = slopes.WithElement((int)axis, apart / 2);
        }

        return (Duty(box), slopes);
    }

    /// <summary>The levels that an envelope lets a controller settle at: those whose voltage it does not cut.</summary>
    public static IEnumerable<int> FreeLevels(Problem problem, PwmLaw law, Converter parts)
    {
        var ceiling = law.BandOf(0).Thresholds.LastOrDefault();
        return Enumerable.Range(0, LevelFor(parts, problem.Pwm!, ceiling) ?? law.MaxLevel);
    }

    /// <summary>
    /// How far each part of a box moves the voltage that its middle holds at the aim while the current flows all
    /// through a cycle; a lane for each.
    /// </summary>
    public static Vector512<double> Shifts(Problem problem, PartBox box) => Slopes(problem, box, Continuous);

    /// <summary>The same, but only of the parts that never step, and at the heaviest load if that does.</summary>
    public static Vector512<double> LastingShifts(Problem problem, PartBox box)
    {
        foreach (var axis in PartBox.Axes.Where(axis => PartBox.IsStepped(axis, problem.Goal.Steps)))
        {
            box = box.With(axis, axis == PartAxis.Load ? box[axis].Upper : box[axis].Middle);
        }

        return Shifts(problem, box);
    }

    /// <summary>The same for what discontinuous conduction adds to that voltage.</summary>
    public static Vector512<double> IdlingShifts(Problem problem, PartBox box) =>
        Slopes(problem, box, (parts, duty) => Idling(parts, duty, problem.Pwm!.Frequency) - Continuous(parts, duty));

    private static Vector512<double> Slopes(Problem problem, PartBox box, Func<Converter, double, double> voltage)
    {
        var label = problem.Plant.Converter!;
        var pwm = problem.Pwm!;
        var level = LevelFor(box.Centre(label), pwm, AimOf(problem)) ?? pwm.MaxLevel;
        var shifts = Vector512<double>.Zero;
        foreach (var axis in PartBox.Axes)
        {
            double At(double end) => voltage(box.With(axis, end).Centre(label), pwm.DutyOf(level));
            shifts = shifts.WithElement((int)axis, (At(box[axis].Upper) - At(box[axis].Lower)) / 2);
        }

        return shifts;
    }

    /// <summary>The volts that one more level adds, in whichever kind of conduction adds more.</summary>
    public static double VoltsPerLevel(Converter parts, Pwm pwm, int level)
    {
        var duty = Math.Min(pwm.DutyOf(level), 0.95);
        var ideal = parts.Source / (parts.Topology == Topology.Buck ? 1 : (1 - duty) * (1 - duty)) / pwm.Levels;
        return Math.Max(ideal, Voltage(parts, pwm, level + 1) - Voltage(parts, pwm, level));
    }

    public static double VoltsPerLevelAtAim(Problem problem)
    {
        var label = problem.Plant.Converter!;
        var pwm = problem.Pwm!;
        return VoltsPerLevel(label, pwm, LevelFor(label, pwm, AimOf(problem)) ?? 0);
    }

    /// <summary>The share of a disturbance that is left after a period at the aim.</summary>
    public static double Leftover(Converter parts, Problem problem)
    {
        var level = LevelFor(parts, problem.Pwm!, AimOf(problem)) ?? problem.Pwm!.MaxLevel;
        var drain = 1 / (parts.Load * parts.Capacitance);
        var damping = (parts.InductorResistance + (parts.CapacitorResistance / 2)) / parts.Inductance;
        var rate = IsDiscontinuous(parts, problem.Pwm!, level) ? 2 * drain : (damping + drain) / 2;

        // Close to exp(-x), and the same on every processor.
        var x = rate * problem.Period;
        return 1 / (1 + x + (x * x / 2) + (x * x * x / 6));
    }

    /// <summary>The inductor's highest current at a level, ripple included.</summary>
    public static double PeakCurrent(Converter parts, Pwm pwm, int level)
    {
        var duty = pwm.DutyOf(level);
        var voltage = Voltage(parts, pwm, level);
        var buck = parts.Topology == Topology.Buck;
        var ripple = (parts.Source - (buck ? voltage : 0)) * duty / (parts.Inductance * pwm.Frequency);
        var mean = voltage / parts.Load / (buck ? 1 : 1 - duty);
        return voltage > Continuous(parts, duty) ? ripple : mean + (ripple / 2);
    }

    /// <summary>Whether the current falls to zero in every cycle.</summary>
    public static bool IsDiscontinuous(Converter parts, Pwm pwm, int level) =>
        Voltage(parts, pwm, level) > Continuous(parts, pwm.DutyOf(level));

    public static bool IdlesAtAim(Converter parts, Problem problem) =>
        IsDiscontinuous(parts, problem.Pwm!, LevelFor(parts, problem.Pwm!, AimOf(problem)) ?? 0);

    private static double Continuous(Converter parts, double duty)
    {
        var fed = parts.Topology == Topology.Buck ? 1 : 1 - duty;
        var drive =
            (parts.Source * (parts.Topology == Topology.Boost ? 1 : duty)) - ((1 - duty) * (parts.DiodeDrop ?? 0));
        var resistance = parts.InductorResistance + (fed * (1 - fed) * parts.CapacitorResistance);
        return fed == 0 ? 0 : drive * fed / ((fed * fed) + (resistance / parts.Load));
    }

    /// <summary>Zero where the current would not be back at zero before the cycle ends.</summary>
    private static double Discontinuous(Converter parts, double duty, double frequency)
    {
        var voltage = Idling(parts, duty, frequency);
        var (rising, falling, drop) = Ramps(parts, duty, frequency, voltage);
        return rising * duty * Kept(parts, duty, frequency) <= (falling + (drop / 2)) * (1 - duty) ? voltage : 0;
    }

    /// <summary>
    /// The volts that drive the current up and down, and those that the resistance takes at its peak.
    /// </summary>
    private static (double Rising, double Falling, double Drop) Ramps(
        Converter parts,
        double duty,
        double frequency,
        double voltage
    )
    {
        var rising = parts.Source - (parts.Topology == Topology.Buck ? voltage : 0);
        var falling = voltage + (parts.DiodeDrop ?? 0) - (parts.Topology == Topology.Boost ? parts.Source : 0);
        var peak = rising * duty * Kept(parts, duty, frequency) / (parts.Inductance * frequency);
        return (rising, falling, peak * (parts.InductorResistance + parts.CapacitorResistance));
    }

    /// <summary>The share of a pulse's rise in current that the inductor's resistance leaves.</summary>
    private static double Kept(Converter parts, double duty, double frequency) =>
        1 / (1 + (parts.InductorResistance * duty / (parts.Inductance * frequency) / 2));

    /// <summary>The voltage at which each cycle's charge, from zero current, feeds the load.</summary>
    private static double Idling(Converter parts, double duty, double frequency)
    {
        var kept = Kept(parts, duty, frequency);
        var gain = parts.Load * duty * duty / (parts.Inductance * frequency) / 2;

        // The losses depend on the voltage, so a first one is found with those of the pulse alone.
        var (rising, falling, drop) = Ramps(parts, duty, frequency, Balance(parts, gain * kept * kept));
        if (!(falling > 0))
        {
            return Balance(parts, gain * kept * kept);
        }

        var inPulse = parts.Topology == Topology.Buck ? falling / (rising + falling) : 0;
        var afterPulse = kept * kept * falling / (falling + (2 * drop / 3));
        return Balance(parts, gain * ((inPulse * (1 + (2 * kept)) / 3) + ((1 - inPulse) * afterPulse)));
    }

    /// <summary>The root of v^2 + p v = q.</summary>
    private static double Balance(Converter parts, double gain)
    {
        var source = parts.Source;
        var drop = parts.DiodeDrop ?? 0;
        var (p, q) = parts.Topology switch
        {
            Topology.Boost => (drop - source, gain * source * source),
            Topology.Buck => (drop + (gain * (source + drop)), gain * source * (source + drop)),
            _ => (drop, gain * source * source),
        };
        return Math.Sqrt((p * p / 4) + q) - (p / 2);
    }
}
