namespace HilSupervisor.Core.Config;

internal static class Seeds
{
    /// <summary>
    /// The draws of <see cref="Random"/> are linear in its seed, so those of neighbouring seeds fall in clumps. This
    /// puts the seed through the finalizer of SplitMix64 first.
    /// </summary>
    public static Random Unrelated(int seed)
    {
        var bits = ((ulong)seed + 1) * 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return new((int)((bits ^ (bits >> 31)) >> 33));
    }
}
