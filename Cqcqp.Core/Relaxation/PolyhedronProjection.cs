using Cqcqp.Conic;

namespace Cqcqp.Core.Relaxation;

/// <summary>
/// Projects onto a problem's linear rows by Hildreth's method: one multiplier at a time. It needs no factorisation, so cuts can
/// come and go, and since it goes on from the last multipliers, a few sweeps follow a point that moves slowly.
/// </summary>
internal sealed class PolyhedronProjection
{
    private readonly int _equalityCount;
    private readonly int[] _starts;
    private readonly int[] _slots;
    private readonly double[] _values;
    private readonly double[] _constants;
    private readonly double[] _inverseSquares;
    private readonly int[] _active;
    private int _activeCount;

    /// <param name="problem">The problem, whose equalities and inequalities are used.</param>
    /// <param name="slots">Each variable's place in the vectors that are projected.</param>
    /// <param name="scales">Each variable is its slot's value times this.</param>
    public PolyhedronProjection(ConicProblem problem, int[] slots, double[] scales)
    {
        int rowCount = problem.EqualityCount + problem.InequalityCount;
        _equalityCount = problem.EqualityCount;
        _starts = new int[rowCount + 2];
        _constants = new double[rowCount];
        _inverseSquares = new double[rowCount];
        _active = new int[rowCount];
        Multipliers = new double[rowCount];
        foreach (int row in problem.Rows.AsSpan(0, problem.ColumnStarts[problem.VariableCount]))
        {
            if (row < rowCount)
            {
                _starts[row + 2]++;
            }
        }

        for (int row = 0; row < rowCount; row++)
        {
            _starts[row + 2] += _starts[row + 1];
        }

        _slots = new int[_starts[^1]];
        _values = new double[_starts[^1]];
        for (int column = 0; column <= problem.VariableCount; column++)
        {
            for (int place = problem.ColumnStarts[column]; place < problem.ColumnStarts[column + 1]; place++)
            {
                int row = problem.Rows[place];
                if (row < rowCount && column == problem.VariableCount)
                {
                    _constants[row] = problem.Values[place];
                }
                else if (row < rowCount)
                {
                    int target = _starts[row + 1]++;
                    _slots[target] = slots[column];
                    _values[target] = problem.Values[place] * scales[column];
                    _inverseSquares[row] += _values[target] * _values[target];
                }
            }
        }

        for (int row = 0; row < rowCount; row++)
        {
            _inverseSquares[row] = _inverseSquares[row] > 0 ? 1 / _inverseSquares[row] : 0;
        }
    }

    /// <summary>The projection is the given point plus these multiples of the rows.</summary>
    public double[] Multipliers { get; }

    /// <summary>The number of coefficients visited so far.</summary>
    public double Visits { get; private set; }

    /// <summary>Adds the present multiples of the rows to a vector.</summary>
    public void AddRows(Span<double> vector)
    {
        for (int row = 0; row < Multipliers.Length; row++)
        {
            AddRow(row, Multipliers[row], vector);
        }
    }

    /// <summary>Visits every row, and notes those that bind.</summary>
    public void SweepAll(Span<double> point)
    {
        _activeCount = 0;
        for (int row = 0; row < Multipliers.Length; row++)
        {
            Visit(row, point);
            if (Multipliers[row] != 0)
            {
                _active[_activeCount++] = row;
            }
        }
    }

    /// <summary>Visits the rows that were noted as binding.</summary>
    public void SweepActive(Span<double> point, bool backwards)
    {
        for (int place = 0; place < _activeCount; place++)
        {
            Visit(_active[backwards ? _activeCount - 1 - place : place], point);
        }
    }

    private void Visit(int row, Span<double> point)
    {
        int start = _starts[row];
        ReadOnlySpan<int> slots = _slots.AsSpan(start, _starts[row + 1] - start);
        ReadOnlySpan<double> values = _values.AsSpan(start, slots.Length);

        // Two sums, since a single one would wait for each addition in a long row.
        double slack = _constants[row];
        double other = 0;
        int term = 0;
        for (; term + 1 < slots.Length; term += 2)
        {
            slack += values[term] * point[slots[term]];
            other += values[term + 1] * point[slots[term + 1]];
        }

        slack += other + (term < slots.Length ? values[term] * point[slots[term]] : 0);
        double old = Multipliers[row];
        double next = old - (slack * _inverseSquares[row]);
        next = next < 0 && row >= _equalityCount ? 0 : next;
        Multipliers[row] = next;
        Visits += slots.Length;
        AddRow(row, next - old, point);
    }

    private void AddRow(int row, double factor, Span<double> vector)
    {
        int end = factor == 0 ? 0 : _starts[row + 1];
        int[] slots = _slots;
        double[] values = _values;
        for (int place = _starts[row]; place < end; place++)
        {
            vector[slots[place]] += factor * values[place];
        }
    }
}
