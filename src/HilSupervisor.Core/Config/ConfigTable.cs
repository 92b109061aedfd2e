using HilSupervisor.Core.Text;

namespace HilSupervisor.Core.Config;

/// <summary>A TOML table whose keys match in any letter case.</summary>
internal sealed class ConfigTable(string file, int line, string path)
{
    private readonly OrderedDictionary<string, ConfigValue> values = [];

    public IEnumerable<KeyValuePair<string, ConfigValue>> Entries => values;

    public IEnumerable<ConfigValue> Values => values.Values;

    public ConfigValue? this[string key] => values.GetValueOrDefault(key);

    public static string Normalize(string key) => key.ToLowerInvariant().Replace('-', '_');

    public string PathOf(string key) => path.Length == 0 ? key : $"{path}.{key}";

    public void Add(string key, ConfigValue value)
    {
        if (!values.TryAdd(key, value))
        {
            throw value.Error($"is already set on line {values[key].Line}. Remove one of the two.");
        }
    }

    /// <summary>
    /// Refuses every other key. Call it first, so that a misspelt key is not reported as a missing one.
    /// </summary>
    public ConfigTable Allow(params string[] keys)
    {
        foreach (var (key, value) in values)
        {
            if (Array.IndexOf(keys, key) < 0)
            {
                throw value.Error($"unknown key. {Spelling.Hint(key, keys)}");
            }
        }

        return this;
    }

    public ConfigValue Require(string key) => this[key] ?? throw Error(key, "is missing; add it.");

    /// <summary>A table below this one; empty when the file leaves it out.</summary>
    public ConfigTable Section(string key) => this[key]?.AsTable() ?? new ConfigTable(file, line, PathOf(key));

    /// <summary>
    /// An error at a dotted key below this table, or at the nearest table above it when the key is absent.
    /// </summary>
    public InputException Error(string dottedKey, string reason)
    {
        var table = (ConfigTable?)this;
        var at = line;
        foreach (var key in dottedKey.Split('.'))
        {
            at = table?[key]?.Line ?? at;
            table = table?[key]?.Content as ConfigTable;
        }

        return ConfigValue.Error(file, at, PathOf(dottedKey), reason);
    }
}
