using HilSupervisor.Core.Plants;
using HilSupervisor.Core.Text;

namespace HilSupervisor.Core.Config;

/// <summary>Reads what only a PWM converter has: [pwm], [range] and goal.steps.</summary>
internal static class PwmReader
{
    public static Pwm? ReadTimer(ConfigTable root)
    {
        if (root["pwm"]?.AsTable().Allow("frequency", "levels", "max_duty") is not { } table)
        {
            return null;
        }

        return new Pwm(
            table.Require("frequency").AsPositive(Unit.Hertz),
            table.Require("levels").AsInt(2, Pwm.MostLevels),
            table["max_duty"]?.AsQuantity(Unit.Fraction) ?? Pwm.UsualMaxDuty
        );
    }

    public static PartRanges ReadRanges(ConfigTable table, Plant plant)
    {
        table.Allow(ConverterPart.Keys);
        var ranges = PartRanges.None;
        foreach (var part in ConverterPart.All)
        {
            if (table[part.Key] is { } value)
            {
                ranges = part.WithRange(ranges, ReadRange(value, part, plant));
            }
        }

        return ranges;
    }

    public static SteppedParts ReadSteps(ConfigValue? value)
    {
        var parts = SteppedParts.None;
        foreach (var name in value?.AsList() ?? [])
        {
            parts |= name.AsChoice(("load", SteppedParts.Load), ("source", SteppedParts.Source));
        }

        return parts;
    }

    public static string[] NamesOf(SteppedParts parts) =>
        parts == SteppedParts.None ? [] : parts.ToString().ToLowerInvariant().Split(", ");

    private static PartRange ReadRange(ConfigValue value, ConverterPart part, Plant plant)
    {
        if (plant.Converter is null || part.Value(plant.Converter) is not { } label)
        {
            throw value.Error($"is set, but the plant has no {part.Key}.");
        }

        if (value.IsList)
        {
            var ends = value.AsList(2, "values: [least, most]");
            return new(ends[0].AsQuantity(part.Unit), ends[1].AsQuantity(part.Unit));
        }

        var share = value.HasUnit ? double.NaN : value.AsQuantity(Unit.Fraction);
        if (share is not (>= 0 and < 1))
        {
            throw value.Error("must be a share below 100%, such as \"20%\", or a list: [least, most].");
        }

        return new(label * (1 - share), label * (1 + share));
    }
}
