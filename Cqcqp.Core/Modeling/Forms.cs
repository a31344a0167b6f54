using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;
using RealVector = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace Cqcqp;

/// <summary>Linear and quadratic forms in a vector of variables or expressions, from dense or sparse Math.NET data.</summary>
/// <remarks>Sizes that do not match throw a <see cref="ModelException"/>.</remarks>
public static class Forms
{
    /// <summary>The inner product aᴴx, which conjugates a.</summary>
    public static Expression Inner(ComplexVector a, IReadOnlyList<Expression> x)
    {
        ArgumentNullException.ThrowIfNull(a);
        RequireLength(x, a.Count, "entries");
        return Expression.Sum(
            a.EnumerateIndexed(Zeros.AllowSkip).Select(entry => Complex.Conjugate(entry.Item2) * x[entry.Item1]));
    }

    /// <summary>The inner product aᵀx.</summary>
    public static Expression Inner(RealVector a, IReadOnlyList<Expression> x) => Inner(a.ToComplex(), x);

    /// <summary>The quadratic form xᴴAx. It is real-valued when A is Hermitian; otherwise take its real part.</summary>
    public static Expression Quadratic(Matrix<Complex> a, IReadOnlyList<Expression> x)
    {
        var product = Multiply(a, x);
        RequireLength(x, a.RowCount, "rows");
        return Expression.Sum(product.Select((row, index) => x[index].Conjugate() * row));
    }

    /// <summary>The quadratic form xᴴAx, which for real variables is xᵀAx. There is no factor of one half.</summary>
    public static Expression Quadratic(Matrix<double> a, IReadOnlyList<Expression> x) => Quadratic(a.ToComplex(), x);

    /// <summary>The vector Ax.</summary>
    public static IReadOnlyList<Expression> Multiply(Matrix<Complex> a, IReadOnlyList<Expression> x)
    {
        ArgumentNullException.ThrowIfNull(a);
        RequireLength(x, a.ColumnCount, "columns");
        var rows = new Expression[a.RowCount];
        Array.Fill(rows, 0.0);
        foreach (var (row, column, value) in a.EnumerateIndexed(Zeros.AllowSkip))
        {
            rows[row] += value * x[column];
        }

        return rows;
    }

    /// <summary>The vector Ax.</summary>
    public static IReadOnlyList<Expression> Multiply(Matrix<double> a, IReadOnlyList<Expression> x) => Multiply(a.ToComplex(), x);

    /// <summary>The squared norm ‖x‖² of a vector of linear expressions.</summary>
    public static Expression NormSquared(IEnumerable<Expression> x) => Expression.Sum(x.Select(entry => entry.AbsSquared()));

    /// <summary>The values of a vector at a point of the model, such as <see cref="SolveResult.Point"/>.</summary>
    public static ComplexVector Evaluate(IEnumerable<Expression> x, IReadOnlyList<Complex> point) =>
        CreateVector.DenseOfEnumerable(x.Select(entry => entry.Evaluate(point)));

    private static void RequireLength(IReadOnlyList<Expression> x, int length, string what)
    {
        ArgumentNullException.ThrowIfNull(x);
        if (x.Count != length)
        {
            string subject = x is [Variable first, ..]
                ? $"The vector that starts with '{first.Name}'"
                : "A vector of expressions";
            throw new ModelException($"{subject} has {x.Count} entries, but its coefficients have {length} {what}.");
        }
    }
}
