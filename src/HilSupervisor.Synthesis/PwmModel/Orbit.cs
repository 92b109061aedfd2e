namespace HilSupervisor.Synthesis.PwmModel;

/// <summary>The valley, in A and V, from which a level's sets are measured.</summary>
/// <param name="Valley">Encloses it for all parts.</param>
/// <param name="IsExact">
/// It is the steady state of a circuit whose current stays above zero. Otherwise it has zero current and, to first
/// order, the voltage that the circuit would hold without its diode; whatever that misses shows as drift.
/// </param>
internal sealed record Orbit(FormPair Valley, bool IsExact)
{
    public static Orbit Of(PieceModel piece, CycleMap cycle)
    {
        var (exact, plane) = Enclose(cycle);
        return !piece.HasDiode || exact.I.Lower >= 0 ? new(exact, IsExact: true) : new(new(0, plane.V), IsExact: false);
    }

    /// <summary>The steady state of the circuit without its diode, and a plane through the parts near it.</summary>
    public static (FormPair Exact, FormPair Plane) Enclose(CycleMap cycle)
    {
        // Each correction is small beside the guess before it, so that the products leave little rest.
        var rough = cycle.ToSteady(cycle.Drive);
        var centre = new FormPair(rough.I.Centre, rough.V.Centre);
        var near = centre + cycle.ToSteady(cycle.From(centre));
        var plane = new FormPair(near.I.Plane, near.V.Plane);
        return (plane + cycle.ToSteady(cycle.From(plane)), plane);
    }

    /// <summary>For how long the middle parts are at zero current, in a cycle that starts there at a voltage.</summary>
    public static double IdleAt(PieceModel piece, CycleMap cycle, double gapTime, double voltage)
    {
        var open = piece.Open;
        var flux = (cycle.Matrix.IV.Centre * voltage) + cycle.Drive.I.Centre;
        var charge = (cycle.Matrix.VV.Centre * voltage) + cycle.Drive.V.Centre;
        var depth = -piece.Gains.I.Centre * flux;
        if (depth <= 0)
        {
            return 0;
        }

        var end = voltage + (piece.Gains.V.Centre * charge);
        var across = open.Drive.I.Centre - (open.Matrix.II.Centre * depth) + (open.Matrix.IV.Centre * end);
        var fall = -piece.Gains.I.Centre * across;
        return depth < fall * gapTime ? depth / fall : gapTime;
    }
}
