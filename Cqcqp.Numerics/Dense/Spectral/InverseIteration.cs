namespace Cqcqp.Numerics.Dense;

/// <summary>Eigenvectors of a tridiagonal matrix for known eigenvalues, at a cost linear in its order for each.</summary>
internal static unsafe class InverseIteration
{
    private const int MaximumRounds = 4;

    // Vectors whose values are further apart than this share of the norm come out orthogonal by themselves.
    private const double ClusterGap = 2e-3;

    /// <summary>
    /// Writes a column for each of the ascending values. False if a residual stays large, as it can in a tight cluster.
    /// </summary>
    public static bool TryFind(Tridiagonal matrix, int count, double* values, Block vectors, DenseWorkspace workspace)
    {
        int n = matrix.Order, lanes = Kernels.Best.Width;
        double norm = matrix.Norm();
        using DenseWorkspace.Loan loan = workspace.Borrow((lanes * ((6L * n) + 1)) + count);
        var rows = new Block(loan.Data, lanes, 1);
        double* factors = rows[0, n], shifts = rows[0, 6 * n], overlaps = shifts + lanes;
        for (int first = 0; first < count; first += lanes)
        {
            int group = Math.Min(lanes, count - first);
            for (int lane = 0; lane < lanes; lane++)
            {
                shifts[lane] = values[first + Math.Min(lane, group - 1)];
            }

            Vectors.FillScattered(n * lanes, rows.Data, first);
            for (int round = 1; ; round++)
            {
                Kernels.Best.SolveShifted(matrix, shifts, Tridiagonal.Epsilon * norm, round == 1 ? 2 : 1, rows.Data, factors);
                Matrices.Copy(Op.Transpose, n, group, rows, vectors.From(0, first));
                bool converged = true;
                for (int j = first; j < first + group; j++)
                {
                    Orthogonalize(n, j, values, ClusterGap * norm, vectors, overlaps);
                    converged &= double.IsFinite(Vectors.Normalize(n, vectors[0, j]))
                        && Residual(matrix, values[j], vectors[0, j]) <= (16 + n) * Tridiagonal.Epsilon * norm;
                }

                if (converged)
                {
                    break;
                }

                if (round == MaximumRounds)
                {
                    return false;
                }

                Matrices.Copy(Op.Transpose, group, n, vectors.From(0, first), rows);
            }
        }

        return true;
    }

    /// <summary>
    /// Takes out of vector j the earlier ones whose values are within the gap; twice, as most of it may cancel.
    /// </summary>
    private static void Orthogonalize(int n, int j, double* values, double gap, Block vectors, double* overlaps)
    {
        int near = j;
        while (near > 0 && values[j] - values[near - 1] <= gap)
        {
            near--;
        }

        for (int pass = 0; near < j && pass < 2; pass++)
        {
            Products.MultiplyVector(Op.Adjoint, n, j - near, 1, vectors.From(0, near), vectors[0, j], 0, overlaps);
            Products.MultiplyVector(Op.None, n, j - near, -1, vectors.From(0, near), overlaps, 1, vectors[0, j]);
        }
    }

    private static double Residual(Tridiagonal matrix, double value, double* x)
    {
        double sum = 0, above = 0;
        for (int i = 0; i < matrix.Order; i++)
        {
            double entry = above + ((matrix.Diagonal[i] - value) * x[i]);
            if (i + 1 < matrix.Order)
            {
                entry += matrix.Coupling[i] * x[i + 1];
                above = matrix.Coupling[i] * x[i];
            }

            sum += entry * entry;
        }

        return Math.Sqrt(sum);
    }
}
