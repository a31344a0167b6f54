using Cqcqp.Formats;
using Cqcqp.Power.Script;

namespace Cqcqp.Power.Grid;

/// <summary>One table of a case. Its entries are checked as they are read, and errors name the row's line.</summary>
internal sealed class Table(string fileName, string name, Binding binding)
{
    /// <summary>Far above any physical value, and low enough that no product in the model overflows.</summary>
    private const double LargestValue = 1e30;

    public Matrix Matrix { get; } = binding.Value as Matrix
        ?? throw new InputFileException(fileName, LineOfText(binding), $"'{name}' must be a full table of real numbers.");

    public int Rows => Matrix.Count == 0 ? 0 : Matrix.Rows;

    public int Columns => Matrix.Columns;

    public InputFileException Error(string cause) => new(fileName, binding.Line, $"The {name} table {cause}");

    public InputFileException Error(int row, string cause) => new(
        fileName,
        row < Matrix.RowLines.Length ? Matrix.RowLines[row] : binding.ChangedOn ?? binding.Line,
        $"Row {row + 1} of the {name} table{(binding.ChangedOn is { } line ? $" (last changed on line {line})" : "")}: {cause}");

    public void RequireColumns(int count, string last)
    {
        if (Rows > 0 && Columns < count)
        {
            throw Error($"has {Columns} columns, but needs at least {count}, up to {last}.");
        }
    }

    /// <summary>An entry that may be infinite. A missing trailing column is 0.</summary>
    public double Limit(int row, int column, string label)
    {
        double value = column < Columns ? Matrix[row, column] : 0;
        return double.IsNaN(value) ? throw Error(row, $"{label} is NaN.") : value;
    }

    public double Finite(int row, int column, string label)
    {
        double value = Limit(row, column, label);
        return Math.Abs(value) <= LargestValue
            ? value
            : throw Error(row, $"{label} is {Wording.Number(value)}, but its size must be at most 1e30.");
    }

    public long Id(int row, int column, string label)
    {
        double value = Limit(row, column, label);
        return double.IsInteger(value) && Math.Abs(value) < 1e15
            ? (long)value
            : throw Error(row, $"{label} is {Wording.Number(value)}, but must be a whole number of at most 15 digits.");
    }

    /// <summary>A pair of limits, each divided by <paramref name="unit"/>.</summary>
    public Interval Range(int row, int lowerColumn, int upperColumn, string label, double unit = 1)
    {
        double lower = Limit(row, lowerColumn, $"{label}min");
        double upper = Limit(row, upperColumn, $"{label}max");
        return lower <= upper && lower <= LargestValue && upper >= -LargestValue
            ? new(lower / unit, upper / unit)
            : throw Error(
                row, $"{label}min is {Wording.Number(lower)} and {label}max is {Wording.Number(upper)}, which leaves no value.");
    }

    private static int LineOfText(Binding binding)
    {
        var first = (binding.Value as CellArray)?.Rows.Find(row => Array.Exists(row.Entries, entry => entry is TextValue));
        return first?.Line > 0 ? first.Value.Line : binding.Line;
    }
}
