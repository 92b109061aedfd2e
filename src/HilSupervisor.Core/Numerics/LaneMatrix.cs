using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace HilSupervisor.Core.Numerics;

/// <summary>
/// A matrix of up to 4 by 4 that multiplies <see cref="Lanes"/>. Nothing is fused, so every processor rounds alike.
/// </summary>
internal readonly struct LaneMatrix
{
    private readonly Vector256<double> first,
        second,
        third,
        fourth;
    private readonly bool wide;

    public LaneMatrix(int dimension, Func<int, int, double> entry)
    {
        Vector256<double> Column(int j) => j < dimension ? Lanes.From(dimension, i => entry(i, j)) : default;
        first = Column(0);
        second = Column(1);
        third = Column(2);
        fourth = Column(3);
        wide = dimension > 2;
    }

    public Vector256<double> FirstColumn => first;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector256<double> Times(Vector256<double> x)
    {
        var sum =
            (first * Vector256.Shuffle(x, Vector256.Create(0L)))
            + (second * Vector256.Shuffle(x, Vector256.Create(1L)));
        return wide
            ? sum
                + (third * Vector256.Shuffle(x, Vector256.Create(2L)))
                + (fourth * Vector256.Shuffle(x, Vector256.Create(3L)))
            : sum;
    }
}
