namespace HilSupervisor.Synthesis.PwmCheck;

/// <summary>
/// Cycles without the diode: a middle matrix, then an unknown one near the identity, then an offset. The unknown one
/// is bounded by its turn, its shear and its two stretches.
/// </summary>
internal sealed record Stride
{
    public Stride(int cycles, Jet[] map, Rect offset)
    {
        Cycles = cycles;
        Offset = offset;
        Rest = offset;
        A = map[0].Value;
        B = map[1].Value;
        C = map[2].Value;
        D = map[3].Value;
        Determinant = (A * D) - (B * C);
        var unknown = map.Of([D / Determinant, -B / Determinant, -C / Determinant, A / Determinant]).Minus(Jets.One);
        Turn = (unknown[2] - unknown[1]).Size / 2;
        Shear = (unknown[2] + unknown[1]).Size / 2;
        StretchI = unknown[0].Size;
        StretchV = unknown[3].Size;
        Tilt = Turn + Shear + Math.Max(StretchI, StretchV);
    }

    public int Cycles { get; }

    public Rect Offset { get; }

    /// <summary>
    /// The offset again, more closely: lines that run both ways from zero, added to <see cref="Rest"/>.
    /// </summary>
    public (double I, double V)[] Rods { get; init; } = [];

    public Rect Rest { get; init; }

    public double A { get; }

    public double B { get; }

    public double C { get; }

    public double D { get; }

    public double Determinant { get; }

    public double Turn { get; }

    public double Shear { get; }

    public double StretchI { get; }

    public double StretchV { get; }

    /// <summary>At least the sine of the angle by which the unknown matrix tilts any normal.</summary>
    public double Tilt { get; }

    /// <summary>A box around where it takes a box.</summary>
    public Rect Around(in Rect box)
    {
        var i = (box.I * A) + (box.V * B);
        var v = (box.I * C) + (box.V * D);
        var middle = new Rect(i.Lower, i.Upper, v.Lower, v.Upper);
        return middle.Grown(Tilt * middle.Length) + Offset;
    }

    public double Distortion =>
        (double.Hypot(A + D, B - C) + double.Hypot(A - D, B + C))
        / Math.Abs(double.Hypot(A + D, B - C) - double.Hypot(A - D, B + C));
}
