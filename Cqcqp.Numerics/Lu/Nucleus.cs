using System.Runtime.CompilerServices;

namespace Cqcqp.Numerics.Lu;

/// <summary>
/// Markowitz elimination with threshold pivoting: among a few of the shortest rows, the large entry that can cause the least
/// fill.
/// </summary>
internal sealed class Nucleus
{
    private const int RowsSearched = 4;

    private readonly List<int> _loaded = [];
    private readonly Stack<int> _singletons = [];
    private Row[] _rows = [];
    private Column[] _columns = [];

    // The first row of each length; rows of one length are linked.
    private int[] _firstOfLength = [];
    private double[] _pivotRow = [];
    private int[] _stamps = [];
    private int _stamp;
    private int _shortest;
    private int _rowsLeft;

    public double Work { get; private set; }

    public void Reset(int rowCount, int columnCount)
    {
        if (_rows.Length < rowCount)
        {
            Array.Resize(ref _rows, 2 * rowCount);
        }

        if (_firstOfLength.Length <= columnCount)
        {
            Array.Resize(ref _columns, 2 * columnCount);
            (_firstOfLength, _pivotRow, _stamps) =
                (new int[(2 * columnCount) + 1], new double[2 * columnCount], new int[2 * columnCount]);
        }

        foreach (ref var column in _columns.AsSpan(0, columnCount))
        {
            column.Listed = column.Count = 0;
        }

        _firstOfLength.AsSpan(0, columnCount + 1).Fill(-1);
        Array.Clear(_stamps, 0, columnCount);
        _loaded.Clear();
        _singletons.Clear();
        (_stamp, _rowsLeft, _shortest, Work) = (0, 0, 1, 0);
    }

    /// <summary>Adds an entry. Those of one row come together.</summary>
    public void Add(int row, int column, double value)
    {
        if (_loaded.Count == 0 || _loaded[^1] != row)
        {
            _loaded.Add(row);
            _rows[row].Length = 0;
        }

        Append(row, column, value);
    }

    /// <summary>Makes one step, and adds its row and column to the entries. Null when no independent row is left.</summary>
    public Pivot? Eliminate(List<Triplet> entries)
    {
        _loaded.ForEach(Link);
        _loaded.Clear();
        if (Choose() is not { } pivot)
        {
            return null;
        }

        ref var source = ref _rows[pivot.Candidate];
        Unlink(pivot.Candidate);
        Extract(ref source, pivot.Column);
        var rest = source.Entries.AsSpan(0, source.Length);
        source.Length = 0;
        foreach (var (column, value) in rest)
        {
            entries.Add(new(pivot.Candidate, column, value));
            _pivotRow[column] = value;
        }

        var members = _columns[pivot.Column];
        foreach (int row in members.Rows.AsSpan(0, members.Listed))
        {
            if (_rows[row].Length > 0)
            {
                Unlink(row);
                double value = Extract(ref _rows[row], pivot.Column);
                if (Math.Abs(value) > SparseVector.Noise)
                {
                    entries.Add(new(row, pivot.Column, value));
                    Subtract(row, value / pivot.Value, rest);
                }

                Link(row);
            }
        }

        _columns[pivot.Column].Count = 0;
        foreach (var (column, _) in rest)
        {
            _pivotRow[column] = 0;
            if (--_columns[column].Count == 1)
            {
                _singletons.Push(column);
            }
        }

        return pivot;
    }

    private static double Extract(ref Row row, int column)
    {
        var entries = row.Entries;
        int place = 0;
        while (entries[place].Column != column)
        {
            place++;
        }

        double value = entries[place].Value;
        entries[place] = entries[--row.Length];
        return value;
    }

    private static double Largest(ReadOnlySpan<Entry> entries)
    {
        double largest = 0;
        foreach (var entry in entries)
        {
            largest = double.MaxNative(largest, Math.Abs(entry.Value));
        }

        return largest;
    }

    private void Subtract(int row, double factor, ReadOnlySpan<Entry> source)
    {
        int stamp = ++_stamp;
        double[] pivotRow = _pivotRow;
        int[] stamps = _stamps;
        foreach (ref var entry in _rows[row].Entries.AsSpan(0, _rows[row].Length))
        {
            entry.Value -= factor * pivotRow[entry.Column];
            stamps[entry.Column] = stamp;
        }

        foreach (var (column, value) in source)
        {
            if (stamps[column] != stamp)
            {
                Append(row, column, -factor * value);
            }
        }

        Work += 10 + _rows[row].Length + source.Length;
    }

    private Pivot? Choose()
    {
        while (_singletons.TryPop(out int column))
        {
            if (_columns[column].Count == 1 && OnlyEntry(column) is { } only)
            {
                return only;
            }
        }

        Pivot? best = null;
        long least = long.MaxValue;
        int searched = 0;
        for (int length = _shortest; searched < Math.Min(RowsSearched, _rowsLeft) && least > length - 1; length++)
        {
            _shortest = searched == 0 ? length : _shortest;
            for (int row = _firstOfLength[length], next; row >= 0 && searched < RowsSearched; row = next)
            {
                next = _rows[row].Next;
                var entries = _rows[row].Entries.AsSpan(0, length);
                double largest = Largest(entries);
                if (!(largest > Elimination.SmallestPivot && largest < double.PositiveInfinity))
                {
                    Discard(row);
                    continue;
                }

                searched++;
                foreach (var (column, value) in entries)
                {
                    long fill = (length - 1L) * (_columns[column].Count - 1);
                    if (fill <= least && Math.Abs(value) >= Elimination.Threshold * largest
                        && (fill < least || Math.Abs(value) > Math.Abs(best!.Value.Value)))
                    {
                        (best, least) = (new(column, row, value), fill);
                    }
                }

                Work += 2 * length;
            }
        }

        return best;
    }

    private Pivot? OnlyEntry(int column)
    {
        foreach (int row in _columns[column].Rows.AsSpan(0, _columns[column].Listed))
        {
            var entries = _rows[row].Entries.AsSpan(0, _rows[row].Length);
            foreach (var entry in entries)
            {
                if (entry.Column == column && Math.Abs(entry.Value) > 1e-6 + (1e-3 * Largest(entries)))
                {
                    return new(column, row, entry.Value);
                }
            }
        }

        return null;
    }

    private void Discard(int row)
    {
        Unlink(row);
        foreach (var entry in _rows[row].Entries.AsSpan(0, _rows[row].Length))
        {
            _columns[entry.Column].Count--;
        }

        _rows[row].Length = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Append(int row, int column, double value)
    {
        ref var target = ref _rows[row];
        if (target.Length == (target.Entries?.Length ?? 0))
        {
            Array.Resize(ref target.Entries, 8 + (2 * target.Length));
        }

        target.Entries![target.Length++] = new(column, value);
        ref var members = ref _columns[column];
        if (members.Listed == (members.Rows?.Length ?? 0))
        {
            Array.Resize(ref members.Rows, 8 + (2 * members.Listed));
        }

        members.Rows![members.Listed++] = row;
        members.Count++;
    }

    private void Link(int row)
    {
        ref var linked = ref _rows[row];
        if (linked.Length == 0)
        {
            return;
        }

        (linked.Previous, linked.Next) = (-1, _firstOfLength[linked.Length]);
        if (linked.Next >= 0)
        {
            _rows[linked.Next].Previous = row;
        }

        _firstOfLength[linked.Length] = row;
        _shortest = Math.Min(_shortest, linked.Length);
        _rowsLeft++;
    }

    private void Unlink(int row)
    {
        ref var linked = ref _rows[row];
        (linked.Previous < 0 ? ref _firstOfLength[linked.Length] : ref _rows[linked.Previous].Next) = linked.Next;
        if (linked.Next >= 0)
        {
            _rows[linked.Next].Previous = linked.Previous;
        }

        _rowsLeft--;
    }

    private record struct Entry(int Column, double Value);

    /// <summary>A row that has been eliminated has no length.</summary>
    private struct Row
    {
        public Entry[] Entries;
        public int Length;
        public int Previous;
        public int Next;
    }

    /// <summary>The list keeps rows that have been eliminated, and the count leaves them out.</summary>
    private struct Column
    {
        public int[] Rows;
        public int Listed;
        public int Count;
    }
}
