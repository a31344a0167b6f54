using Cqcqp.Numerics;
using Cqcqp.Numerics.Sparse;

namespace Cqcqp.Conic;

/// <summary>
/// A problem's coefficients by rows, with ascending variables, in memory that is kept from one problem to the next.
/// </summary>
internal sealed class ProblemRows
{
    private int[] _starts = [];
    private int[] _variables = [];
    private double[] _values = [];
    private ConicProblem _problem = new();

    /// <summary>Present while a solve has threads for its products.</summary>
    public Team? Team { get; set; }

    public void Load(ConicProblem problem)
    {
        _problem = problem;
        int count = problem.ColumnStarts[problem.VariableCount];
        Span<int> ends = Buffers.Zeroed(ref _starts, problem.RowCount + 2);
        Buffers.Grow(ref _variables, count);
        Buffers.Grow(ref _values, count);
        foreach (int row in problem.Rows.AsSpan(0, count))
        {
            ends[row + 2]++;
        }

        for (int row = 2; row < ends.Length; row++)
        {
            ends[row] += ends[row - 1];
        }

        for (int variable = 0, place = 0; variable < problem.VariableCount; variable++)
        {
            for (; place < problem.ColumnStarts[variable + 1]; place++)
            {
                int target = ends[problem.Rows[place] + 1]++;
                _variables[target] = variable;
                _values[target] = problem.Values[place];
            }
        }
    }

    /// <inheritdoc cref="ConicProblem.Evaluate"/>
    public void Evaluate(ReadOnlySpan<double> y, double constantWeight, Span<double> rows)
    {
        if (Team is null)
        {
            _problem.Evaluate(y, constantWeight, rows);
            return;
        }

        Scatter.MultiplyTransposed(_starts, _variables, _values, y[.._problem.VariableCount], rows[.._problem.RowCount], Team);
        _problem.AddConstants(constantWeight, rows);
    }

    /// <inheritdoc cref="ConicProblem.MultiplyTransposed"/>
    public void MultiplyTransposed(ReadOnlySpan<double> z, Span<double> result)
    {
        if (Team is null)
        {
            _problem.MultiplyTransposed(z, result);
            return;
        }

        Scatter.MultiplyTransposed(
            _problem.ColumnStarts, _problem.Rows, _problem.Values, z[.._problem.RowCount], result[.._problem.VariableCount],
            Team);
    }

    /// <summary>The variables of consecutive rows, one row after the other.</summary>
    public ReadOnlySpan<int> Variables(int row, int count = 1) =>
        _variables.AsSpan(_starts[row], _starts[row + count] - _starts[row]);

    public ReadOnlySpan<double> Values(int row, int count = 1) =>
        _values.AsSpan(_starts[row], _starts[row + count] - _starts[row]);
}
