using System.Runtime.InteropServices;

namespace Cqcqp.Conic;

/// <summary>One coefficient of the constraints. A negative column marks a constant.</summary>
internal readonly record struct Entry(int Row, int Column, double Value);

/// <summary>Turns unordered coefficients into compressed columns with ascending, distinct rows.</summary>
internal sealed class EntrySorter
{
    private int[] _rows = [];
    private double[] _values = [];

    /// <summary>Stacks the sections, whose rows each count from zero. The constants become the last column.</summary>
    public (int[] Starts, int[] Rows, double[] Values) ToColumns(List<Entry>[] sections, int[] rowCounts, int variableCount)
    {
        // Shifted by one, so that filling a column leaves its end where the next column's start belongs.
        int[] starts = new int[variableCount + 3];
        foreach (List<Entry> section in sections)
        {
            foreach (Entry entry in CollectionsMarshal.AsSpan(section))
            {
                starts[(entry.Column < 0 ? variableCount : entry.Column) + 2]++;
            }
        }

        for (int column = 2; column < starts.Length; column++)
        {
            starts[column] += starts[column - 1];
        }

        Buffers.Grow(ref _rows, starts[^1]);
        Buffers.Grow(ref _values, starts[^1]);
        int offset = 0;
        for (int section = 0; section < sections.Length; section++)
        {
            foreach (Entry entry in CollectionsMarshal.AsSpan(sections[section]))
            {
                int place = starts[(entry.Column < 0 ? variableCount : entry.Column) + 1]++;
                _rows[place] = offset + entry.Row;
                _values[place] = entry.Value;
            }

            offset += rowCounts[section];
        }

        int kept = 0;
        for (int column = 0; column <= variableCount; column++)
        {
            int start = starts[column];
            starts[column] = kept;
            kept = Compact(start, starts[column + 1], kept);
        }

        starts[variableCount + 1] = kept;
        return (starts, _rows[..kept], _values[..kept]);
    }

    private int Compact(int start, int end, int kept)
    {
        for (int place = start + 1; place < end; place++)
        {
            if (_rows[place] < _rows[place - 1])
            {
                Array.Sort(_rows, _values, start, end - start);
                break;
            }
        }

        for (int place = start; place < end;)
        {
            int row = _rows[place];
            double sum = 0;
            for (; place < end && _rows[place] == row; place++)
            {
                sum += _values[place];
            }

            if (sum != 0)
            {
                _rows[kept] = row;
                _values[kept++] = sum;
            }
        }

        return kept;
    }
}
