using System.Collections.Immutable;
using HilSupervisor.Core.Numerics;
using HilSupervisor.Core.Text;

namespace HilSupervisor.Core.Config;

/// <summary>
/// A value in a TOML file that knows where it stands, so that every error can name the file, line and key.
/// </summary>
internal sealed class ConfigValue(string file, int line, string key, object content)
{
    public string File { get; } = file;

    public int Line { get; } = line;

    /// <summary>The dotted path, such as plant.load.</summary>
    public string Key { get; } = key;

    /// <summary>A string, long, double, bool, <see cref="ConfigTable"/> or list of values.</summary>
    public object Content { get; } = content;

    public bool IsList => Content is List<ConfigValue>;

    public bool HasUnit => Content is string text && char.IsLetter(text.TrimEnd().LastOrDefault());

    public InputException Error(string reason) => Error(File, Line, Key, reason);

    public static InputException Error(string file, int line, string key, string reason) =>
        new($"{file}:{line}: {(key.Length > 0 ? $"{key}: " : "")}{reason}");

    public string AsText() => Content as string ?? throw Error("must be text in quotes.");

    public bool AsFlag() => Content as bool? ?? throw Error("must be true or false, without quotes.");

    public long AsWhole(long least, long most)
    {
        var whole =
            Content is double number && double.IsInteger(number) && Math.Abs(number) < 1e18
                ? (long)number
                : Content as long?;
        return whole >= least && whole <= most
            ? whole.Value
            : throw Error(
                $"must be a whole number from {least} to {most}{(Content is string ? ", without quotes" : "")}."
            );
    }

    public int AsInt(int least, int most) => (int)AsWhole(least, most);

    /// <summary>A finite bare number, or a string with the unit.</summary>
    public double AsQuantity(Unit unit)
    {
        try
        {
            return Content switch
            {
                long whole => whole,
                double number when double.IsFinite(number) => number,
                string text => Quantity.Parse(text, unit),
                _ => throw Error($"must be {unit.Measures}, and finite."),
            };
        }
        catch (FormatException error)
        {
            throw Error(error.Message);
        }
    }

    public double AsPositive(Unit unit) =>
        AsQuantity(unit) is > 0 and var value ? value : throw Error("must be greater than zero.");

    /// <summary>The member of an enum that the text names, as <see cref="Choice"/> spells it.</summary>
    public T AsChoice<T>()
        where T : struct, Enum => (T)Member(typeof(T));

    /// <summary>The value that goes with one of the names.</summary>
    public T AsChoice<T>(params (string Name, T Value)[] choices) =>
        choices[IndexIn(Array.ConvertAll(choices, choice => choice.Name))].Value;

    /// <summary>Which of the names the text is, in any letter case, with - and _ alike.</summary>
    public int IndexIn(string[] names)
    {
        var typed = ConfigTable.Normalize(AsText().Trim());
        var index = Array.FindIndex(names, name => ConfigTable.Normalize(name) == typed);
        return index >= 0 ? index : throw Error($"\"{AsText()}\" is not known. {Spelling.Hint(AsText(), names)}");
    }

    public IReadOnlyList<ConfigValue> AsList() =>
        Content as List<ConfigValue> ?? throw Error("must be a list in [brackets].");

    public IReadOnlyList<ConfigValue> AsList(int length, string ofWhat) =>
        Content is List<ConfigValue> list && list.Count == length
            ? list
            : throw Error($"must be a list of {length} {ofWhat}.");

    public ConfigTable AsTable() => Content as ConfigTable ?? throw Error("must be a table.");

    /// <summary>One quantity per state of the plant, each in that state's unit.</summary>
    public ImmutableArray<double> AsState(Plant plant)
    {
        var values = AsList(plant.Dimension, $"values, one each for {string.Join(", ", plant.States)}");
        return Numbers.Freeze(Numbers.Of(plant.Dimension, axis => values[axis].AsQuantity(plant.UnitOf(axis))));
    }

    // Not generic, since each enum would then be compiled for at run time.
    private object Member(Type choice) => Enum.Parse(choice, Enum.GetNames(choice)[IndexIn(Choice.NamesOf(choice))]);
}
