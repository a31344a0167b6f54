using System.Numerics;
using System.Runtime.CompilerServices;

namespace Cqcqp.Numerics.Lu;

/// <summary>One entry of a sparse matrix.</summary>
internal record struct Triplet(int Row, int Column, double Value);

/// <summary>A sparse triangular matrix with ones on its diagonal, by columns.</summary>
internal sealed unsafe class UnitTriangle
{
    private int[] _starts = [];
    private int[] _rows = [];
    private int[] _columns = [];
    private double[] _values = [];
    private ulong[] _hasEntries = [];

    public int EntryCount { get; private set; }

    /// <summary>Takes the entries off the diagonal, or their mirror images.</summary>
    public void Load(int order, ReadOnlySpan<Triplet> entries, bool transpose)
    {
        if (_starts.Length < order + 2)
        {
            (_starts, _hasEntries) = (new int[(2 * order) + 2], new ulong[(order / 32) + 1]);
        }

        if (_rows.Length < entries.Length)
        {
            (_rows, _columns, _values) =
                (new int[2 * entries.Length], new int[2 * entries.Length], new double[2 * entries.Length]);
        }

        EntryCount = entries.Length;
        Span<int> ends = _starts.AsSpan(0, order + 2);
        ends.Clear();
        Array.Clear(_hasEntries, 0, (order + 63) >> 6);
        foreach (ref readonly var entry in entries)
        {
            int column = transpose ? entry.Row : entry.Column;
            ends[column + 2]++;
            _hasEntries[column >> 6] |= 1UL << column;
        }

        for (int column = 2, sum = 0; column < ends.Length; column++)
        {
            ends[column] = sum += ends[column];
        }

        foreach (ref readonly var entry in entries)
        {
            int place = ends[(transpose ? entry.Row : entry.Column) + 1]++;
            _rows[place] = transpose ? entry.Column : entry.Row;
            _columns[place] = transpose ? entry.Row : entry.Column;
            _values[place] = entry.Value;
        }
    }

    /// <summary>Solves in place with a lower triangle, and returns the number of entries that it took.</summary>
    public int Forward(SparseVector vector)
    {
        int work = 0;
        fixed (int* starts = _starts, rows = _rows)
        fixed (double* values = _values, x = vector.Values)
        fixed (ulong* marks = vector.Marks)
        {
            for (int word = 0; word < vector.Words; word++)
            {
                for (ulong ahead = _hasEntries[word], bits; (bits = marks[word] & ahead) != 0;)
                {
                    int bit = BitOperations.TrailingZeroCount(bits);
                    ahead &= ~1UL << bit;
                    work += Eliminate((word << 6) + bit, starts, rows, values, x, marks);
                }
            }
        }

        return work;
    }

    /// <summary>The same with an upper triangle.</summary>
    public int Backward(SparseVector vector)
    {
        int work = 0;
        fixed (int* starts = _starts, rows = _rows)
        fixed (double* values = _values, x = vector.Values)
        fixed (ulong* marks = vector.Marks)
        {
            for (int word = vector.Words - 1; word >= 0; word--)
            {
                for (ulong ahead = _hasEntries[word], bits; (bits = marks[word] & ahead) != 0;)
                {
                    int bit = BitOperations.Log2(bits);
                    ahead &= (1UL << bit) - 1;
                    work += Eliminate((word << 6) + bit, starts, rows, values, x, marks);
                }
            }
        }

        return work;
    }

    /// <summary>
    /// The same for a vector that is mostly nonzero, and without marks. Columns are short, so one loop over all entries is much
    /// faster than a loop for each.
    /// </summary>
    public void Sweep(SparseVector vector, bool isLower)
    {
        fixed (int* rows = _rows, columns = _columns)
        fixed (double* values = _values, x = vector.Values)
        {
            var (place, step) = isLower ? (0, 1) : (EntryCount - 1, -1);
            for (int left = EntryCount; left > 0; left--, place += step)
            {
                x[rows[place]] -= values[place] * x[columns[place]];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Eliminate(int column, int* starts, int* rows, double* values, double* x, ulong* marks)
    {
        double factor = x[column];
        if (Math.Abs(factor) <= SparseVector.Noise)
        {
            return 1;
        }

        int end = starts[column + 1];
        for (int place = starts[column]; place < end; place++)
        {
            int row = rows[place];
            x[row] -= factor * values[place];
            marks[row >> 6] |= 1UL << row;
        }

        return 2 + end - starts[column];
    }
}
