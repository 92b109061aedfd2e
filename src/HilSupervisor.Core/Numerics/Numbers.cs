using System.Collections.Immutable;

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

    public static ImmutableArray<double> Freeze(ReadOnlySpan<double> numbers) => [.. numbers];

    public static bool All(ImmutableArray<double> numbers, Func<double, bool> holds) =>
        AllIndices(numbers.Length, index => holds(numbers[index]));

    public static bool AllIndices(int count, Func<int, bool> holds)
    {
        for (var index = 0; index < count; index++)
        {
            if (!holds(index))
            {
                return false;
            }
        }

        return true;
    }

    public static bool AreZero(ImmutableArray<double> numbers) => All(numbers, number => number == 0);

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
