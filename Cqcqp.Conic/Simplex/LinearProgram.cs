using Cqcqp.Numerics.Lu;

namespace Cqcqp.Conic.Simplex;

/// <summary>
/// A linear program that can be changed in place. Its constraints are numbered together: first each variable's range, and then
/// the rows. Each holds a linear form between two sides. The rows and variables should be scaled to be of order one.
/// </summary>
internal sealed class LinearProgram
{
    private double[] _lower = new double[64];
    private double[] _upper = new double[64];
    private double[] _errors = new double[64];
    private double[] _costs = [];

    public RowMatrix Matrix { get; } = new();

    public int VariableCount => Matrix.ColumnCount;

    public int ConstraintCount => Matrix.RowCount;

    public Span<double> Lower => _lower.AsSpan(0, ConstraintCount);

    public Span<double> Upper => _upper.AsSpan(0, ConstraintCount);

    /// <summary>How far rounding may have moved each form's value. The sides of an inequality allow for it already.</summary>
    public ReadOnlySpan<double> Errors => _errors.AsSpan(0, ConstraintCount);

    public Span<double> Costs => _costs.AsSpan(0, VariableCount);

    public double CostConstant { get; set; }

    /// <summary>The same for the cost, whose constant allows for it.</summary>
    public double CostError { get; set; }

    /// <summary>The errors hold this far along a missing side, and grow in proportion beyond.</summary>
    public double ErrorReach { get; set; } = double.PositiveInfinity;

    /// <summary>Starts afresh with free variables, no rows and no cost.</summary>
    public void Reset(int variableCount)
    {
        Matrix.Reset(variableCount);
        Buffers.Zeroed(ref _costs, variableCount);
        CostConstant = CostError = 0;
        for (int variable = 0; variable < variableCount; variable++)
        {
            Matrix.Add(variable, 1);
            EndConstraint(double.NegativeInfinity, double.PositiveInfinity, 0);
        }
    }

    /// <summary>Requires terms + constant ≥ 0, or = 0, and returns the constraint. Each variable has at most one term.</summary>
    public int AddRow(ReadOnlySpan<ConicTerm> terms, double constant, bool isEquality = false, double error = 0)
    {
        foreach (var (variable, coefficient) in terms)
        {
            Matrix.Add(variable, coefficient);
        }

        return EndConstraint(-constant, isEquality ? -constant : double.PositiveInfinity, error);
    }

    /// <summary>Starts afresh with the rows of a problem without cones, in a box.</summary>
    public void Load(ConicProblem problem, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, ProblemRows rows)
    {
        Reset(problem.VariableCount);
        lower.CopyTo(Lower);
        upper.CopyTo(Upper);
        rows.Load(problem);
        var constants = new double[problem.RowCount];
        problem.Evaluate(Costs, 1, constants);
        for (int row = 0; row < problem.RowCount; row++)
        {
            var variables = rows.Variables(row);
            for (int place = 0; place < variables.Length; place++)
            {
                Matrix.Add(variables[place], rows.Values(row)[place]);
            }

            EndConstraint(-constants[row], row < problem.EqualityCount ? -constants[row] : double.PositiveInfinity, 0);
        }
    }

    /// <summary>Keeps the constraints before the first, and those of an ascending list of later ones.</summary>
    public void Keep(int first, ReadOnlySpan<int> constraints)
    {
        Matrix.Keep(first, constraints);
        foreach (int constraint in constraints)
        {
            (_lower[first], _upper[first], _errors[first]) = (_lower[constraint], _upper[constraint], _errors[constraint]);
            first++;
        }
    }

    private int EndConstraint(double lower, double upper, double error)
    {
        int constraint = ConstraintCount;
        if (constraint == _lower.Length)
        {
            Array.Resize(ref _lower, 2 * constraint);
            Array.Resize(ref _upper, 2 * constraint);
            Array.Resize(ref _errors, 2 * constraint);
        }

        (_lower[constraint], _upper[constraint], _errors[constraint]) = (lower, upper, error);
        Matrix.EndRow();
        return constraint;
    }
}
