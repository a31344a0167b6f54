using System.Globalization;
using Cqcqp.Formats.Files;

namespace Cqcqp.Bench.Support;

/// <summary>A table of text, printed as Markdown so that it reads well on a terminal and can go into the manual.</summary>
internal sealed class Table(params string[] headings)
{
    public const string Missing = "-";

    private readonly List<string[]> _rows = [];

    /// <summary>A number with about three significant digits and no exponent, or a dash if there is none.</summary>
    public static string Number(double? value)
    {
        if (value is not { } number || !double.IsFinite(number))
        {
            return Missing;
        }

        int decimals = number == 0 ? 0 : Math.Clamp(2 - (int)Math.Floor(Math.Log10(Math.Abs(number))), 0, 6);
        return number.ToString($"F{decimals}", CultureInfo.InvariantCulture);
    }

    /// <summary>A number with eight significant digits, for objectives and bounds.</summary>
    public static string Precise(double? value) => value?.ToString("G8", CultureInfo.InvariantCulture) ?? Missing;

    /// <summary>Adds a row. Doubles are shown by <see cref="Number"/>, and null as a dash.</summary>
    public void Add(params object?[] cells)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(cells.Length, headings.Length);
        _rows.Add([.. cells.Select(cell => cell switch
        {
            null => Missing,
            double number => Number(number),
            _ => Convert.ToString(cell, CultureInfo.InvariantCulture) ?? Missing,
        })]);
    }

    public void Write(TextWriter writer)
    {
        string[][] lines = [.. _rows.Prepend(headings).Select(row => row.Select(Escape).ToArray())];
        int[] widths = [.. headings.Select((_, column) => Math.Max(3, lines.Max(line => line[column].Length)))];
        bool[] numeric = [.. headings.Select((_, column) => _rows.All(row => IsNumeric(row[column])))];
        void WriteLine(IEnumerable<string> cells) => writer.WriteLine($"| {string.Join(" | ", cells)} |");
        string Pad(string cell, int column) => numeric[column] ? cell.PadLeft(widths[column]) : cell.PadRight(widths[column]);

        WriteLine(lines[0].Select(Pad));
        WriteLine(widths.Select((width, column) => new string('-', width - 1) + (numeric[column] ? ':' : '-')));
        foreach (string[] line in lines.Skip(1))
        {
            WriteLine(line.Select(Pad));
        }
    }

    public void WriteCsv(string path) =>
        OutputFile.WriteText(path, string.Concat(_rows.Prepend(headings).Select(row => Csv.Line(row) + "\n")));

    private static bool IsNumeric(string cell) => cell == Missing || double.TryParse(cell, CultureInfo.InvariantCulture, out _);

    private static string Escape(string cell) =>
        string.Concat(UserText.Printable(cell).Select(letter => "\\|<[`*".Contains(letter) ? $"\\{letter}" : $"{letter}"));
}
