namespace Cqcqp.Conic;

/// <summary>
/// A problem's coefficients by rows, with ascending variables, in memory that is kept from one problem to the next.
/// </summary>
internal sealed class ProblemRows
{
    private int[] _starts = [];
    private int[] _variables = [];
    private double[] _values = [];

    public void Load(ConicProblem problem)
    {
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

    /// <summary>The variables of consecutive rows, one row after the other.</summary>
    public ReadOnlySpan<int> Variables(int row, int count = 1) =>
        _variables.AsSpan(_starts[row], _starts[row + count] - _starts[row]);

    public ReadOnlySpan<double> Values(int row, int count = 1) =>
        _values.AsSpan(_starts[row], _starts[row + count] - _starts[row]);
}
