using System.Globalization;

namespace Cqcqp.Bench.Support;

/// <summary>Published values, from an optional reference.tsv beside the instances whose first column names the file.</summary>
internal static class Reference
{
    public static double? Value(string instance, string column)
    {
        string path = Path.Combine(Path.GetDirectoryName(instance) ?? "", "reference.tsv");
        string[][] rows = File.Exists(path) ? [.. File.ReadLines(path).Select(line => line.Split('\t'))] : [];
        int index = rows.Length > 0 ? Array.IndexOf(rows[0], column) : -1;
        string? cell = rows.FirstOrDefault(row => row[0] == Path.GetFileName(instance))?.ElementAtOrDefault(index);
        return double.TryParse(cell, CultureInfo.InvariantCulture, out double value) ? value : null;
    }

    /// <summary>How far the bound is from the value, in percent of the value.</summary>
    public static double? GapPercent(double? value, double? bound) =>
        value - bound is { } gap ? 100 * Math.Abs(gap / value!.Value) : null;
}
