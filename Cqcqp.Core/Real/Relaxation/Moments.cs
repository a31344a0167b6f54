namespace Cqcqp.Core.Real;

/// <summary>
/// A solved full block, read as a distribution of the model's variables: their mean, and a few directions whose outer products
/// sum to most of their covariance. It does not depend on a node's coordinates.
/// </summary>
internal sealed record Moments(double[] Mean, double[][] Directions)
{
    private const int MostDirections = 12;

    /// <summary>A Cholesky factorisation of the covariance that takes the largest pivots first.</summary>
    public static Moments Of(BoxFrame frame, int[] block, double[] columns, double[] mean)
    {
        double Covariance(int first, int second) =>
            columns[frame.ProductColumn(first, second)] - (columns[frame.Columns[first]] * columns[frame.Columns[second]]);

        var variances = new double[mean.Length];
        foreach (int variable in block)
        {
            variances[variable] = Covariance(variable, variable);
        }

        var directions = new List<double[]>();
        while (directions.Count < MostDirections)
        {
            int pivot = block.MaxBy(variable => variances[variable]);
            if (!(variances[pivot] > 1e-6))
            {
                break;
            }

            double root = Math.Sqrt(variances[pivot]);
            var direction = new double[mean.Length];
            foreach (int variable in block)
            {
                double rest = Covariance(variable, pivot);
                foreach (double[] earlier in directions)
                {
                    rest -= earlier[variable] * earlier[pivot];
                }

                direction[variable] = rest / root;
                variances[variable] -= direction[variable] * direction[variable];
            }

            directions.Add(direction);
        }

        foreach (double[] direction in directions)
        {
            for (int variable = 0; variable < direction.Length; variable++)
            {
                direction[variable] *= frame.Scale[variable];
            }
        }

        return new(mean, [.. directions]);
    }

    /// <summary>The same distribution in another node's columns, with each variable shrunk into that node's range.</summary>
    public double[] ToColumns(BoxFrame frame, int[] block)
    {
        var columns = new double[frame.ColumnCount];
        var factors = new double[Mean.Length];
        foreach (int variable in frame.FreeVariables)
        {
            var span = frame.Span(variable);
            double mean = Math.Clamp((Mean[variable] - frame.Centre[variable]) / frame.Scale[variable], span.Lower, span.Upper);
            double variance = Directions.Sum(direction => direction[variable] * direction[variable]);
            columns[frame.Columns[variable]] = mean;
            factors[variable] =
                Math.Min(1 / frame.Scale[variable], Math.Sqrt(Math.Max(0, 1 - (mean * mean)) / (variance + 1e-300)));
        }

        frame.MakeRankOne(columns);
        for (int row = 0; row < block.Length; row++)
        {
            foreach (int other in block.AsSpan(0, row + 1))
            {
                double sum = 0;
                foreach (double[] direction in Directions)
                {
                    sum += direction[block[row]] * direction[other];
                }

                columns[frame.ProductColumn(block[row], other)] += sum * factors[block[row]] * factors[other];
            }
        }

        return columns;
    }
}
