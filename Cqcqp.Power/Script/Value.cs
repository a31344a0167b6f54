namespace Cqcqp.Power.Script;

/// <summary>What a variable of a case file holds.</summary>
internal abstract class Value
{
    /// <summary>The same value, without the lines on which its rows were written.</summary>
    public virtual Value WithoutLines() => this;
}

/// <summary>A quoted string.</summary>
internal sealed class TextValue(string text) : Value
{
    public string Text { get; } = text;
}

/// <summary>A cell array, or a character matrix when it was written in square brackets. Entries are text or numbers.</summary>
internal sealed class CellArray(bool isCharacterMatrix) : Value
{
    public bool IsCharacterMatrix { get; } = isCharacterMatrix;

    public List<(int Line, Value[] Entries)> Rows { get; } = [];

    public bool IsMixedTable => IsCharacterMatrix && Rows.Exists(row => Array.Exists(row.Entries, entry => entry is Matrix));

    public override Value WithoutLines()
    {
        var copy = new CellArray(IsCharacterMatrix);
        copy.Rows.AddRange(Rows.Select(row => (0, row.Entries)));
        return copy;
    }
}

/// <summary>The arguments of <c>sparse</c>, which only tables outside the model use. They are kept to be written back.</summary>
internal sealed class SparseMatrix(Matrix[] arguments) : Value
{
    public Matrix[] Arguments { get; } = arguments;
}

/// <summary>What a MAT-file may hold and a case file cannot: an object, a complex or many-dimensional array.</summary>
internal sealed class OpaqueValue : Value;

/// <summary>Numbers, stored row by row.</summary>
internal sealed class Matrix(int rows, int columns, double[] values) : Value
{
    public Matrix(double value)
        : this(1, 1, [value])
    {
    }

    public int Rows { get; } = rows;

    public int Columns { get; } = columns;

    public double[] Values { get; } = values;

    /// <summary>Truth values, which as an index select positions instead of naming them.</summary>
    public bool IsMask { get; set; }

    /// <summary>The line of each row, where the rows were written out in the file.</summary>
    public int[] RowLines { get; init; } = [];

    public int Count => Values.Length;

    public ref double this[int row, int column] => ref Values[(row * Columns) + column];

    /// <summary>An entry by its position counted down the columns, as a single index counts.</summary>
    public ref double At(int position) => ref this[position % Rows, position / Rows];

    public override Value WithoutLines() => new Matrix(Rows, Columns, Values) { IsMask = IsMask };

    /// <summary>A copy that is padded with zeros or cut to the given size.</summary>
    public Matrix Resized(int newRows, int newColumns)
    {
        var copy = new Matrix(newRows, newColumns, new double[newRows * newColumns]) { IsMask = IsMask, RowLines = RowLines };
        for (int row = 0; row < Math.Min(Rows, newRows); row++)
        {
            Array.Copy(Values, row * Columns, copy.Values, row * newColumns, Math.Min(Columns, newColumns));
        }

        return copy;
    }
}
