using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text;
using HilSupervisor.Core.Controllers;

namespace HilSupervisor.Core.OnDevice;

/// <summary>A controller for a microcontroller: one allowed mode or level for each tuple of ADC counts.</summary>
internal abstract class DeviceTable(Problem problem, Adc adc)
{
    public Problem Problem => problem;

    /// <summary>The calibration that the counts must follow.</summary>
    public Adc Adc => adc;

    /// <summary>Never 0, which a device without a table can report.</summary>
    public uint Hash => field != 0 ? field : field = ComputeHash();

    public long PeriodNanoseconds => (long)Math.Round(Problem.PeriodSeconds * 1e9);

    public abstract int Bytes { get; }

    /// <summary>The entries, as text for the hash.</summary>
    protected abstract string Content { get; }

    /// <summary>Builds the table and checks it against the controller. One controller always gives one table.</summary>
    /// <exception cref="InputException">
    /// The controller's guarantee would not survive quantisation; the message says why.
    /// </exception>
    public static DeviceTable From(Controller controller, CancellationToken cancellation = default) =>
        controller.Law is null ? DiagramTable.Of(controller, cancellation) : LevelTable.Of(controller, cancellation);

    /// <summary>The same steps as the exported C, for a table with no memory.</summary>
    /// <param name="counts">One per channel.</param>
    /// <param name="previous">The input that was active when the sample was taken.</param>
    /// <param name="pending">With a delay, the input already committed for the current period.</param>
    /// <returns>An input; or outside the controller's domain, a number that is none.</returns>
    public abstract int Lookup(ReadOnlySpan<ushort> counts, int previous, int pending);

    /// <summary>The same for any table, also one with a dwell or a visit goal. Call it once for every sample.</summary>
    /// <param name="course">The memory, which is <see cref="Course.Rested"/> at the start of a run.</param>
    public virtual int Step(ReadOnlySpan<ushort> counts, int previous, int pending, ref Course course) =>
        Lookup(counts, previous, pending);

    // The same entries under another calibration or period are another controller, so those are hashed too.
    private uint ComputeHash()
    {
        var calibration = FormattableString.Invariant(
            $"{adc.Bits};{string.Join(',', adc.Gain)};{string.Join(',', adc.Offset)}"
        );
        var text = FormattableString.Invariant($"{calibration};{PeriodNanoseconds};{problem.Delay};{Content}");
        return Math.Max(1, BinaryPrimitives.ReadUInt32BigEndian(SHA256.HashData(Encoding.UTF8.GetBytes(text))));
    }
}
