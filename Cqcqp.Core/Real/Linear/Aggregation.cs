using Cqcqp.Conic.Simplex;

namespace Cqcqp.Core.Real;

/// <summary>
/// A weighted sum of a linear program's rows, each less its slack: Σ coefficient·column + constant − Σ weight·slack = 0, to
/// within a small share of its size.
/// </summary>
internal sealed class Aggregation(LinearProgram program)
{
    private readonly List<int> _columns = [];
    private double[] _values = [];
    private bool[] _isListed = [];

    public List<(int Row, double Weight)> Rows { get; } = [];

    /// <summary>Those that have had a term. Some may have cancelled.</summary>
    public List<int> Columns => _columns;

    public double Constant { get; private set; }

    /// <summary>The sum of the sizes of all terms that went in, over the box.</summary>
    public double Size { get; private set; }

    /// <summary>What the equalities among the rows may be off by.</summary>
    public double Error { get; private set; }

    public double this[int column] => _values[column];

    public void Clear()
    {
        foreach (int column in _columns)
        {
            (_values[column], _isListed[column]) = (0, false);
        }

        if (_values.Length < program.VariableCount)
        {
            (_values, _isListed) = (new double[2 * program.VariableCount], new bool[2 * program.VariableCount]);
        }

        _columns.Clear();
        Rows.Clear();
        Constant = Size = Error = 0;
    }

    public void Add(int row, double weight)
    {
        var columns = program.Matrix.Columns(row);
        var values = program.Matrix.Values(row);
        for (int place = 0; place < columns.Length; place++)
        {
            AddTerm(columns[place], weight * values[place]);
        }

        AddConstant(-weight * program.Lower[row]);
        Error += program.Lower[row] == program.Upper[row] ? 2 * Math.Abs(weight) * program.Errors[row] : 0;
        Rows.Add((row, weight));
    }

    public void AddTerm(int column, double coefficient)
    {
        if (!_isListed[column])
        {
            _isListed[column] = true;
            _columns.Add(column);
        }

        _values[column] += coefficient;
        Size += Math.Abs(coefficient) * Math.Max(Math.Abs(program.Lower[column]), Math.Abs(program.Upper[column]));
    }

    public void AddConstant(double constant)
    {
        Constant += constant;
        Size += Math.Abs(constant);
    }
}
