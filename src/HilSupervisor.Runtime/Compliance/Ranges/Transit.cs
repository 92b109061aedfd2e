using System.Runtime.Intrinsics;
using HilSupervisor.Runtime.Loop;

namespace HilSupervisor.Runtime.Compliance.Ranges;

/// <summary>
/// One period of a PWM run, which the converter's parts must explain. Vectors are (current, voltage).
/// </summary>
/// <param name="From">The measured state at its start.</param>
/// <param name="Level">What the device says that it applied.</param>
/// <param name="To">The measured state at its end, or the middle of the envelope that holds it.</param>
internal record struct Transit(Vector128<double> From, int Level, Vector128<double> To)
{
    /// <summary>The level of the period before.</summary>
    public int EarlierLevel { get; init; }

    /// <summary>Half the envelope's size; zero for a sample.</summary>
    public Vector128<double> Spread { get; init; }

    /// <summary>How far from <see cref="To"/> the true parts can predict it. See <see cref="Leeway"/>.</summary>
    public Vector128<double> Room { get; set; }

    /// <summary>Whether a step may have come since, so that it has its own values of the parts that step.</summary>
    public bool IsFormer { get; init; }

    public static Transit Of(in Observation before, in Observation now, int earlierLevel)
    {
        var low = Vector128.Create(now.Lowest);
        var high = Vector128.Create(now.Highest);
        return new(Vector128.Create(before.Sample.State), before.Sample.Mode, (low + high) / 2)
        {
            EarlierLevel = earlierLevel,
            Spread = (high - low) / 2,
        };
    }

    public readonly Vector128<double> Predict(QuickCircuit circuit) => circuit.After(From, Level);

    /// <summary>How far a prediction is off on each axis, where 1 is all the room there is.</summary>
    public readonly Vector128<double> Misfit(Vector128<double> predicted) => (To - predicted) / Room;

    /// <summary>The larger misfit of the two axes; infinite for NaN.</summary>
    public readonly double Score(Vector128<double> predicted)
    {
        var misfit = Vector128.Abs(Misfit(predicted));
        var worst = Math.Max(misfit[0], misfit[1]);
        return double.IsNaN(worst) ? double.PositiveInfinity : worst;
    }
}
