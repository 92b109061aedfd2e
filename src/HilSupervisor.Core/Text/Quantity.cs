using System.Globalization;

namespace HilSupervisor.Core.Text;

/// <summary>A unit with its prefix, and the power of ten that the prefix stands for.</summary>
internal sealed record WrittenUnit(Unit Unit, string Prefix, int Power);

/// <summary>Reads and writes numbers with units, such as "240 mH", the same way in every locale.</summary>
internal static class Quantity
{
    private static readonly (string Name, int Power)[] Prefixes =
    [
        ("", 0),
        ("p", -12),
        ("n", -9),
        ("u", -6),
        ("\u00B5", -6),
        ("\u03BC", -6),
        ("m", -3),
        ("k", 3),
        ("pico", -12),
        ("nano", -9),
        ("micro", -6),
        ("milli", -3),
        ("kilo", 3),
        ("mega", 6),
        ("meg", 6),
    ];

    /// <returns>The finite value in the base unit.</returns>
    /// <exception cref="FormatException">The message names the cause and the remedy.</exception>
    public static double Parse(string text, Unit expected)
    {
        var trimmed = text.Trim().Replace('\u2212', '-');
        var end = 0;
        while (
            end < trimmed.Length
            && (char.IsAsciiDigit(trimmed[end]) || trimmed[end] is '.' or ',' or '+' or '-' or 'e' or 'E')
        )
        {
            end++;
        }

        var number = trimmed[..end];
        var comma = number.IndexOf(',', StringComparison.Ordinal);
        if (comma > 0 && number.Length - comma == 4 && number.TrimStart('+', '-')[0] != '0')
        {
            throw new FormatException(
                $"\"{text}\" is ambiguous: the comma could mark decimals or thousands. "
                    + $"Write {number.Replace(',', '.')} or {number.Remove(comma, 1)}."
            );
        }

        var parts = number.Replace(',', '.').Split('e', 'E');
        var exponent = 0;
        if (
            parts.Length > 2
            || (parts.Length == 2 && !int.TryParse(parts[1], CultureInfo.InvariantCulture, out exponent))
            || !double.TryParse(parts[0], NumberStyles.Float, CultureInfo.InvariantCulture, out _)
        )
        {
            throw new FormatException($"\"{text}\" is not {expected.Measures}. Write it like {Example(expected)}.");
        }

        // Shifting the decimal exponent makes "240 mH" the very same double as 0.24.
        var power = (long)exponent + PowerOf(trimmed[end..].Trim(), expected);
        var value = double.Parse(
            FormattableString.Invariant($"{parts[0]}e{power}"),
            NumberStyles.Float,
            CultureInfo.InvariantCulture
        );
        return double.IsFinite(value) ? value : throw new FormatException($"\"{text}\" is too large.");
    }

    /// <summary>The power of ten that a unit such as "mV" stands for; 0 for no text.</summary>
    /// <exception cref="FormatException">The text is no spelling of the expected unit.</exception>
    public static int PowerOf(string unit, Unit expected)
    {
        if (unit.Length == 0)
        {
            return 0;
        }

        var (found, prefix, power) = Recognize(unit)
            ?? throw new FormatException(
                $"\"{unit}\" is not a known unit. Write {expected.Measures} like {Example(expected)}."
            );
        if (found != expected)
        {
            throw new FormatException(
                $"\"{unit}\" measures {found.Measures}, but this is {expected.Measures}. "
                    + $"Write it like {Example(expected)}."
            );
        }

        if (found == Unit.Hertz && prefix == "m")
        {
            throw new FormatException($"\"{unit}\" means millihertz. Write MHz, or leave the prefix out.");
        }

        if (prefix != "M")
        {
            return found == Unit.Fraction ? -2 : power;
        }

        // Only resistances and frequencies are ever in the millions, and all capitals may be a shouted "mohm".
        return found == Unit.Hertz || (found == Unit.Ohm && !unit.StartsWith("MOHM", StringComparison.Ordinal))
            ? 6
            : throw new FormatException(
                $"\"{unit}\" is ambiguous: M is mega and m is milli. "
                    + $"Write m{found.Symbol}, or mega{found.Symbol} if you mean millions."
            );
    }

    /// <summary>The unit that the text spells, with its prefix as written.</summary>
    public static WrittenUnit? Recognize(string text)
    {
        var lower = text.ToLowerInvariant();
        foreach (var (prefix, power) in Prefixes)
        {
            if (
                lower.StartsWith(prefix, StringComparison.Ordinal)
                && !text.StartsWith('\u039C')
                && Array.Find(Unit.All, unit => unit.Spellings.Contains(lower[prefix.Length..].TrimStart()))
                    is { } found
                && (found != Unit.Fraction || power == 0)
            )
            {
                return new(found, text[..prefix.Length], power);
            }
        }

        return null;
    }

    /// <summary>A value for people, such as "2.5 mA", which <see cref="Parse"/> reads back.</summary>
    public static string Format(double value, Unit unit, int digits = 4)
    {
        var format = $"G{digits}";
        if (unit == Unit.None || unit == Unit.Fraction)
        {
            return Plain(unit == Unit.None ? value : value * 100, format) + unit.Symbol;
        }

        var (prefix, scale) = Math.Abs(value) switch
        {
            >= 0.9999999e6 when unit == Unit.Hertz => ("M", 1e-6),
            >= 0.9999999e3 when unit == Unit.Hertz => ("k", 1e-3),
            _ when unit == Unit.Hertz => ("", 1),
            < 0.9999999e-12 => ("", 1),
            < 0.9999999e-9 => ("p", 1e12),
            < 0.9999999e-6 => ("n", 1e9),
            < 0.9999999e-3 => ("u", 1e6),
            < 0.9999999 => ("m", 1e3),
            _ => ("", 1),
        };
        return $"{Plain(value * scale, format)} {prefix}{unit.Symbol}";
    }

    // Rounds to significant digits without falling into exponent notation for 240 at two digits.
    private static string Plain(double value, string format) =>
        double.Parse(value.ToString(format, CultureInfo.InvariantCulture), CultureInfo.InvariantCulture)
            .ToString(CultureInfo.InvariantCulture);

    private static string Example(Unit unit) =>
        unit.Symbol switch
        {
            "" => "1.5, in the config's own coordinates",
            "%" => "\"2%\" or 0.02",
            "Hz" => "\"100 kHz\" or 100000",
            _ => $"\"15 m{unit.Symbol}\" or 0.015",
        };
}
