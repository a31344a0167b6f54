using System.Globalization;
using System.Numerics;
using Cqcqp.Conic;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Cli.Problems;

/// <summary>Checks a point of an SDPA file by the eigenvalues of its slack matrices.</summary>
internal static class SdpaCheck
{
    /// <summary>The violation is the most negative eigenvalue over 1 + max |F₀|, the fourth DIMACS error.</summary>
    public static PointCheck Of(ConicProblem conic, Complex[] point)
    {
        double[] x = Array.ConvertAll(point, value => value.Real);
        double[] slack = new double[conic.RowCount];
        conic.Evaluate(x, 1, slack);
        var workspace = new DenseWorkspace();
        var (smallest, kind, index) = slack.Take(conic.InequalityCount).Select((value, row) => (value, "diagonal entry", row))
            .Concat(conic.Blocks.Select(
                (block, number) => (SmallestEigenvalue(block, slack, workspace), "semidefinite block", number)))
            .Min();
        double scale = 1 + conic.Values.Skip(conic.ColumnStarts[conic.VariableCount]).Select(Math.Abs).DefaultIfEmpty().Max();
        double violation = double.IsNaN(smallest) ? double.PositiveInfinity : Math.Max(0, -smallest) / scale;
        string name = string.Create(CultureInfo.InvariantCulture, $"{kind} {index + 1}");
        return new(x.Zip(conic.Costs, (value, cost) => value * cost).Sum(), violation, violation > 0 ? name : null);
    }

    private static double SmallestEigenvalue(BlockShape block, double[] slack, DenseWorkspace workspace)
    {
        int order = block.Order;
        double[] matrix = new double[order * order];
        for (int column = 0; column < order; column++)
        {
            for (int row = column; row < order; row++)
            {
                matrix[row + (column * order)] = slack[block.RealRow(row, column)];
            }
        }

        return Array.TrueForAll(matrix, double.IsFinite) ? Eigen.Smallest<double>(order, matrix, order, workspace) : double.NaN;
    }
}
