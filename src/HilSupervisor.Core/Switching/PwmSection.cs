using System.Collections.Immutable;
using static HilSupervisor.Core.Controllers.ControllerFile;

namespace HilSupervisor.Core.Switching;

/// <summary>The body of a PWM controller's file: the guarantee, the law and the proof's outline.</summary>
internal static class PwmSection
{
    private const int MostSteps = 100_000;
    private const int MostOutlineBytes = 1 << 20;

    public static void Write(BinaryWriter writer, Controller controller)
    {
        var guarantee = controller.Guarantee!;
        writer.Write7BitEncodedInt(guarantee.EntrySteps);
        writer.Write7BitEncodedInt(guarantee.RecoverySteps);
        writer.Write7BitEncodedInt(guarantee.StallSteps + 1 ?? 0);
        Write(writer, guarantee.Held);
        Write(writer, guarantee.Startup);
        Write(writer, guarantee.Rest);
        Write(writer, guarantee.Step);
        writer.Write7BitEncodedInt(controller.Law!.Bands.Length);
        foreach (var band in controller.Law.Bands)
        {
            Write(writer, band);
        }

        writer.Write7BitEncodedInt(controller.Outline!.Codes.Length);
        writer.Write(controller.Outline.Codes.AsSpan());
    }

    /// <exception cref="InvalidDataException">It is damaged.</exception>
    public static Controller Read(BinaryReader reader, Problem problem, int effort, byte[] file)
    {
        var guarantee = ReadGuarantee(reader);
        Require((guarantee.Step is null) == (problem.Goal.Steps == SteppedParts.None), "its steps are not its goal's");

        var maxLevel = problem.Pwm!.MaxLevel;
        var bands = new LawBand[ReadCount(reader, maxLevel + 1)];
        for (var k = 0; k < bands.Length; k++)
        {
            bands[k] = ReadBand(reader, maxLevel);
            Require(k == 0 || bands[k].FirstLevel > bands[k - 1].FirstLevel, "its bands are out of order");
        }

        Require(bands is [{ FirstLevel: 0 }, ..], "its law does not begin at level 0");
        var length = ReadCount(reader, MostOutlineBytes);
        Require(length == reader.BaseStream.Length - reader.BaseStream.Position, "its outline has the wrong length");
        var outline = new ProofOutline([.. reader.ReadBytes(length)]);
        return new Controller(problem, new PwmLaw([.. bands], maxLevel), guarantee, outline, file, effort);
    }

    private static void Write(BinaryWriter writer, LawBand band)
    {
        writer.Write7BitEncodedInt(band.FirstLevel);
        Write(writer, band.Domain);
        writer.Write7BitEncodedInt(band.Thresholds.Length);
        foreach (var threshold in band.Thresholds)
        {
            writer.Write(threshold);
        }

        foreach (var moves in band.Moves)
        {
            writer.Write((sbyte)moves.Least);
            writer.Write((sbyte)moves.Most);
        }
    }

    private static void Write(BinaryWriter writer, Box? box)
    {
        writer.Write(box is not null);
        for (var axis = 0; axis < box?.Dimension; axis++)
        {
            writer.Write(box.Lower[axis]);
            writer.Write(box.Upper[axis]);
        }
    }

    private static PwmGuarantee ReadGuarantee(BinaryReader reader)
    {
        Box Needed() => ReadBox(reader) ?? throw new InvalidDataException("its guarantee lacks a bound");
        var entry = ReadCount(reader, MostSteps);
        var recovery = ReadCount(reader, MostSteps);
        var stall = ReadCount(reader, MostSteps);
        return new PwmGuarantee(entry, Held: Needed(), Startup: Needed())
        {
            Rest = Needed(),
            Step = ReadBox(reader),
            RecoverySteps = recovery,
            StallSteps = stall == 0 ? null : stall - 1,
        };
    }

    private static LawBand ReadBand(BinaryReader reader, int maxLevel)
    {
        var first = ReadCount(reader, maxLevel);
        var domain = ReadBox(reader);
        var thresholds = new double[ReadCount(reader, 2 * PwmLaw.LargestMove)];
        for (var k = 0; k < thresholds.Length; k++)
        {
            thresholds[k] = reader.ReadDouble();
            var rising = k == 0 || thresholds[k] > thresholds[k - 1];
            Require(double.IsFinite(thresholds[k]) && rising, "its thresholds are out of order");
        }

        var moves = ImmutableArray.CreateBuilder<Moves>();
        while (moves.Count <= thresholds.Length)
        {
            moves.Add(new(reader.ReadSByte(), reader.ReadSByte()));
            var (least, most) = moves[^1];
            Require(least >= -PwmLaw.LargestMove && least <= most, "its law has a move that cannot be");
        }

        return new(first, domain, [.. thresholds], moves.ToImmutable());
    }

    private static Box? ReadBox(BinaryReader reader)
    {
        if (!reader.ReadBoolean())
        {
            return null;
        }

        var lower = new double[2];
        var upper = new double[2];
        for (var axis = 0; axis < 2; axis++)
        {
            lower[axis] = reader.ReadDouble();
            upper[axis] = reader.ReadDouble();
            Require(
                double.IsFinite(upper[axis] - lower[axis]) && lower[axis] <= upper[axis],
                "it has an impossible box"
            );
        }

        return new Box(lower, upper);
    }

    private static int ReadCount(BinaryReader reader, int most)
    {
        var count = reader.Read7BitEncodedInt();
        Require(count >= 0 && count <= most, "it has a count that cannot be");
        return count;
    }
}
