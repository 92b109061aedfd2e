using HilSupervisor.Core.Numerics;

namespace HilSupervisor.Core;

/// <summary>The map x to A x + b: a mode's vector field, or its flow over one period. Immutable.</summary>
public sealed class AffineMap
{
    // Row by row, each followed by its entry of b.
    private readonly double[] entries;

    /// <summary>Creates the map from the rows of A and from b, which must be finite and of matching sizes.</summary>
    public AffineMap(IReadOnlyList<IReadOnlyList<double>> a, IReadOnlyList<double> b)
        : this(Square(a, b.Count), (i, j) => j < b.Count ? a[i][j] : b[i])
    {
        if (!IsFinite)
        {
            throw new ArgumentException("An affine map's entries must be finite.");
        }
    }

    internal AffineMap(int dimension, Func<int, int, double> entry)
    {
        Dimension = dimension;
        entries = new double[dimension * (dimension + 1)];
        for (var k = 0; k < entries.Length; k++)
        {
            entries[k] = entry(k / (dimension + 1), k % (dimension + 1));
        }
    }

    /// <summary>The number of states.</summary>
    public int Dimension { get; }

    internal bool IsFinite => Numbers.AreFinite(entries);

    /// <summary>An entry of [A b], counting from 0: column <see cref="Dimension"/> is b.</summary>
    public double this[int row, int column] => entries[(row * (Dimension + 1)) + column];

    /// <summary>
    /// Writes A x + b to <paramref name="result"/>, which may be <paramref name="x"/> itself. Does not allocate.
    /// </summary>
    public void Apply(ReadOnlySpan<double> x, Span<double> result)
    {
        // Every converter has two states, and its plans are predicted while the device waits.
        if (entries is [var a, var b, var first, var c, var d, var second])
        {
            var one = x[0];
            var other = x[1];
            result[0] = first + (a * one) + (b * other);
            result[1] = second + (c * one) + (d * other);
            return;
        }

        Span<double> image = stackalloc double[Dimension];
        for (var i = 0; i < Dimension; i++)
        {
            var sum = this[i, Dimension];
            for (var j = 0; j < Dimension; j++)
            {
                sum += this[i, j] * x[j];
            }

            image[i] = sum;
        }

        image.CopyTo(result);
    }

    /// <summary>
    /// The exact solution of dx/dt = A x + b after <paramref name="duration"/>, as a map of the start state.
    /// </summary>
    public AffineMap Flow(double duration)
    {
        var flow = EncloseFlow(duration);
        return new AffineMap(Dimension, (i, j) => flow[i, j].Middle);
    }

    internal Interval[,] EncloseFlow(double duration)
    {
        var top = new double[Dimension, Dimension + 1];
        Buffer.BlockCopy(entries, 0, top, 0, entries.Length * sizeof(double));
        return MatrixExponential.Of(top, duration);
    }

    private static int Square(IReadOnlyList<IReadOnlyList<double>> a, int size) =>
        a.Count == size && a.All(row => row.Count == size)
            ? size
            : throw new ArgumentException("A must be square, with one row per entry of b.");
}
