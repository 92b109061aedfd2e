namespace HilSupervisor.Synthesis.PwmModel;

/// <summary>A 2 by 2 matrix of plain numbers.</summary>
internal readonly record struct Matrix2(double II, double IV, double VI, double VV)
{
    public static Matrix2 Identity => new(1, 0, 0, 1);

    public double Determinant => (II * VV) - (IV * VI);

    public double Squares => (II * II) + (IV * IV) + (VI * VI) + (VV * VV);

    /// <summary>The ratio of its singular values.</summary>
    public double Condition
    {
        get
        {
            var sum = Squares / Math.Abs(Determinant);
            return (sum + Math.Sqrt(Math.Max(0, (sum * sum) - 4))) / 2;
        }
    }

    public static Matrix2 operator *(in Matrix2 a, in Matrix2 b) =>
        new(
            (a.II * b.II) + (a.IV * b.VI),
            (a.II * b.IV) + (a.IV * b.VV),
            (a.VI * b.II) + (a.VV * b.VI),
            (a.VI * b.IV) + (a.VV * b.VV)
        );
}

/// <summary>
/// Some cycles in which the diode conducts: e goes to (1 + D) <see cref="Nominal"/> e + <see cref="Offset"/>. Most of D
/// is a turn, since L and C set the resonance, and a turn hardly widens a round set.
/// </summary>
internal sealed record Hop
{
    public Hop(int cycles, FormMatrix map, Patch offset)
    {
        Cycles = cycles;
        Offset = offset;
        Calm = offset;
        Nominal = new(map.II.Centre, map.IV.Centre, map.VI.Centre, map.VV.Centre);
        var inverse = 1 / Nominal.Determinant * new FormMatrix(Nominal.VV, -Nominal.IV, -Nominal.VI, Nominal.II);
        var relative = map * inverse;
        Turn = (0.5 * (relative.VI - relative.IV)).Magnitude;
        Shear = (0.5 * (relative.VI + relative.IV)).Magnitude;
        StretchI = (relative.II - 1).Magnitude;
        StretchV = (relative.VV - 1).Magnitude;
        Spread = Turn + Shear + Math.Max(StretchI, StretchV);
    }

    public int Cycles { get; }

    public Matrix2 Nominal { get; }

    public Patch Offset { get; }

    /// <summary>
    /// The same offset, held more tightly: this box, plus each of <see cref="Gusts"/> times a factor from -1 to 1.
    /// </summary>
    public Patch Calm { get; init; }

    public (double I, double V)[] Gusts { get; init; } = [];

    public double Turn { get; }

    public double Shear { get; }

    public double StretchI { get; }

    public double StretchV { get; }

    /// <summary>A bound on the norm of D.</summary>
    public double Spread { get; }

    /// <summary>A box around where it takes a box.</summary>
    public Patch Around(in Patch start)
    {
        var m = Nominal;
        var end = new Patch((m.II * start.I) + (m.IV * start.V), (m.VI * start.I) + (m.VV * start.V));
        var doubt = Spread * end.Length;
        return end.Widen(doubt, doubt) + Offset;
    }
}
