using System.Text;
using System.Text.Json;

namespace HilSupervisor.Cli;

/// <summary>The one document that <c>--json</c> prints.</summary>
internal static class JsonOutput
{
    public static void Print(Action<Utf8JsonWriter> write)
    {
        // Nothing else may be printed, and the console would otherwise take milliseconds to set up its writer.
        Console.SetOut(TextWriter.Null);
        using var output = Console.OpenStandardOutput();
        Write(output, write);
    }

    public static void Write(Stream output, Action<Utf8JsonWriter> write)
    {
        using (
            var json = new Utf8JsonWriter(
                output,
                new()
                {
                    Indented = true,
                    NewLine = "\n",
                    Encoder = new JsonEscapes(),
                }
            )
        )
        {
            write(json);
        }

        output.WriteByte((byte)'\n');
    }

    /// <summary>
    /// An array, under a name or as an item of another. JSON has no NaN or infinity, so those become null.
    /// </summary>
    public static void WriteNumbers(this Utf8JsonWriter json, string? name, ReadOnlySpan<double> values)
    {
        if (name is not null)
        {
            json.WritePropertyName(name);
        }

        var items = new List<string>();
        foreach (var value in values)
        {
            items.Add(double.IsFinite(value) ? $"{value:R}" : "null");
        }

        // As bytes, since taking text has the writer set up its whole reader.
        json.WriteRawValue(Encoding.UTF8.GetBytes($"[{string.Join(", ", items)}]"), skipInputValidation: true);
    }

    public static void WriteNumberOrNull(this Utf8JsonWriter json, string name, long? value)
    {
        if (value is { } number)
        {
            json.WriteNumber(name, number);
        }
        else
        {
            json.WriteNull(name);
        }
    }
}
