using System.Net;
using System.Text;
using HilSupervisor.Reporting.Drawing;
using HilSupervisor.Runtime;

namespace HilSupervisor.Reporting.Report;

/// <summary>How a row or a tile is coloured.</summary>
internal enum Look
{
    Plain,
    Warn,
    Bad,
}

internal sealed record TableRow(Look Look, params string[] Cells);

/// <summary>
/// Builds a page that has no scripts and loads nothing. Every interpolated value is escaped, so a name from a config or
/// a device can only be text.
/// </summary>
internal sealed class Html
{
    private readonly StringBuilder text = new();
    private int figures;
    private bool isInSection;

    /// <param name="kind">The style class of the whole page.</param>
    public Html(string title, string kind)
    {
        Trusted(
            """
            <!doctype html>
            <html lang="en"><head><meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy"
              content="default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:">
            """
        );
        Add($"<title>{title}</title>");
        Trusted($"<style>{Assets.Text("page.css")}{Assets.Text("report.css")}{Typeface.Css}</style>");
        Add($"</head><body><main class=\"{kind}\">");
    }

    public static Look LookOf(Verdict verdict) =>
        verdict switch
        {
            Verdict.Fail => Look.Bad,
            Verdict.Inconclusive => Look.Warn,
            _ => Look.Plain,
        };

    public Html Add(Markup markup) => Trusted(markup.ToString());

    /// <summary>Begins a section, and ends the one before.</summary>
    public Html Section(string heading)
    {
        Trusted(isInSection ? "</section>" : "");
        isInSection = true;
        return Add($"<section><h2>{heading}</h2>");
    }

    public Html Note(string sentence) => Add($"<p class=\"quiet\">{sentence}</p>");

    /// <param name="tone">The name of the verdict whose colour it takes.</param>
    public Html Banner(string tone, string word, string headline, IEnumerable<string> details, string footnote)
    {
        Add($"<header class=\"verdict {tone}\"><h1>{word}</h1><p>{headline}</p><ul>");
        foreach (var detail in details)
        {
            Add($"<li>{detail}</li>");
        }

        return Add($"</ul>").Note(footnote).Add($"</header>");
    }

    public Html Tiles(IEnumerable<(string Name, string Value, Look Look)> tiles)
    {
        Add($"<dl class=\"tiles\">");
        foreach (var (name, value, look) in tiles)
        {
            Add($"<div class=\"{ClassOf(look)}\"><dt>{name}</dt><dd>{value}</dd></div>");
        }

        return Add($"</dl>");
    }

    public Html Facts(IEnumerable<(string Name, string Value)> facts)
    {
        Add($"<dl class=\"facts\">");
        foreach (var (name, value) in facts)
        {
            Add($"<dt>{name}</dt><dd>{value}</dd>");
        }

        return Add($"</dl>");
    }

    /// <summary>For columns of numbers. On a phone it scrolls sideways.</summary>
    public Html Table(string[] headings, IEnumerable<TableRow> rows) => Table("", headings, rows, _ => "");

    /// <summary>A table whose rows become cards on a phone, with each cell under its heading.</summary>
    public Html Cards(string[] headings, IEnumerable<TableRow> rows) =>
        Table("cards", headings, rows, column => $" data-label=\"{WebUtility.HtmlEncode(headings[column])}\"");

    /// <summary>Without scripts a picture cannot be laid out anew, so the page holds one for a phone too.</summary>
    public Html Figure(Figure figure)
    {
        figures++;
        Trusted($"<figure class=\"desk\">{figure.ToInlineSvg($"d{figures}", forPhone: false)}</figure>");
        return Trusted($"<figure class=\"phone\">{figure.ToInlineSvg($"p{figures}", forPhone: true)}</figure>");
    }

    /// <summary>A part that the reader opens.</summary>
    public Html Folded(string summary, bool isOpen, Action write)
    {
        Add($"<details{(isOpen ? " open" : "")}><summary>{summary}</summary>");
        write();
        return Add($"</details>");
    }

    public override string ToString() => text + (isInSection ? "</section>" : "") + "</main></body></html>\n";

    private static string ClassOf(Look look) => look == Look.Plain ? "" : look.ToString().ToLowerInvariant();

    private Html Table(string kind, string[] headings, IEnumerable<TableRow> rows, Func<int, string> attributes)
    {
        var heads = string.Concat(headings.Select(heading => $"<th>{WebUtility.HtmlEncode(heading)}</th>"));
        Trusted($"<div class=\"scroll\"><table class=\"{kind}\"><thead><tr>{heads}</tr></thead><tbody>");
        foreach (var (look, cells) in rows)
        {
            var line = cells.Select((cell, column) => $"<td{attributes(column)}>{WebUtility.HtmlEncode(cell)}</td>");
            Trusted($"<tr class=\"{ClassOf(look)}\">{string.Concat(line)}</tr>");
        }

        return Trusted("</tbody></table></div>");
    }

    private Html Trusted(string markup)
    {
        text.Append(markup).Append('\n');
        return this;
    }
}
