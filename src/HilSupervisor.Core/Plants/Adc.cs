using System.Collections.Immutable;

namespace HilSupervisor.Core;

/// <summary>An ADC's calibration: a channel's reading is gain times count, plus offset.</summary>
/// <param name="Bits">The resolution; counts run from 0 to 2^Bits - 1.</param>
/// <param name="Gain">Per channel, the reading's change for one count.</param>
/// <param name="Offset">Per channel, the reading at count 0.</param>
public sealed record Adc(int Bits, ImmutableArray<double> Gain, ImmutableArray<double> Offset)
{
    internal int FullScale => (1 << Bits) - 1;

    internal double Reading(int channel, int count) => (Gain[channel] * count) + Offset[channel];

    /// <summary>The nearest count, saturating at both ends.</summary>
    internal ushort Count(int channel, double reading) =>
        (ushort)Math.Clamp(Math.Round((reading - Offset[channel]) / Gain[channel]), 0, FullScale);
}
