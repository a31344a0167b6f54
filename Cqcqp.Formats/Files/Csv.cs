using System.Globalization;
using System.Text;

namespace Cqcqp.Formats.Files;

/// <summary>
/// Comma-separated values, one record a line. A spreadsheet runs a cell that begins like a formula, even in quotes, and in some
/// locales a semicolon begins a cell. An apostrophe in front keeps such a cell text.
/// </summary>
internal static class Csv
{
    /// <summary>The field for a text, which stays text even if it looks like a negative number.</summary>
    public static string Text(string text) => Quote(Guard(UserText.Printable(text), IsFormula));

    /// <summary>A record of texts and formatted numbers that <see cref="Split"/> reads back.</summary>
    public static string Line(IEnumerable<string> fields) => string.Join(',', fields.Select(Reversible));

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
                fields.Add(Unguard(field.ToString()));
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

    /// <summary>
    /// Leaves numbers, and the dash of a missing one, as they are. A text's own leading apostrophe is guarded too, since reading
    /// takes one away.
    /// </summary>
    private static string Reversible(string field)
    {
        string text = UserText.Printable(field);
        bool isNumber = text == "-" || double.TryParse(text, CultureInfo.InvariantCulture, out _);
        return Quote(isNumber ? text : Guard(text, cell => IsFormula(cell) || IsGuarded(cell)));
    }

    private static bool IsFormula(string cell) => cell.TrimStart(' ', '"') is ['=' or '+' or '-' or '@', ..];

    private static bool IsGuarded(string cell) => cell is ['\'', _, ..];

    private static string Guard(string text, Func<string, bool> needsGuard) =>
        string.Join(';', text.Split(';').Select(cell => needsGuard(cell) ? "'" + cell : cell));

    private static string Unguard(string text) =>
        string.Join(';', text.Split(';').Select(cell => IsGuarded(cell) ? cell[1..] : cell));

    private static string Quote(string text) =>
        text.AsSpan().ContainsAny(",;\"") ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
}
