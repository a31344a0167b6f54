using System.Globalization;
using System.Text;
using Cqcqp.Formats.Files;

namespace Cqcqp.Bench.Support;

/// <summary>Comma-separated values, one record a line.</summary>
internal static class Csv
{
    // A spreadsheet would run text that starts with one of these; an apostrophe in front keeps it text.
    private const string Guarded = "=+-@'";

    public static string Line(IEnumerable<string> fields) => string.Join(',', fields.Select(Field));

    /// <summary>The fields of a line written by <see cref="Line"/>.</summary>
    public static string[] Split(string line)
    {
        List<string> fields = [];
        var field = new StringBuilder();
        bool quoted = false;
        for (int i = 0; i <= line.Length; i++)
        {
            if (i == line.Length || (line[i] == ',' && !quoted))
            {
                fields.Add(field.Remove(0, field.Length > 1 && field[0] == '\'' ? 1 : 0).ToString());
                field.Clear();
            }
            else if (line[i] != '"')
            {
                field.Append(line[i]);
            }
            else if (quoted && i + 1 < line.Length && line[i + 1] == '"')
            {
                field.Append(line[++i]);
            }
            else
            {
                quoted = !quoted;
            }
        }

        return [.. fields];
    }

    private static string Field(string text)
    {
        text = UserText.Printable(text);
        if (text.Length > 1 && Guarded.Contains(text[0]) && !double.TryParse(text, CultureInfo.InvariantCulture, out _))
        {
            text = "'" + text;
        }

        return text.AsSpan().ContainsAny(',', '"') ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }
}
