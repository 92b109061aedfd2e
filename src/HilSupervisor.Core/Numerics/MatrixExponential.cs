namespace HilSupervisor.Core.Numerics;

/// <summary>
/// Encloses matrix exponentials by scaling, a Taylor series with its remainder, and squaring. It uses only
/// correctly rounded operations, so results are the same on every processor.
/// </summary>
internal static class MatrixExponential
{
    private const int Terms = 14;

    // Once the norm is at most 1/4, the rest of the series is below 2 (1/4)^15 / 15!.
    private const double Remainder = 1.5e-21;

    /// <summary>exp(t [A B; 0 0]), whose top rows are [exp(A t), the integral of exp(A s) B over 0..t].</summary>
    /// <param name="top">[A B], with as many rows as A.</param>
    /// <param name="time">t.</param>
    public static Interval[,] Of(double[,] top, double time)
    {
        int rows = top.GetLength(0),
            size = top.GetLength(1);
        var norm = 0.0;
        for (var i = 0; i < rows; i++)
        {
            var sum = 0.0;
            for (var j = 0; j < size; j++)
            {
                sum += Math.Abs(top[i, j] * time);
            }

            norm = Math.Max(norm, sum);
        }

        var squarings = norm <= 0.24 ? 0 : Math.Min(Math.ILogB(norm), 1000) + 4;
        var scaled = new Interval[size, size];
        var result = new Interval[size, size];
        for (var i = 0; i < size; i++)
        {
            At(result, i, i) = 1;
            for (var j = 0; j < size && i < rows; j++)
            {
                At(scaled, i, j) = (Interval)top[i, j] * Math.ScaleB(time, -squarings);
            }
        }

        for (var term = Terms; term >= 1; term--)
        {
            result = Product(scaled, result);
            for (var i = 0; i < size; i++)
            {
                for (var j = 0; j < size; j++)
                {
                    // An entry that is still exactly zero is zero in every power of the matrix.
                    var rest = term == 1 && result[i, j] != 0 ? Interval.PlusOrMinus(Remainder) : 0;
                    At(result, i, j) = (result[i, j] / term) + rest + (i == j ? 1 : 0);
                }
            }
        }

        for (var k = 0; k < squarings; k++)
        {
            result = Product(result, result);
        }

        return result;
    }

    // Plain assignment calls a setter that is compiled at run time.
    private static ref Interval At(Interval[,] matrix, int i, int j) => ref matrix[i, j];

    private static Interval[,] Product(Interval[,] a, Interval[,] b)
    {
        var size = a.GetLength(0);
        var product = new Interval[size, size];
        for (var i = 0; i < size; i++)
        {
            for (var j = 0; j < size; j++)
            {
                for (var k = 0; k < size; k++)
                {
                    product[i, j] += a[i, k] * b[k, j];
                }
            }
        }

        return product;
    }
}
