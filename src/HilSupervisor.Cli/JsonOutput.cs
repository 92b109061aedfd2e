using System.Text.Json;

namespace HilSupervisor.Cli;

/// <summary>The one document that <c>--json</c> prints.</summary>
internal static class JsonOutput
{
    public static void Print(Action<Utf8JsonWriter> write)
    {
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
    public static void WriteNumbers(this Utf8JsonWriter json, string? name, IEnumerable<double> values)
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

        json.WriteRawValue($"[{string.Join(", ", items)}]", skipInputValidation: true);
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
