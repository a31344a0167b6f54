namespace Cqcqp.Numerics.Dense;

/// <summary>
/// Matrix products, for T = double or Complex. Matrices are column-major: entry (i, j) is a[i + j * lda]. With beta = 0 the
/// output need not be initialised. Outputs may not overlap inputs.
/// </summary>
internal static unsafe class Products
{
    // Columns that a matrix-vector product streams at once: few enough for the hardware prefetcher to follow.
    private const int StreamedColumns = 8;
    private const int CachedDoubles = 4096;

    /// <summary>C = alpha op(A) op(B) + beta C, where C is m by n and the inner dimension is k.</summary>
    public static void Multiply<T>(Op opA, Op opB, int m, int n, int k, double alpha, ReadOnlySpan<T> a, int lda,
        ReadOnlySpan<T> b, int ldb, double beta, Span<T> c, int ldc, DenseWorkspace workspace)
        where T : unmanaged => Multiply(false, opA, opB, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc, workspace);

    /// <summary>As the full product, but changes only the entries on and below the diagonal (a trapezoid when m > n).</summary>
    public static void MultiplyLower<T>(Op opA, Op opB, int m, int n, int k, double alpha, ReadOnlySpan<T> a, int lda,
        ReadOnlySpan<T> b, int ldb, double beta, Span<T> c, int ldc, DenseWorkspace workspace)
        where T : unmanaged => Multiply(true, opA, opB, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc, workspace);

    /// <summary>
    /// The lower triangle of C = alpha A A* + beta C (None, A is n by k) or of alpha A* A + beta C (Adjoint, A is k by n).
    /// </summary>
    public static void RankUpdate<T>(
        Op op, int n, int k, double alpha, ReadOnlySpan<T> a, int lda, double beta, Span<T> c, int ldc, DenseWorkspace workspace)
        where T : unmanaged
    {
        Op left = op == Op.None ? Op.None : Op.Adjoint, right = op == Op.None ? Op.Adjoint : Op.None;
        Multiply(true, left, right, n, n, k, alpha, a, lda, a, lda, beta, c, ldc, workspace);
    }

    /// <summary>y = alpha op(A) x + beta y, where A as stored is m by n.</summary>
    public static void MultiplyVector<T>(
        Op op, int m, int n, double alpha, ReadOnlySpan<T> a, int lda, ReadOnlySpan<T> x, double beta, Span<T> y)
        where T : unmanaged
    {
        fixed (T* matrix = a, source = x[..(op == Op.None ? n : m)], target = y[..(op == Op.None ? m : n)])
        {
            MultiplyVector(op, m, n, alpha, Block.Of(matrix, a.Length, m, n, lda), (double*)source, beta, (double*)target);
        }
    }

    /// <summary>y = alpha A x + beta y, for Hermitian A given by its lower triangle.</summary>
    public static void MultiplyHermitianVector<T>(
        int n, double alpha, ReadOnlySpan<T> a, int lda, ReadOnlySpan<T> x, double beta, Span<T> y)
        where T : unmanaged
    {
        fixed (T* matrix = a, source = x[..n], target = y[..n])
        {
            MultiplyHermitianVector(n, alpha, Block.Of(matrix, a.Length, n, n, lda), (double*)source, beta, (double*)target);
        }
    }

    internal static void MultiplyVector(Op op, int m, int n, double alpha, Block a, double* x, double beta, double* y)
    {
        Kernels kernels = Kernels.Best;
        int length = m * a.Parts;
        if (op == Op.None)
        {
            int width = (long)length * n <= CachedDoubles ? n : StreamedColumns;
            int j = 0;
            do
            {
                int count = Math.Min(width, n - j);
                kernels.Combine(length, count, a[0, j], a.Stride, x + (j * a.Parts), a.Parts, y, a.Sign(op), alpha, beta);
                beta = 1;
                j += width;
            }
            while (j < n);
        }
        else if (a.Parts == 1)
        {
            for (int j = 0; j < n; j++)
            {
                y[j] = (alpha * kernels.Dot(length, a[0, j], x)) + (beta == 0 ? 0 : beta * y[j]);
            }
        }
        else
        {
            for (int j = 0; j < n; j++, y += 2)
            {
                Pair sum = op == Op.Adjoint ? Pair.Dot(length, a[0, j], x) : Pair.PlainDot(length, a[0, j], x);
                y[0] = (alpha * sum.Real) + (beta == 0 ? 0 : beta * y[0]);
                y[1] = (alpha * sum.Imaginary) + (beta == 0 ? 0 : beta * y[1]);
            }
        }
    }

    internal static void MultiplyHermitianVector(int n, double alpha, Block a, double* x, double beta, double* y)
    {
        int parts = a.Parts;
        MultiplyVector(Op.None, n, 0, 0, a, x, beta, y);
        for (int start = 0; start < n; start += StreamedColumns)
        {
            int end = Math.Min(n, start + StreamedColumns);
            for (int j = start; j < end; j++)
            {
                Pair scaled = alpha * Pair.Read(x + (j * parts), parts), sum = *a[j, j] * scaled;
                for (int i = j + 1; i < end; i++)
                {
                    Pair entry = Pair.Read(a[i, j], parts);
                    sum += alpha * (entry.Conjugate * Pair.Read(x + (i * parts), parts));
                    (Pair.Read(y + (i * parts), parts) + (entry * scaled)).Write(y + (i * parts), parts);
                }

                (Pair.Read(y + (j * parts), parts) + sum).Write(y + (j * parts), parts);
            }

            Block below = a.From(end, start);
            MultiplyVector(Op.None, n - end, end - start, alpha, below, x + (start * parts), 1, y + (end * parts));
            MultiplyVector(Op.Adjoint, n - end, end - start, alpha, below, x + (end * parts), 1, y + (start * parts));
        }
    }

    private static void Multiply<T>(bool lower, Op opA, Op opB, int m, int n, int k, double alpha, ReadOnlySpan<T> a, int lda,
        ReadOnlySpan<T> b, int ldb, double beta, Span<T> c, int ldc, DenseWorkspace workspace)
        where T : unmanaged
    {
        fixed (T* left = a, right = b, result = c)
        {
            var product = new Product(
                opA, Block.Of(left, a.Length, opA == Op.None ? m : k, opA == Op.None ? k : m, lda),
                opB, Block.Of(right, b.Length, opB == Op.None ? k : n, opB == Op.None ? n : k, ldb),
                m, n, k, lower);
            product.AddTo(Block.Of(result, c.Length, m, n, ldc), alpha, beta, workspace);
        }
    }
}
