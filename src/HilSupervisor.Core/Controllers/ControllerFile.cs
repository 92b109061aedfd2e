using System.Buffers.Binary;
using System.Runtime.Intrinsics;
using HilSupervisor.Core.Config;
using HilSupervisor.Core.Switching;
using HilSupervisor.Core.Text;

namespace HilSupervisor.Core.Controllers;

/// <summary>
/// The controller file, as docs/architecture.md lays it out. Every version ever written must stay readable.
/// </summary>
internal static class ControllerFile
{
    public const int MostBytes = 1 << 30;

    // Whatever fits version 1 is still written so, for earlier releases to read.
    private const int TableVersion = 1;
    private const int Version = 2;

    private static ReadOnlySpan<byte> Magic => "HILCTRL\n"u8;

    public static byte[] Encode(Controller controller)
    {
        var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream);
        writer.Write(Magic);
        writer.Write(VersionFor(controller.Problem, controller.Options));
        writer.Write(ProblemWriter.ToToml(controller.Problem, controller.Options));
        if (controller.Law is null)
        {
            writer.Write(controller.RelationRadius);
            Write(writer, controller.Table);
        }
        else
        {
            PwmSection.Write(writer, controller);
        }
        if (controller.BoundTable is { } bound)
        {
            Write(writer, bound);
        }

        writer.Write(Digest.Of(stream.GetBuffer().AsSpan(0, (int)stream.Length)));
        return stream.ToArray();
    }

    public static Controller Decode(byte[] bytes, string path)
    {
        if (!bytes.AsSpan().StartsWith(Magic))
        {
            throw new InputException(
                $"{path}: not a controller file, or one whose start is damaged. "
                    + "Make one with 'hil synth CONFIG -o FILE'."
            );
        }

        var length = bytes.Length - Digest.Length;
        if (
            length < Magic.Length + sizeof(int)
            || !Digest.Of(bytes.AsSpan(0, length)).AsSpan().SequenceEqual(bytes.AsSpan(length))
        )
        {
            throw Damaged(path, "its checksum is wrong");
        }

        var version = BinaryPrimitives.ReadInt32LittleEndian(bytes.AsSpan(Magic.Length));
        if (version is < TableVersion or > Version)
        {
            throw new InputException(
                $"{path}: this controller file has format version {version}, "
                    + $"and this release reads up to {Version}. Update hil."
            );
        }

        try
        {
            using var reader = new BinaryReader(
                new MemoryStream(bytes, Magic.Length + sizeof(int), length - Magic.Length - sizeof(int))
            );
            var (problem, options) = ProblemReader.Read(
                TomlFile.Parse(reader.ReadString(), path).Allow(ProblemReader.Sections)
            );
            Require(version == VersionFor(problem, options), "its version does not go with its plant");
            if (problem.Pwm is not null)
            {
                return PwmSection.Read(reader, problem, options.Effort, bytes);
            }

            var radius = reader.ReadDouble();
            Require(
                options.Method == SynthesisMethod.Robust
                    || (radius > 0 && double.IsFinite(radius) && !options.Lyapunov.IsEmpty),
                "it has no relation"
            );
            var table = ReadTable(reader, problem);
            var bound = options.Bounds ? ReadTable(reader, problem) : null;
            Require(reader.BaseStream.Position == reader.BaseStream.Length, "it has data after its tables");
            return new Controller(problem, options, table, bound, radius, bytes);
        }
        catch (Exception error) when (error is IOException or FormatException or InvalidDataException)
        {
            throw Damaged(path, error is InvalidDataException ? error.Message : "its tables are cut short");
        }
    }

    private static int VersionFor(Problem problem, SynthesisOptions options) =>
        problem is { Pwm: null, Plant.Equations: null, NeedsMemory: false }
        && options is not { Method: SynthesisMethod.Robust, Bounds: true }
            ? TableVersion
            : Version;

    private static void Write(BinaryWriter writer, ControlTable table)
    {
        var grid = table.Grid;
        for (var axis = 0; axis < grid.Dimension; axis++)
        {
            writer.Write(grid.First[axis]);
            writer.Write(grid.Pitch[axis]);
            writer.Write(grid.Counts[axis]);
        }

        for (int state = 0, length; state < table.States; state += length)
        {
            length = table.RunLength(state);
            writer.Write7BitEncodedInt(length);
            writer.Write7BitEncodedInt((ushort)(table.Steps[state] + 1));
            for (var word = 0; word < table.Words; word++)
            {
                writer.Write7BitEncodedInt((int)table.ModesAt(state, word));
            }
        }
    }

    private static ControlTable ReadTable(BinaryReader reader, Problem problem)
    {
        var n = problem.Plant.Dimension;
        var modeCount = problem.Plant.ModeCount;
        var first = new double[n];
        var pitch = new double[n];
        var counts = new int[n];
        var layers = new Layering(problem).Count;
        double states = layers;
        for (var axis = 0; axis < n; axis++)
        {
            first[axis] = reader.ReadDouble();
            pitch[axis] = reader.ReadDouble();
            counts[axis] = reader.ReadInt32();
            states *= counts[axis];
            Require(
                double.IsFinite(first[axis] + pitch[axis])
                    && pitch[axis] > 0
                    && counts[axis] > 0
                    && states <= Grid.MostStates,
                "its grid is impossible"
            );
        }

        var table = new ControlTable(new Grid(first, pitch, counts), layers, modeCount);
        var impossible = ~ModeSet.All(modeCount).Words;
        for (int state = 0, length; state < table.States; state += length)
        {
            length = reader.Read7BitEncodedInt();
            var steps = (uint)reader.Read7BitEncodedInt();
            var modes = Vector256<uint>.Zero;
            for (var word = 0; word < table.Words; word++)
            {
                modes = modes.WithElement(word, (uint)reader.Read7BitEncodedInt());
            }

            Require(length > 0 && length <= table.States - state, "its table does not fit its grid");
            Require(
                steps <= ushort.MaxValue && (modes & impossible) == Vector256<uint>.Zero,
                "its table has a mode or an entry time that cannot be"
            );
            table.Fill(state, length, (ushort)(steps - 1), ModeSet.Of(modes));
        }

        return table;
    }

    public static void Require(bool holds, string otherwise)
    {
        if (!holds)
        {
            throw new InvalidDataException(otherwise);
        }
    }

    private static InputException Damaged(string path, string how) =>
        new($"{path}: this controller file is damaged: {how}. Copy it again, or make a new one with 'hil synth'.");
}
