namespace Cqcqp.Numerics.Dense;

/// <summary>
/// The methods behind <see cref="Eigen"/>: reduce, solve the tridiagonal problem in the cheapest way, and go back.
/// </summary>
internal static unsafe class Spectrum
{
    // Cutting intervals fills the registers only from some order on; below that, QR steps find all eigenvalues sooner.
    private const int LargestOrderByRotations = 24;
    private const int TinyOrder = 7;

    public static void Values(int n, Block a, double* values, DenseWorkspace workspace)
    {
        if (n == 0)
        {
            return;
        }

        using DenseWorkspace.Loan loan = workspace.Borrow(Reduction.WorkspaceLength(n, a.Parts));
        var reduction = new Reduction(n, a, loan.Data);
        if (!double.IsFinite(reduction.Unit))
        {
            new Span<double>(values, n).Fill(double.NaN);
            return;
        }

        if (n > LargestOrderByRotations)
        {
            reduction.Matrix.FindLowest(n, values, workspace);
            Kernels.Best.Axpby(n, reduction.Unit, values, 0, values);
            return;
        }

        reduction.Matrix.Diagonalize(null, null);
        int* ranking = (int*)reduction.Bands;
        Rank(n, reduction.Matrix.Diagonal, ranking);
        for (int j = 0; j < n; j++)
        {
            values[j] = reduction.Unit * reduction.Matrix.Diagonal[ranking[j]];
        }
    }

    public static double Smallest(int n, Block a, DenseWorkspace workspace)
    {
        if (n == 0)
        {
            return double.PositiveInfinity;
        }

        using DenseWorkspace.Loan loan = workspace.Borrow(Reduction.WorkspaceLength(n, a.Parts));
        var reduction = new Reduction(n, a, loan.Data);
        if (!double.IsFinite(reduction.Unit))
        {
            return double.NaN;
        }

        double smallest = double.PositiveInfinity;
        if (n > TinyOrder)
        {
            reduction.Matrix.FindLowest(1, &smallest, workspace);
        }
        else
        {
            reduction.Matrix.Diagonalize(null, null);
            for (int j = 0; j < n; j++)
            {
                smallest = Math.Min(smallest, reduction.Matrix.Diagonal[j]);
            }
        }

        return reduction.Unit * smallest;
    }

    public static void Decompose(int n, int count, Block a, double* values, Block vectors, DenseWorkspace workspace)
    {
        if (n == 0)
        {
            return;
        }

        using DenseWorkspace.Loan loan = workspace.Borrow(Reduction.WorkspaceLength(n, a.Parts));
        var reduction = new Reduction(n, a, loan.Data);
        if (!double.IsFinite(reduction.Unit))
        {
            new Span<double>(values, count).Fill(double.NaN);
            return;
        }

        int stride = DenseWorkspace.Pad(count * a.Parts);
        using DenseWorkspace.Loan room = workspace.Borrow((long)stride * n);
        var rows = new Block(room.Data, stride, a.Parts);
        FindLowestPairs(reduction, count, values, rows, workspace);
        Kernels.Best.Axpby(count, reduction.Unit, values, 0, values);
        Matrices.Copy(Op.Adjoint, n, count, rows, vectors);
    }

    public static int ProjectPositive(int n, Block a, Block result, DenseWorkspace workspace)
    {
        if (n == 0)
        {
            return 0;
        }

        int parts = a.Parts;
        using DenseWorkspace.Loan loan = workspace.Borrow(Reduction.WorkspaceLength(n, parts));
        var reduction = new Reduction(n, a, loan.Data);
        if (!double.IsFinite(reduction.Unit))
        {
            for (int j = 0; j < n; j++)
            {
                new Span<double>(result[0, j], n * parts).Fill(double.NaN);
            }

            return 0;
        }

        // Either sum the positive part, or take the negative part away from A. Both add the outer products of scaled vectors.
        reduction.Matrix.Negate();
        int rank = reduction.Matrix.CountBelow(0), count = rank;
        bool fromNegative = 2 * rank > n;
        if (fromNegative)
        {
            reduction.Matrix.Negate();
            count = reduction.Matrix.CountBelow(0);
            Matrices.CopyLower(n, a, result);
        }

        int stride = DenseWorkspace.Pad(count * parts);
        using DenseWorkspace.Loan room = workspace.Borrow(((long)stride * n) + n);
        var rows = new Block(room.Data, stride, parts);
        double* values = rows[0, n];
        FindLowestPairs(reduction, count, values, rows, workspace);
        var columns = new Block(reduction.Bands, n * parts, parts);
        Matrices.Copy(Op.Adjoint, n, count, rows, columns);
        for (int j = 0; j < count; j++)
        {
            Kernels.Best.Axpby(n * parts, Math.Sqrt(Math.Max(0, -values[j])), columns[0, j], 0, columns[0, j]);
        }

        new Product(Op.None, columns, Op.Adjoint, columns, n, n, count, lower: true)
            .AddTo(result, reduction.Unit, fromNegative ? 1 : 0, workspace);
        Matrices.MirrorLower(n, result);
        return rank;
    }

    /// <summary>
    /// Writes the lowest eigenvalues of the tridiagonal matrix, and the adjoints of A's eigenvectors for them as rows.
    /// </summary>
    private static void FindLowestPairs(in Reduction reduction, int count, double* values, Block rows, DenseWorkspace workspace)
    {
        if (count == 0)
        {
            return;
        }

        int n = reduction.Matrix.Order;
        bool rotate = n <= TinyOrder || (n <= LargestOrderByRotations && 2 * count > n);
        if (rotate || !TryInverseIteration(reduction, count, values, rows, workspace))
        {
            Rotate(reduction, count, values, rows, workspace);
        }

        reduction.Restore(count, rows, workspace);
    }

    private static bool TryInverseIteration(
        in Reduction reduction, int count, double* values, Block rows, DenseWorkspace workspace)
    {
        var vectors = new Block(reduction.Bands, reduction.Matrix.Order, 1);
        reduction.Matrix.FindLowest(count, values, workspace);
        if (!InverseIteration.TryFind(reduction.Matrix, count, values, vectors, workspace))
        {
            return false;
        }

        for (int j = 0; j < count; j++)
        {
            reduction.WriteRow(vectors[0, j], Kernels.Best.Band, rows[j, 0], rows.Stride);
        }

        return true;
    }

    private static void Rotate(in Reduction reduction, int count, double* values, Block rows, DenseWorkspace workspace)
    {
        int n = reduction.Matrix.Order, band = Kernels.Best.Band;
        double* bands = reduction.Bands;
        new Span<double>(bands, ((n + band - 1) & -band) * n).Clear();
        for (int j = 0; j < n; j++)
        {
            bands[((nint)(j & -band) * n) + (j * band) + (j & (band - 1))] = 1;
        }

        using DenseWorkspace.Loan loan = workspace.Borrow(2 * n);
        reduction.Matrix.Diagonalize(bands, loan.Data);
        int* ranking = (int*)loan.Data;
        Rank(n, reduction.Matrix.Diagonal, ranking);
        for (int j = 0; j < count; j++)
        {
            values[j] = reduction.Matrix.Diagonal[ranking[j]];
            reduction.WriteRow(bands + (ranking[j] * band), (nint)band * n, rows[j, 0], rows.Stride);
        }
    }

    /// <summary>
    /// Lists the positions by ascending value. Insertion is quadratic, as finding the values was, and far cheaper.
    /// </summary>
    private static void Rank(int n, double* values, int* ranking)
    {
        for (int j = 0; j < n; j++)
        {
            int place = j;
            for (; place > 0 && values[ranking[place - 1]] > values[j]; place--)
            {
                ranking[place] = ranking[place - 1];
            }

            ranking[place] = j;
        }
    }
}
