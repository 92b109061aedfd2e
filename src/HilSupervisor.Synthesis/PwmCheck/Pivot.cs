using System.Runtime.Intrinsics;
using HilSupervisor.Core;
using HilSupervisor.Core.Numerics;

namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>
/// For each part, the duty whose valley is at one voltage. It lies between a duty that settles lower and one that
/// settles higher.
/// </summary>
internal sealed record Pivot(Ranges Box, double Voltage, Jet Duty)
{
    public static Pivot Of(Circuit circuit)
    {
        var voltage = PwmModel.SteadyState.SetpointOf(circuit.Problem);
        var (guess, gradient) = PwmModel.SteadyState.DutyFor(circuit.Problem, new([.. circuit.Box.Axes]), voltage);
        bool Passes(double middle, int sign) =>
            new Jet(middle, gradient, 0) is { Low: >= 0, High: <= 1 } duty
            && new Equilibrium(new(circuit, duty)).Passes(voltage, sign);

        double Sure(int sign) =>
            Enumerable
                .Range(0, 8)
                .Select(k => (double?)guess + (sign * 0.002 * (1 << k)))
                .FirstOrDefault(middle => Passes(middle!.Value, sign))
            ?? throw new Refutation("model", "no duty is sure to hold the target's voltage");

        double Nearer(double sure, double other, int sign)
        {
            for (var left = 5; left > 0 && Math.Abs(sure - other) > 0.0005; left--)
            {
                var middle = (sure + other) / 2;
                var passes = Passes(middle, sign);
                sure = passes ? middle : sure;
                other = passes ? other : middle;
            }

            return sure;
        }

        var high = Sure(1);
        var low = Nearer(Sure(-1), high, -1);
        var between = new Interval(low, Nearer(high, low, 1));
        return new(circuit.Box, voltage, new(between.Middle, gradient, between.Radius));
    }

    /// <summary>A duty whose error is a variable of its own, after those of the parts.</summary>
    public static Jet Free(in Jet duty) => new(duty.Value, duty.Gradient.WithElement(Ranges.Drop + 1, duty.Error), 0);

    /// <summary>Whether, for every part of this box, its bounds and those of a larger box overlap.</summary>
    public bool Touches(Pivot larger)
    {
        var apart = Box.Rewrite(larger.Duty.Plane, larger.Box, SteppedParts.None) - Duty.Plane;
        return apart.Size < Duty.Error + larger.Duty.Error;
    }
}
