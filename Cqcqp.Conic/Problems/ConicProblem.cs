using Cqcqp.Numerics.Sparse;

namespace Cqcqp.Conic;

/// <summary>
/// An immutable conic program: minimise a linear function of real variables y, subject to affine expressions of y that are zero,
/// nonnegative, in a second-order cone, or the entries of a real or Hermitian positive semidefinite matrix.
/// Build one with <see cref="ConicProblemBuilder"/>.
/// </summary>
public sealed class ConicProblem
{
    internal ConicProblem()
    {
    }

    /// <summary>The number of variables.</summary>
    public int VariableCount => Costs.Length;

    /// <summary>The number of linear equalities.</summary>
    public int EqualityCount { get; internal init; }

    /// <summary>The number of linear inequalities.</summary>
    public int InequalityCount { get; internal init; }

    /// <summary>The number of second-order cones.</summary>
    public int SecondOrderConeCount => SecondOrderCones.Length;

    /// <summary>The number of semidefinite blocks, real and Hermitian.</summary>
    public int BlockCount => Blocks.Length;

    internal double[] Costs { get; init; } = [];

    internal double CostConstant { get; init; }

    internal SecondOrderShape[] SecondOrderCones { get; init; } = [];

    internal BlockShape[] Blocks { get; init; } = [];

    /// <summary>
    /// The number of affine expressions: equalities, inequalities, second-order cones and blocks, in that order.
    /// </summary>
    internal int RowCount { get; init; }

    /// <summary>The expressions h + Fy by columns, with ascending rows. The column after the last variable's is h.</summary>
    internal int[] ColumnStarts { get; init; } = [];

    internal int[] Rows { get; init; } = [];

    internal double[] Values { get; init; } = [];

    /// <summary>Sets rows to constantWeight·h + Fy.</summary>
    internal void Evaluate(ReadOnlySpan<double> y, double constantWeight, Span<double> rows)
    {
        rows[..RowCount].Clear();
        AddConstants(constantWeight, rows);
        Scatter.AddProduct(ColumnStarts, Rows, Values, y[..VariableCount], rows);
    }

    /// <summary>Adds weight·h to rows.</summary>
    internal void AddConstants(double weight, Span<double> rows)
    {
        if (weight != 0)
        {
            Scatter.AddProduct(ColumnStarts.AsSpan(VariableCount), Rows, Values, [weight], rows);
        }
    }

    /// <summary>Sets result to Fᵀz.</summary>
    internal void MultiplyTransposed(ReadOnlySpan<double> z, Span<double> result) =>
        Scatter.MultiplyTransposed(ColumnStarts, Rows, Values, z[..RowCount], result[..VariableCount]);

    /// <summary>Returns hᵀz.</summary>
    internal double ConstantProduct(ReadOnlySpan<double> z)
    {
        double sum = 0;
        for (int place = ColumnStarts[VariableCount]; place < ColumnStarts[VariableCount + 1]; place++)
        {
            sum += Values[place] * z[Rows[place]];
        }

        return sum;
    }
}
