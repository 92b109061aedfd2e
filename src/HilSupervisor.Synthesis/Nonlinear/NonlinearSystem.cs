namespace HilSupervisor.Synthesis.Nonlinear;

/// <summary>Writes dx/dt at <paramref name="state"/> to <paramref name="derivative"/>.</summary>
public delegate void VectorField(ReadOnlySpan<double> state, Span<double> derivative);

/// <summary>V(x, y), a measure of how far apart two states are.</summary>
public delegate double StateDistance(ReadOnlySpan<double> x, ReadOnlySpan<double> y);

/// <summary>
/// A switched system with a common incremental Lyapunov function. The guarantee rests on the stated constants, which
/// must hold wherever the system can get in one period from the safe set. Synthesis tries them at many states and
/// refuses any that it finds false, but only the caller can prove them. Distances are Euclidean.
/// </summary>
public sealed record NonlinearSystem
{
    /// <summary>The vector field of each mode; mode m is at index m - 1.</summary>
    public required IReadOnlyList<VectorField> Modes { get; init; }

    /// <summary>|f(x) - f(y)| is at most this times |x - y|, in every mode. It bounds the integration error.</summary>
    public required double Lipschitz { get; init; }

    /// <summary>V, with V(x, x) = 0.</summary>
    public required StateDistance Lyapunov { get; init; }

    /// <summary>V(x, y) is at least this times |x - y|.</summary>
    public required double Lo { get; init; }

    /// <summary>|V(x, y) - V(x, z)| is at most this times |y - z|.</summary>
    public required double Hi { get; init; }

    /// <summary>Along two solutions in the same mode, dV/dt is at most -Kappa V.</summary>
    public required double Kappa { get; init; }
}
