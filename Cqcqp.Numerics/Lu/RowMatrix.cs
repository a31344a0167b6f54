using System.Runtime.CompilerServices;

namespace Cqcqp.Numerics.Lu;

/// <summary>
/// A sparse matrix that gains and loses rows at its end. Each column's entries are linked, so it can be read both ways without
/// ever being transposed.
/// </summary>
internal sealed class RowMatrix
{
    private int[] _starts = new int[64];
    private int[] _columns = new int[64];
    private double[] _values = new double[64];
    private Link[] _links = new Link[64];
    private int[] _heads = [];

    public int RowCount { get; private set; }

    public int ColumnCount { get; private set; }

    public int EntryCount { get; private set; }

    public void Reset(int columnCount)
    {
        (RowCount, EntryCount, ColumnCount) = (0, 0, columnCount);
        _heads = _heads.Length < columnCount ? new int[2 * columnCount] : _heads;
        _heads.AsSpan(0, columnCount).Fill(-1);
    }

    /// <summary>
    /// Adds an entry to the row that the next <see cref="EndRow"/> ends, in a column that it does not have yet.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int column, double value)
    {
        int place = EntryCount++;
        if (place == _columns.Length)
        {
            Grow();
        }

        ref int head = ref _heads.AsSpan(0, ColumnCount)[column];
        _columns[place] = column;
        _values[place] = value;
        _links[place] = new(RowCount, head);
        head = place;
    }

    public void EndRow()
    {
        if (++RowCount == _starts.Length)
        {
            Array.Resize(ref _starts, 2 * RowCount);
        }

        _starts[RowCount] = EntryCount;
    }

    /// <summary>Keeps the first rows.</summary>
    public void Truncate(int rowCount)
    {
        for (RowCount = rowCount; EntryCount > _starts[rowCount];)
        {
            EntryCount--;
            _heads[_columns[EntryCount]] = _links[EntryCount].Next;
        }
    }

    /// <summary>Keeps the rows before the first, and those of an ascending list of later ones.</summary>
    public void Keep(int first, ReadOnlySpan<int> rows)
    {
        int[] starts = _starts[..(RowCount + 1)];
        Truncate(first);
        foreach (int row in rows)
        {
            for (int place = starts[row]; place < starts[row + 1]; place++)
            {
                Add(_columns[place], _values[place]);
            }

            EndRow();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<int> Columns(int row) => _columns.AsSpan(_starts[row], _starts[row + 1] - _starts[row]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<double> Values(int row) => _values.AsSpan(_starts[row], _starts[row + 1] - _starts[row]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Dot(int row, double[] x)
    {
        var columns = Columns(row);
        var values = Values(row);
        double sum = 0;
        for (int place = 0; place < columns.Length; place++)
        {
            sum += values[place] * x[columns[place]];
        }

        return sum;
    }

    /// <summary>Sets result to the product with a gathered vector, and returns the work in entries.</summary>
    public unsafe int Multiply(SparseVector x, SparseVector result)
    {
        result.Reset(RowCount);
        if (x.Indices.Length > ColumnCount / 5)
        {
            MultiplyDense(x, result);
            return EntryCount;
        }

        int work = 0;
        fixed (Link* links = _links)
        fixed (double* values = _values, sums = result.Values)
        fixed (ulong* marks = result.Marks)
        {
            foreach (int column in x.Indices)
            {
                double factor = x.Values[column];
                for (int place = _heads[column]; place >= 0; place = links[place].Next, work++)
                {
                    int row = links[place].Row;
                    sums[row] += factor * values[place];
                    marks[row >> 6] |= 1UL << row;
                }
            }
        }

        result.Gather();
        return 3 * work;
    }

    private unsafe void MultiplyDense(SparseVector x, SparseVector result)
    {
        fixed (int* starts = _starts, columns = _columns)
        fixed (double* values = _values, factors = x.Values, sums = result.Values)
        {
            for (int row = 0, place = 0; row < RowCount; row++)
            {
                double sum = 0;
                for (int end = starts[row + 1]; place < end; place++)
                {
                    sum += values[place] * factors[columns[place]];
                }

                sums[row] = sum;
            }
        }

        result.MarkAll(RowCount);
        result.Gather();
    }

    private void Grow()
    {
        Array.Resize(ref _columns, 2 * EntryCount);
        Array.Resize(ref _values, 2 * EntryCount);
        Array.Resize(ref _links, 2 * EntryCount);
    }

    private readonly record struct Link(int Row, int Next);
}
