using System.Runtime.InteropServices;

namespace Cqcqp.Numerics.Lu;

/// <summary>A step of an elimination. Without a candidate, it stands for the column's unit row.</summary>
internal readonly record struct Pivot(int Column, int Candidate, double Value);

/// <summary>
/// Gaussian elimination on candidate rows, which may be too many, too few or dependent. Singletons come first, since they cause
/// no fill and are most of a simplex basis. The rest goes to <see cref="Nucleus"/>.
/// </summary>
internal sealed class Elimination
{
    /// <summary>A pivot is at least this share of what is left of its row.</summary>
    public const double Threshold = 0.1;

    /// <summary>A row with nothing larger left counts as dependent. Rows are scaled to entries of order one.</summary>
    public const double SmallestPivot = 1e-10;

    private readonly List<Triplet> _entries = [];
    private readonly List<int> _rest = [];
    private readonly Stack<int> _singletons = [];
    private readonly Nucleus _nucleus = new();
    private int[] _rowCounts = [];
    private int[] _columnCounts = [];
    private int[] _starts = [];
    private int[] _members = [];
    private int _steps;

    public Pivot[] Pivots { get; private set; } = [];

    public int[] StepOfColumn { get; private set; } = [];

    /// <summary>-1 for a candidate that was left out.</summary>
    public int[] StepOfCandidate { get; private set; } = [];

    /// <summary>By candidate and column, each with the value that it had when its row or its column became a pivot's.</summary>
    public ReadOnlySpan<Triplet> Entries => CollectionsMarshal.AsSpan(_entries);

    public double Work { get; private set; }

    public void Run(RowMatrix matrix, ReadOnlySpan<int> candidates)
    {
        int order = matrix.ColumnCount;
        Prepare(order, candidates.Length);
        for (int candidate = 0; candidate < candidates.Length; candidate++)
        {
            if (candidates[candidate] < order)
            {
                Take(new(candidates[candidate], candidate, 1));
            }
            else
            {
                _rest.Add(candidate);
            }
        }

        ListColumns(matrix, candidates);
        TakeRowSingletons(matrix, candidates);
        TakeColumnSingletons(matrix, candidates);
        _nucleus.Reset(candidates.Length, order);
        foreach (int candidate in _rest)
        {
            var columns = matrix.Columns(candidates[candidate]);
            var values = matrix.Values(candidates[candidate]);
            bool isLeft = StepOfCandidate[candidate] < 0;
            for (int place = 0; place < columns.Length; place++)
            {
                if (isLeft && StepOfColumn[columns[place]] < 0)
                {
                    _nucleus.Add(candidate, columns[place], values[place]);
                }
                else
                {
                    _entries.Add(new(candidate, columns[place], values[place]));
                }
            }
        }

        while (_steps < order && _nucleus.Eliminate(_entries) is { } pivot)
        {
            Take(pivot);
        }

        for (int column = 0; column < order && _steps < order; column++)
        {
            if (StepOfColumn[column] < 0)
            {
                Take(new(column, -1, 1));
            }
        }

        Work = _nucleus.Work;
    }

    private void Prepare(int order, int candidateCount)
    {
        if (_starts.Length < order + 2)
        {
            (Pivots, StepOfColumn) = (new Pivot[2 * order], new int[2 * order]);
            (_columnCounts, _starts) = (new int[2 * order], new int[(2 * order) + 2]);
        }

        if (_rowCounts.Length < candidateCount)
        {
            (StepOfCandidate, _rowCounts) = (new int[2 * candidateCount], new int[2 * candidateCount]);
        }

        StepOfColumn.AsSpan(0, order).Fill(-1);
        StepOfCandidate.AsSpan(0, candidateCount).Fill(-1);
        Array.Clear(_columnCounts, 0, order);
        _entries.Clear();
        _rest.Clear();
        _steps = 0;
    }

    private void Take(Pivot pivot)
    {
        if (pivot.Candidate >= 0)
        {
            StepOfCandidate[pivot.Candidate] = _steps;
        }

        StepOfColumn[pivot.Column] = _steps;
        Pivots[_steps++] = pivot;
    }

    /// <summary>Counts the entries outside the unit rows' columns, and lists the candidates of each column.</summary>
    private void ListColumns(RowMatrix matrix, ReadOnlySpan<int> candidates)
    {
        int[] steps = StepOfColumn;
        int[] counts = _columnCounts;
        foreach (int candidate in _rest)
        {
            int count = 0;
            foreach (int column in matrix.Columns(candidates[candidate]))
            {
                int isOpen = steps[column] >>> 31;
                counts[column] += isOpen;
                count += isOpen;
            }

            _rowCounts[candidate] = count;
            if (count == 1)
            {
                _singletons.Push(candidate);
            }
        }

        int total = 0;
        for (int column = 0; column < matrix.ColumnCount; column++)
        {
            _starts[column + 1] = total;
            total += counts[column];
        }

        _members = _members.Length < total ? new int[2 * total] : _members;
        foreach (int candidate in _rest)
        {
            foreach (int column in matrix.Columns(candidates[candidate]))
            {
                if (steps[column] < 0)
                {
                    _members[_starts[column + 1]++] = candidate;
                }
            }
        }
    }

    private ReadOnlySpan<int> Members(int column) => _members.AsSpan(_starts[column], _starts[column + 1] - _starts[column]);

    private void TakeRowSingletons(RowMatrix matrix, ReadOnlySpan<int> candidates)
    {
        while (_singletons.TryPop(out int candidate))
        {
            if (_rowCounts[candidate] != 1)
            {
                continue;
            }

            var columns = matrix.Columns(candidates[candidate]);
            int place = 0;
            while (StepOfColumn[columns[place]] >= 0)
            {
                place++;
            }

            double value = matrix.Values(candidates[candidate])[place];
            if (Math.Abs(value) > SmallestPivot)
            {
                Take(new(columns[place], candidate, value));
                foreach (int other in Members(columns[place]))
                {
                    if (--_rowCounts[other] == 1)
                    {
                        _singletons.Push(other);
                    }
                }
            }
        }
    }

    private void TakeColumnSingletons(RowMatrix matrix, ReadOnlySpan<int> candidates)
    {
        for (int column = 0; column < matrix.ColumnCount; column++)
        {
            if (_columnCounts[column] == 1 && StepOfColumn[column] < 0)
            {
                _singletons.Push(column);
            }
        }

        while (_singletons.TryPop(out int column))
        {
            if (_columnCounts[column] != 1)
            {
                continue;
            }

            var members = Members(column);
            int member = 0;
            while (StepOfCandidate[members[member]] >= 0)
            {
                member++;
            }

            var columns = matrix.Columns(candidates[members[member]]);
            double value = matrix.Values(candidates[members[member]])[columns.IndexOf(column)];

            // Nothing is subtracted from another row, so a small pivot lets no entry grow.
            if (Math.Abs(value) > 1e-6)
            {
                Take(new(column, members[member], value));
                foreach (int other in columns)
                {
                    if (StepOfColumn[other] < 0 && --_columnCounts[other] == 1)
                    {
                        _singletons.Push(other);
                    }
                }
            }
        }
    }
}
