namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>Follows the lowest and the highest of some runs from zero current, by the rungs beside them.</summary>
internal struct Rungs(Duty duty, Circuit circuit)
{
    private Run? low;
    private Run? high;

    /// <summary>The nearest run that starts no higher.</summary>
    public Run Under(double voltage)
    {
        var fits = voltage >= low?.Start && voltage < low.Start + circuit.Rung;
        return low = fits ? low! : duty.RunNear(voltage - (circuit.Rung / 2));
    }

    public double Lowest(double voltage)
    {
        var run = Under(voltage);
        var over = voltage - run.Start;
        return run.End.Bottom + (over * (over > 0 ? duty.Memory.Lower : duty.Memory.Upper)) - circuit.Rounding;
    }

    public double Highest(double voltage)
    {
        high = high is not null && Math.Abs(voltage - high.Start) <= circuit.Rung / 2 ? high : duty.RunNear(voltage);
        var over = voltage - high.Start;
        return high.End.Top + (over * (over > 0 ? duty.Memory.Upper : duty.Memory.Lower)) + circuit.Rounding;
    }
}
