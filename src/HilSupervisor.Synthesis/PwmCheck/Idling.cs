namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>Estimates for cycles that start at zero current. They choose where to expand; any would be sound.</summary>
internal sealed class Idling(Circuit circuit, Jet[] matrix, Jet[] drive, double gap)
{
    /// <summary>How long the middle parts are at zero current, in a cycle from a voltage.</summary>
    public double TimeAt(double voltage)
    {
        var off = circuit.Off;
        var charge = (matrix[3].Value * voltage) + drive[1].Value;
        var depth = Math.Max(0, -circuit.Gains[0].Value * ((matrix[1].Value * voltage) + drive[0].Value));
        var top = voltage + (circuit.Gains[1].Value * charge);
        var across = (off.Matrix[0].Value * depth) - (off.Matrix[1].Value * top) - off.Drive[0].Value;
        var rate = circuit.Gains[0].Value * across;
        return depth > 0 ? (rate > 0 ? Math.Min(gap, depth / rate) : gap) : 0;
    }
}
