namespace HilSupervisor.Synthesis.PwmModel;

/// <summary>One <see cref="Form"/> for the inductor's row, and one for the capacitor's.</summary>
internal readonly record struct FormPair(Form I, Form V)
{
    public static FormPair operator +(in FormPair a, in FormPair b) => new(a.I + b.I, a.V + b.V);

    public static FormPair operator -(in FormPair a, in FormPair b) => new(a.I - b.I, a.V - b.V);

    /// <summary>Row by row.</summary>
    public static FormPair operator *(in FormPair a, in FormPair b) => new(a.I * b.I, a.V * b.V);

    public Patch Range => new(I.Range, V.Range);

    /// <summary>A bound on the Euclidean length.</summary>
    public double Length => Math.Sqrt((I.Magnitude * I.Magnitude) + (V.Magnitude * V.Magnitude));
}

/// <summary>A 2 by 2 matrix of <see cref="Form"/>s; IV is what the voltage does to the current.</summary>
internal sealed record FormMatrix(Form II, Form IV, Form VI, Form VV)
{
    public static FormMatrix Identity { get; } = new(1, 0, 0, 1);

    /// <summary>A bound on the spectral norm: that of the diagonal plus that of the rest.</summary>
    public double Norm => Math.Max(II.Magnitude, VV.Magnitude) + Math.Max(IV.Magnitude, VI.Magnitude);

    public static FormMatrix operator +(FormMatrix a, FormMatrix b) =>
        new(a.II + b.II, a.IV + b.IV, a.VI + b.VI, a.VV + b.VV);

    public static FormMatrix operator *(double factor, FormMatrix a) =>
        new(factor * a.II, factor * a.IV, factor * a.VI, factor * a.VV);

    public static FormMatrix operator *(FormMatrix a, FormMatrix b) =>
        new(
            (a.II * b.II) + (a.IV * b.VI),
            (a.II * b.IV) + (a.IV * b.VV),
            (a.VI * b.II) + (a.VV * b.VI),
            (a.VI * b.IV) + (a.VV * b.VV)
        );

    public static FormPair operator *(FormMatrix a, in FormPair x) =>
        new((a.II * x.I) + (a.IV * x.V), (a.VI * x.I) + (a.VV * x.V));

    /// <summary>Scales each row.</summary>
    public static FormMatrix operator *(in FormPair rows, FormMatrix a) =>
        new(rows.I * a.II, rows.I * a.IV, rows.V * a.VI, rows.V * a.VV);
}
