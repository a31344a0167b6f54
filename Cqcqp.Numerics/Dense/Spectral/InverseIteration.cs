namespace Cqcqp.Numerics.Dense;

/// <summary>Eigenvectors of a tridiagonal matrix for known eigenvalues, at a cost linear in its order for each.</summary>
internal static unsafe class InverseIteration
{
    private const int MaximumSolves = 5;

    // Vectors whose values are further apart than this share of the norm come out orthogonal by themselves.
    private const double ClusterGap = 2e-3;

    /// <summary>Writes a column for each of the ascending values. False if a residual stays large, as it can in a tight cluster.</summary>
    public static bool TryFind(Tridiagonal matrix, int count, double* values, Block vectors, DenseWorkspace workspace)
    {
        int n = matrix.Order;
        double norm = matrix.Norm(), tolerance = (16 + n) * Tridiagonal.Epsilon * norm;
        using DenseWorkspace.Loan loan = workspace.Borrow(count + ((long)n * sizeof(Row) / sizeof(double)));
        double* overlaps = loan.Data;
        var rows = (Row*)(overlaps + count);
        for (int j = 0, near = 0; j < count; j++)
        {
            while (values[j] - values[near] > ClusterGap * norm)
            {
                near++;
            }

            double* x = vectors[0, j];
            Factor(matrix, values[j], Tridiagonal.Epsilon * norm, rows);
            Vectors.FillScattered(n, x, j);
            for (int solves = 1; ; solves++)
            {
                Solve(n, rows, x);
                for (int pass = 0; near < j && pass < 2; pass++)
                {
                    Products.MultiplyVector(Op.Adjoint, n, j - near, 1, vectors.From(0, near), x, 0, overlaps);
                    Products.MultiplyVector(Op.None, n, j - near, -1, vectors.From(0, near), overlaps, 1, x);
                }

                double growth = Vectors.Normalize(n, x);
                if (solves > 1 && double.IsFinite(growth) && Residual(matrix, values[j], x) <= tolerance)
                {
                    break;
                }

                if (solves == MaximumSolves)
                {
                    return false;
                }
            }
        }

        return true;
    }

    /// <summary>Gaussian elimination with row exchanges on the shifted matrix. Pivots are kept from vanishing.</summary>
    private static void Factor(Tridiagonal matrix, double shift, double smallestPivot, Row* rows)
    {
        int n = matrix.Order;
        double pivot = matrix.Diagonal[0] - shift, beside = n > 1 ? matrix.Coupling[0] : 0;
        for (int i = 0; i < n; i++)
        {
            double below = i + 1 < n ? matrix.Coupling[i] : 0;
            double diagonal = i + 1 < n ? matrix.Diagonal[i + 1] - shift : 0;
            double next = i + 2 < n ? matrix.Coupling[i + 1] : 0;
            pivot = Math.Abs(pivot) < smallestPivot ? smallestPivot : pivot;
            Row* row = rows + i;
            row->Exchanged = Math.Abs(below) > Math.Abs(pivot);
            if (row->Exchanged)
            {
                double reciprocal = 1 / below, multiplier = pivot * reciprocal;
                row->Set(reciprocal, multiplier, diagonal, next);
                pivot = beside - (multiplier * diagonal);
                beside = -multiplier * next;
            }
            else
            {
                double reciprocal = 1 / pivot, multiplier = below * reciprocal;
                row->Set(reciprocal, multiplier, beside, 0);
                pivot = diagonal - (multiplier * beside);
                beside = next;
            }
        }
    }

    private static void Solve(int n, Row* rows, double* x)
    {
        double carried = x[0];
        for (int i = 0; i + 1 < n; i++)
        {
            double top = rows[i].Exchanged ? x[i + 1] : carried, bottom = rows[i].Exchanged ? carried : x[i + 1];
            x[i] = top;
            carried = bottom - (rows[i].Multiplier * top);
        }

        x[n - 1] = carried;
        double first = 0, second = 0;
        for (int i = n - 1; i >= 0; i--)
        {
            x[i] = (x[i] * rows[i].Reciprocal) - (rows[i].Second * second) - (rows[i].First * first);
            second = first;
            first = x[i];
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

    /// <summary>One step of the elimination. The two entries beside the pivot are stored divided by it.</summary>
    private struct Row
    {
        public double Reciprocal;
        public double Multiplier;
        public double First;
        public double Second;
        public bool Exchanged;

        public void Set(double reciprocal, double multiplier, double first, double second)
        {
            Reciprocal = reciprocal;
            Multiplier = multiplier;
            First = first * reciprocal;
            Second = second * reciprocal;
        }
    }
}
