using System.Globalization;

namespace Cqcqp.Bench.Support;

/// <summary>A row of published values, from a reference.tsv beside the instances whose first column names the file.</summary>
internal sealed class Reference(string[] headings, string[] cells)
{
    /// <summary>Points are feasible to a tolerance only, so a valid bound may pass one by this share of its value.</summary>
    public const double Slack = 1e-5;

    /// <summary>The instance's rows, one for each set of options; an empty one if it has none.</summary>
    public static Reference[] Of(string instance)
    {
        string path = Path.Combine(Path.GetDirectoryName(instance) ?? "", "reference.tsv");
        string[][] rows = File.Exists(path) ? [.. File.ReadLines(path).Select(line => line.Split('\t'))] : [];
        return
        [
            .. rows.Where(row => row[0] == Path.GetFileName(instance)).Select(row => new Reference(rows[0], row))
                .DefaultIfEmpty(new([], [])),
        ];
    }

    /// <summary>How far the bound is from the value, in percent of the value.</summary>
    public static double? GapPercent(double? value, double? bound) =>
        value - bound is { } gap ? 100 * Math.Abs(gap / value!.Value) : null;

    public string Text(string column) => cells.ElementAtOrDefault(Array.IndexOf(headings, column)) ?? "";

    public double? Value(string column) =>
        double.TryParse(Text(column), CultureInfo.InvariantCulture, out double value) ? value : null;
}
