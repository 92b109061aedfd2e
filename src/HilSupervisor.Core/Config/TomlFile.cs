using HilSupervisor.Core.Text;
using Tomlyn;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace HilSupervisor.Core.Config;

/// <summary>Parses TOML into <see cref="ConfigTable"/>s.</summary>
internal static class TomlFile
{
    public const int MostBytes = 1 << 20;
    private const int MostDepth = 16;

    public static ConfigTable Load(string path, string what) => Parse(TextFile.Read(path, what, MostBytes), path);

    public static ConfigTable Parse(string text, string file)
    {
        DocumentSyntax document;
        try
        {
            document = SyntaxParser.Parse(
                text,
                new TomlSerializerOptions { MaxDepth = MostDepth },
                file,
                validate: false
            );
        }
        catch (TomlException error)
        {
            // The library's own words name its options, which a user cannot set.
            throw new InputException(
                $"{file}:{error.Line ?? 1}: not valid TOML, or nested more than {MostDepth} deep. "
                    + "Look for an unclosed bracket.",
                error
            );
        }

        if (document.HasErrors)
        {
            throw SyntaxError(
                document.Diagnostics.First(message => message.Kind == DiagnosticMessageKind.Error),
                text,
                file
            );
        }

        var root = new ConfigTable(file, 1, "");
        var declared = new HashSet<ConfigTable>();
        Fill(root, document.KeyValues, file);
        foreach (var syntax in document.Tables)
        {
            var line = LineOf(syntax.Name!);
            var (parent, key) = Descend(root, syntax.Name!, file);
            var table = syntax is TableArraySyntax ? Append(parent, key, file, line) : Open(parent, key, file, line);
            if (!declared.Add(table))
            {
                throw ConfigValue.Error(file, line, parent.PathOf(key), "this table appears twice. Merge the two.");
            }

            Fill(table, syntax.Items, file);
        }

        return root;
    }

    private static InputException SyntaxError(DiagnosticMessage error, string text, string file)
    {
        var line = text.Split('\n').ElementAtOrDefault(error.Span.Start.Line)?.Trim() ?? "";
        return ConfigValue.Error(
            file,
            error.Span.Start.Line + 1,
            "",
            $"not valid TOML at `{line[..Math.Min(line.Length, 80)]}`: {error.Message.TrimEnd('.')}. {HintFor(line)}"
        );
    }

    private static string HintFor(string line)
    {
        if (line.AsSpan().ContainsAny("\u201C\u201D\u2018\u2019"))
        {
            return "Use straight quotes.";
        }

        // No text has these controls, so they are bytes of a code page that was read as Latin-1.
        if (line.AsSpan().ContainsAnyInRange('\u0080', '\u009F'))
        {
            return "The file is not in UTF-8. Save it as UTF-8.";
        }

        return line.Contains('\u00A0', StringComparison.Ordinal)
            ? "Replace the non-breaking space with a plain one."
            : "Text and values with units need quotes, as in load = \"20 ohm\"; bare numbers take a decimal point.";
    }

    private static void Fill(ConfigTable table, IEnumerable<KeyValueSyntax> pairs, string file)
    {
        foreach (var pair in pairs)
        {
            var (parent, key) = Descend(table, pair.Key!, file);
            parent.Add(key, Convert(pair.Value!, parent.PathOf(key), file));
        }
    }

    /// <summary>Follows a dotted key to the table that holds its last part.</summary>
    private static (ConfigTable Parent, string Key) Descend(ConfigTable table, KeySyntax syntax, string file)
    {
        if (syntax.DotKeys.ChildrenCount >= MostDepth)
        {
            throw ConfigValue.Error(file, LineOf(syntax), "", $"a key may be nested at most {MostDepth} deep.");
        }

        var key = NameOf(syntax.Key!);
        foreach (var part in syntax.DotKeys)
        {
            table = table[key]?.Content is List<ConfigValue> and [.., var last]
                ? last.AsTable()
                : Open(table, key, file, LineOf(syntax));
            key = NameOf(part.Key!);
        }

        return (table, key);
    }

    private static ConfigTable Open(ConfigTable parent, string key, string file, int line)
    {
        if (parent[key]?.Content is not ConfigTable table)
        {
            table = new ConfigTable(file, line, parent.PathOf(key));
            parent.Add(key, new ConfigValue(file, line, parent.PathOf(key), table));
        }

        return table;
    }

    private static ConfigTable Append(ConfigTable parent, string key, string file, int line)
    {
        if (parent[key]?.Content is not List<ConfigValue> list)
        {
            parent.Add(key, new ConfigValue(file, line, parent.PathOf(key), list = []));
        }

        var table = new ConfigTable(file, line, parent.PathOf(key));
        list.Add(new ConfigValue(file, line, parent.PathOf(key), table));
        return table;
    }

    private static ConfigValue Convert(ValueSyntax syntax, string key, string file)
    {
        var value = new ConfigValue(
            file,
            LineOf(syntax),
            key,
            syntax switch
            {
                StringValueSyntax text => text.Value ?? "",
                IntegerValueSyntax whole => whole.Value,
                FloatValueSyntax number => number.Value,
                BooleanValueSyntax flag => flag.Value,
                ArraySyntax array => array.Items.Select(item => Convert(item.Value!, key, file)).ToList(),
                InlineTableSyntax => new ConfigTable(file, LineOf(syntax), key),
                _ => throw ConfigValue.Error(file, LineOf(syntax), key, "no setting takes a date. Put it in quotes."),
            }
        );
        if (syntax is InlineTableSyntax inline)
        {
            Fill(value.AsTable(), inline.Items.Select(item => item.KeyValue!), file);
        }

        return value;
    }

    public static string NameOf(BareKeyOrStringValueSyntax key) =>
        ConfigTable.Normalize((key is BareKeySyntax bare ? bare.Key!.Text : ((StringValueSyntax)key).Value) ?? "");

    private static int LineOf(SyntaxNode node) => node.Span.Start.Line + 1;
}
