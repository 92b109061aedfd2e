namespace HilSupervisor.Core.Numerics;

/// <summary>
/// For code that every command starts with. LINQ over numbers cannot be precompiled, and costs milliseconds at its
/// first use.
/// </summary>
internal static class Numbers
{
    public static double[] Of(int count, Func<int, double> number)
    {
        var numbers = new double[count];
        for (var index = 0; index < count; index++)
        {
            numbers[index] = number(index);
        }

        return numbers;
    }

    public static bool AreFinite(ReadOnlySpan<double> numbers)
    {
        foreach (var number in numbers)
        {
            if (!double.IsFinite(number))
            {
                return false;
            }
        }

        return true;
    }

    public static double Product(ReadOnlySpan<double> factors, double start = 1)
    {
        foreach (var factor in factors)
        {
            start *= factor;
        }

        return start;
    }
}
