using Cqcqp.Cli.Terminal;

namespace Cqcqp.Cli.Report;

/// <summary>The building blocks of the page.</summary>
internal static class Parts
{
    // Beyond this a browser labours over a table that nobody reads.
    private const int MostRows = 5000;
    private const int MostOpenRows = 6;

    public static Markup Section(string id, string title, string caption, Markup body, bool isWide = true) => Markup.Of($"""
        <section id="{id}" class="{(isWide ? "wide" : "half")}"><h2>{title}</h2><p class="caption">{caption}</p>
        {body}</section>

        """);

    /// <summary>Each entry is the class of a mark and its meaning.</summary>
    public static Markup Legend(params (string Mark, string Meaning)[] entries)
    {
        var items = entries.Select(entry => Markup.Of($"<li><i class=\"{entry.Mark}\"></i>{entry.Meaning}</li>"));
        return Markup.Of($"<ul class=\"legend\">{Markup.Join(items)}</ul>");
    }

    public static Markup Facts(string kind, IEnumerable<(string Label, string Value)> facts)
    {
        var items = facts.Where(fact => fact.Value != Show.Unknown)
            .Select(fact => Markup.Of($"<div><dt>{fact.Label}</dt><dd>{fact.Value}</dd></div>"));
        return Markup.Of($"<dl class=\"{kind}\">{Markup.Join(items)}</dl>\n");
    }

    public static Markup List(IEnumerable<string> lines) =>
        Markup.Of($"<ul class=\"lines\">{Markup.Join(lines.Select(line => Markup.Of($"<li>{line}</li>")))}</ul>");

    /// <summary>A table that is folded away unless it is short.</summary>
    public static Markup Table<T>(string title, IReadOnlyList<T> rows, string[] header, Func<T, string[]> cells)
    {
        var head = Markup.Join(header.Select(cell => Markup.Of($"<th>{cell}</th>")));
        var body = Markup.Join(rows.Take(MostRows).Select(row =>
            Markup.Of($"<tr>{Markup.Join(cells(row).Select(cell => Markup.Of($"<td>{cell}")))}\n")));
        string count = rows.Count > MostRows
            ? $"the first {Show.Count(MostRows)} of {Show.Count(rows.Count)}; --json writes them all"
            : Show.Count(rows.Count);
        return Markup.Of($"""
            <details{(rows.Count <= MostOpenRows ? " open" : "")}><summary>{title} ({count})</summary>
            <div class="rows"><table><thead><tr>{head}</thead><tbody>{body}</tbody></table></div></details>
            """);
    }
}
