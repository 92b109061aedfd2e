using HilSupervisor.Core;

namespace HilSupervisor.Synthesis.PwmModel;

/// <summary>
/// The circuit with its switch in one position: (L di/dt, C dv/dt) = N (i, v) + n. The gains 1 / L and 1 / C are
/// applied last, because they scale sums that nearly cancel over a cycle.
/// </summary>
internal sealed class PhaseModel
{
    private readonly PieceModel piece;
    private readonly FormMatrix field;

    public PhaseModel(PieceModel piece, int position)
    {
        this.piece = piece;
        var converter = piece.Problem.Plant.Converter!;
        var box = piece.Box;
        Coupling = converter.InductorFeedsOutput(position) ? piece.LoadShare : 0;
        var resistance =
            box.FormOf(PartAxis.InductorResistance) + (Coupling * box.FormOf(PartAxis.CapacitorResistance));
        Matrix = new(-resistance, -Coupling, Coupling, -(piece.LoadShare * box.FormOf(PartAxis.Load)));
        var source = converter.SourceDrivesInductor(position) ? box.FormOf(PartAxis.Source) : 0;
        Drive = new(position == Converter.Open ? source - box.FormOf(PartAxis.DiodeDrop) : source, 0);
        field = Matrix * new FormMatrix(piece.Gains.I, 0, 0, piece.Gains.V);
        Scaled = piece.Scale(Matrix);
        Norm = Scaled.Norm;
        Push = piece.Scale(Disturbance.Of(piece.Problem, position));
    }

    public Form Coupling { get; }

    public FormMatrix Matrix { get; }

    public FormPair Drive { get; }

    /// <summary>The field's matrix in scaled coordinates, where it never lengthens a vector.</summary>
    public FormMatrix Scaled { get; }

    public double Norm { get; }

    /// <summary>The most that the tolerances add to each scaled slope.</summary>
    public (double I, double V) Push { get; }

    /// <summary>The voltage across the inductor, and the current into the capacitor.</summary>
    public FormPair At(in FormPair state) => (Matrix * state) + Drive;

    /// <summary>The S for which S <see cref="At"/>(x) is the flux and the charge that a time adds, from x.</summary>
    public FormMatrix Integral(in Form time)
    {
        var reach = Norm * time.Magnitude;
        // The series of (exp(x) - 1) / x. With x at most 1, its tail is below twice the first term left out.
        var terms = 1;
        var tail = reach;
        while (tail > 1e-8)
        {
            tail *= reach / (++terms + 1);
        }

        var sum = FormMatrix.Identity;
        for (var k = terms; k > 1; k--)
        {
            sum = FormMatrix.Identity + (Times(1.0 / k * time, field * sum));
        }

        return Times(
            time,
            new FormMatrix(
                sum.II.Widen(tail),
                sum.IV.Widen(tail * piece.Impedance.Upper),
                sum.VI.Widen(tail * piece.Admittance.Upper),
                sum.VV.Widen(tail)
            )
        );
    }

    private static FormMatrix Times(in Form factor, FormMatrix matrix) => new FormPair(factor, factor) * matrix;
}
