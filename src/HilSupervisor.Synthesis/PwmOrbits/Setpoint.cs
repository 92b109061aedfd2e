using System.Runtime.Intrinsics;
using HilSupervisor.Synthesis.PwmModel;

namespace HilSupervisor.Synthesis.PwmOrbits;

/// <summary>
/// The duty whose orbit has its valley at a voltage. It depends on the parts, and is no level as a rule.
/// </summary>
/// <param name="Voltage">The same for every piece.</param>
/// <param name="Duty">Encloses it.</param>
internal sealed record Setpoint(double Voltage, Form Duty)
{
    /// <summary>The lane of a <see cref="Form"/> that no part has.</summary>
    public const int Lane = 7;

    // In duty.
    private const double FirstMargin = 0.002;
    private const double Finest = 0.0005;
    private const int MostHalvings = 5;

    /// <summary>The cycles that were modelled to find it.</summary>
    public int Tries { get; private init; }

    /// <summary>An orbit is continuous in the duty, so it is between one that is too low and one too high.</summary>
    /// <exception cref="UnprovedException">There may be no such duty.</exception>
    public static Setpoint Of(PieceModel piece)
    {
        var voltage = SteadyState.SetpointOf(piece.Problem);
        var (centre, slopes) = SteadyState.DutyFor(piece.Problem, piece.Box, voltage);
        var tries = 0;
        bool IsBeyond(double middle, int side)
        {
            var duty = new Form(middle, slopes, 0);
            tries++;
            return duty.Lower >= 0 && duty.Upper <= 1 && new Settling(new(piece, duty)).IsBeyond(voltage, side);
        }

        var low = Outward(centre, -1, IsBeyond);
        var high = Outward(centre, 1, IsBeyond);
        low = Inward(low, high, -1, IsBeyond);
        var between = Form.Of(new(low, Inward(high, low, 1, IsBeyond)));
        return new(voltage, new(between.Centre, slopes, between.Rest)) { Tries = tries };
    }

    /// <summary>Moves a duty's rest into its lane, so that all that follows from it keeps it in common.</summary>
    public static Form InLane(in Form duty) => new(duty.Centre, duty.Slopes.WithElement(Lane, duty.Rest), 0);

    /// <summary>The duties from one distance beyond it to another.</summary>
    public Form Beyond(double from, double to) => InLane(Duty + Form.Of(new(from, to)));

    /// <summary>
    /// Whether the two enclosures meet for every part of a smaller box. With orbits that rise through both, they then
    /// hold the same duty.
    /// </summary>
    public bool Meets(Setpoint inner, PartBox innerBox, PartBox box)
    {
        var apart = innerBox.Adopt(new(Duty.Centre, Duty.Slopes, 0), box, Core.SteppedParts.None) - inner.Duty.Plane;
        return apart.Magnitude < Duty.Rest + inner.Duty.Rest;
    }

    private static double Outward(double guess, int side, Func<double, int, bool> isBeyond)
    {
        for (var margin = FirstMargin; margin < 0.5; margin *= 2)
        {
            if (isBeyond(guess + (side * margin), side))
            {
                return guess + (side * margin);
            }
        }

        throw new UnprovedException("no duty is sure to hold the target's voltage");
    }

    private static double Inward(double beyond, double within, int side, Func<double, int, bool> isBeyond)
    {
        for (var halving = 0; halving < MostHalvings && Math.Abs(beyond - within) > Finest; halving++)
        {
            var middle = (beyond + within) / 2;
            (beyond, within) = isBeyond(middle, side) ? (middle, within) : (beyond, middle);
        }

        return beyond;
    }
}
