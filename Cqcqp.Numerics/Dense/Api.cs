using System.Numerics;
using System.Runtime.InteropServices;

namespace Cqcqp.Numerics.Dense;

// T is double or Complex. Matrices are column-major: entry (i, j) is a[i + j * lda]. "Lower" routines neither read nor write
// the strict upper triangle. With beta = 0 the output is not read. Outputs may not overlap inputs.

/// <summary>Vector operations. The length is that of x.</summary>
internal static class Vectors
{
    /// <summary>The sum of conj(x) y.</summary>
    public static T Dot<T>(ReadOnlySpan<T> x, ReadOnlySpan<T> y) where T : unmanaged, INumberBase<T>
    {
        T sum = T.Zero;
        for (int i = 0; i < x.Length; i++) { sum += Scalar.Conjugate(x[i]) * y[i]; }
        return sum;
    }

    /// <summary>The real part of the sum of conj(x) y: the trace inner product of two full Hermitian matrices.</summary>
    public static double RealDot<T>(ReadOnlySpan<T> x, ReadOnlySpan<T> y) where T : unmanaged, INumberBase<T> => Scalar.Real(Dot(x, y));

    /// <summary>y += alpha x.</summary>
    public static void Axpy<T>(T alpha, ReadOnlySpan<T> x, Span<T> y) where T : unmanaged, INumberBase<T>
    {
        for (int i = 0; i < x.Length; i++) { y[i] += alpha * x[i]; }
    }

    /// <summary>y = alpha x + beta y, with real factors.</summary>
    public static void Axpby<T>(double alpha, ReadOnlySpan<T> x, double beta, Span<T> y) where T : unmanaged, INumberBase<T>
    {
        for (int i = 0; i < x.Length; i++) { y[i] = Scalar.Scale(alpha, x[i]) + (beta == 0 ? T.Zero : Scalar.Scale(beta, y[i])); }
    }

    /// <summary>x *= alpha.</summary>
    public static void Scale<T>(double alpha, Span<T> x) where T : unmanaged, INumberBase<T> => Axpby<T>(alpha, x, 0, x);

    /// <summary>The Euclidean norm.</summary>
    public static double Norm2<T>(ReadOnlySpan<T> x) where T : unmanaged, INumberBase<T> => Math.Sqrt(RealDot(x, x));

    /// <summary>The largest absolute value; NaN if there is one.</summary>
    public static double NormInf(ReadOnlySpan<double> x)
    {
        double norm = 0;
        foreach (double value in x) { norm = Math.Max(norm, Math.Abs(value)); }
        return norm;
    }

    /// <summary>The same memory as doubles: real and imaginary parts alternate.</summary>
    public static Span<double> AsReal<T>(Span<T> x) where T : unmanaged, INumberBase<T> => MemoryMarshal.Cast<T, double>(x);
}

/// <summary>Matrix products.</summary>
internal static class Products
{
    internal static T At<T>(Op op, ReadOnlySpan<T> a, int lda, int i, int j) =>
        op == Op.None ? a[i + j * lda] : op == Op.Transpose ? a[j + i * lda] : Scalar.Conjugate(a[j + i * lda]);

    /// <summary>C = alpha op(A) op(B) + beta C, where C is m by n and the inner dimension is k.</summary>
    public static void Multiply<T>(Op opA, Op opB, int m, int n, int k, double alpha, ReadOnlySpan<T> a, int lda,
        ReadOnlySpan<T> b, int ldb, double beta, Span<T> c, int ldc, DenseWorkspace workspace) where T : unmanaged, INumberBase<T> =>
        Plain(false, opA, opB, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc);

    /// <summary>As <see cref="Multiply"/>, for the entries of C on and below the diagonal only (a trapezoid when m > n).</summary>
    public static void MultiplyLower<T>(Op opA, Op opB, int m, int n, int k, double alpha, ReadOnlySpan<T> a, int lda,
        ReadOnlySpan<T> b, int ldb, double beta, Span<T> c, int ldc, DenseWorkspace workspace) where T : unmanaged, INumberBase<T> =>
        Plain(true, opA, opB, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc);

    /// <summary>The lower triangle of C = alpha A A* + beta C (None, A is n by k) or alpha A* A + beta C (Adjoint, A is k by n).</summary>
    public static void RankUpdate<T>(Op op, int n, int k, double alpha, ReadOnlySpan<T> a, int lda, double beta, Span<T> c, int ldc,
        DenseWorkspace workspace) where T : unmanaged, INumberBase<T> =>
        Plain(true, op == Op.None ? Op.None : Op.Adjoint, op == Op.None ? Op.Adjoint : Op.None, n, n, k, alpha, a, lda, a, lda, beta, c, ldc);

    /// <summary>y = alpha op(A) x + beta y, where A as stored is m by n.</summary>
    public static void MultiplyVector<T>(Op op, int m, int n, double alpha, ReadOnlySpan<T> a, int lda, ReadOnlySpan<T> x, double beta,
        Span<T> y) where T : unmanaged, INumberBase<T> =>
        Plain(false, op, Op.None, op == Op.None ? m : n, 1, op == Op.None ? n : m, alpha, a, lda, x, 0, beta, y, 0);

    /// <summary>y = alpha A x + beta y, for Hermitian A given by its lower triangle.</summary>
    public static void MultiplyHermitianVector<T>(int n, double alpha, ReadOnlySpan<T> a, int lda, ReadOnlySpan<T> x, double beta, Span<T> y)
        where T : unmanaged, INumberBase<T>
    {
        for (int i = 0; i < n; i++)
        {
            T sum = T.Zero;
            for (int j = 0; j < n; j++) { sum += At(j <= i ? Op.None : Op.Adjoint, a, lda, i, j) * x[j]; }
            y[i] = Scalar.Scale(alpha, sum) + (beta == 0 ? T.Zero : Scalar.Scale(beta, y[i]));
        }
    }

    private static void Plain<T>(bool lower, Op opA, Op opB, int m, int n, int k, double alpha, ReadOnlySpan<T> a, int lda,
        ReadOnlySpan<T> b, int ldb, double beta, Span<T> c, int ldc) where T : unmanaged, INumberBase<T>
    {
        for (int j = 0; j < n; j++)
        {
            for (int i = lower ? j : 0; i < m; i++)
            {
                T sum = T.Zero;
                for (int p = 0; p < k; p++) { sum += At(opA, a, lda, i, p) * At(opB, b, ldb, p, j); }
                c[i + j * ldc] = Scalar.Scale(alpha, sum) + (beta == 0 ? T.Zero : Scalar.Scale(beta, c[i + j * ldc]));
            }
        }
    }
}

/// <summary>Copies and rearrangements.</summary>
internal static class Matrices
{
    /// <summary>B = op(A), where B is m by n.</summary>
    public static void Copy<T>(Op op, int m, int n, ReadOnlySpan<T> a, int lda, Span<T> b, int ldb) where T : unmanaged, INumberBase<T>
    {
        for (int j = 0; j < n; j++) { for (int i = 0; i < m; i++) { b[i + j * ldb] = Products.At(op, a, lda, i, j); } }
    }

    /// <summary>Fills the upper triangle from the lower and makes the diagonal real, so that A is Hermitian.</summary>
    public static void MirrorLower<T>(int n, Span<T> a, int lda) where T : unmanaged, INumberBase<T>
    {
        for (int j = 0; j < n; j++)
        {
            a[j + j * lda] = Scalar.From<T>(Scalar.Real(a[j + j * lda]));
            for (int i = j + 1; i < n; i++) { a[j + i * lda] = Scalar.Conjugate(a[i + j * lda]); }
        }
    }

    /// <summary>A = (A + A*) / 2.</summary>
    public static void Symmetrize<T>(int n, Span<T> a, int lda) where T : unmanaged, INumberBase<T>
    {
        for (int j = 0; j < n; j++) { for (int i = j + 1; i < n; i++) { a[i + j * lda] = Scalar.Scale(0.5, a[i + j * lda] + Scalar.Conjugate(a[j + i * lda])); } }
        MirrorLower(n, a, lda);
    }

    /// <summary>Sets the strict upper triangle to zero.</summary>
    public static void ClearUpper<T>(int n, Span<T> a, int lda) where T : unmanaged, INumberBase<T>
    {
        for (int j = 1; j < n; j++) { a.Slice(j * lda, j).Clear(); }
    }
}

/// <summary>Operations with a lower triangular L; op is None or Adjoint (or Transpose for real L).</summary>
internal static class Triangular
{
    /// <summary>B = op(L)⁻¹ B (Left) or B op(L)⁻¹ (Right), where B is m by n. With unitDiagonal the diagonal of L counts as ones.</summary>
    public static void Solve<T>(Side side, Op op, int m, int n, ReadOnlySpan<T> l, int ldl, Span<T> b, int ldb, DenseWorkspace workspace,
        bool unitDiagonal = false) where T : unmanaged, INumberBase<T> => Plain(true, side, op, m, n, l, ldl, b, ldb, unitDiagonal);

    /// <summary>B = op(L) B (Left) or B op(L) (Right), where B is m by n.</summary>
    public static void Multiply<T>(Side side, Op op, int m, int n, ReadOnlySpan<T> l, int ldl, Span<T> b, int ldb, DenseWorkspace workspace)
        where T : unmanaged, INumberBase<T> => Plain(false, side, op, m, n, l, ldl, b, ldb, false);

    /// <summary>x = op(L)⁻¹ x.</summary>
    public static void SolveVector<T>(Op op, int n, ReadOnlySpan<T> l, int ldl, Span<T> x, bool unitDiagonal = false)
        where T : unmanaged, INumberBase<T> => Plain(true, Side.Left, op, n, 1, l, ldl, x, n, unitDiagonal);

    /// <summary>x = op(L) x.</summary>
    public static void MultiplyVector<T>(Op op, int n, ReadOnlySpan<T> l, int ldl, Span<T> x)
        where T : unmanaged, INumberBase<T> => Plain(false, Side.Left, op, n, 1, l, ldl, x, n, false);

    /// <summary>L = L⁻¹.</summary>
    public static void Invert<T>(int n, Span<T> l, int ldl, DenseWorkspace workspace) where T : unmanaged, INumberBase<T>
    {
        for (int j = n - 1; j >= 0; j--)
        {
            T inverse = l[j + j * ldl] = T.One / l[j + j * ldl];
            if (j < n - 1) { MultiplyVector<T>(Op.None, n - j - 1, l[((j + 1) * (ldl + 1))..], ldl, l[(j + 1 + j * ldl)..]); }
            for (int i = j + 1; i < n; i++) { l[i + j * ldl] *= -inverse; }
        }
    }

    private static void Plain<T>(bool solve, Side side, Op op, int m, int n, ReadOnlySpan<T> l, int ldl, Span<T> b, int ldb, bool unit)
        where T : unmanaged, INumberBase<T>
    {
        bool left = side == Side.Left, lower = left == (op == Op.None);
        int order = left ? m : n, step = left ? 1 : ldb;
        for (int v = 0; v < (left ? n : m); v++)
        {
            int start = left ? v * ldb : v;
            for (int s = 0; s < order; s++)
            {
                int i = lower == solve ? s : order - 1 - s;
                T sum = T.Zero, diagonal = unit ? T.One : Products.At(op, l, ldl, i, i);
                for (int p = lower ? 0 : i + 1; p < (lower ? i : order); p++) { sum += Products.At(op, l, ldl, left ? i : p, left ? p : i) * b[start + p * step]; }
                b[start + i * step] = solve ? (b[start + i * step] - sum) / diagonal : diagonal * b[start + i * step] + sum;
            }
        }
    }
}

/// <summary>A = L L* for Hermitian positive definite A, in place in the lower triangle.</summary>
internal static class Cholesky
{
    /// <summary>False, with A spoilt, if a pivot is not positive and finite.</summary>
    public static bool Factor<T>(int n, Span<T> a, int lda, DenseWorkspace workspace) where T : unmanaged, INumberBase<T> =>
        FactorRegularized(n, a, lda, 0, 1, workspace) == 0;

    /// <summary>
    /// Replaces each pivot that is not above floor |a_jj| by replacement |a_jj| (a_jj as given; by replacement if a_jj = 0). A huge
    /// replacement, say 1e64, drops that row. Returns how many were replaced, or -1 if a pivot is not finite.
    /// </summary>
    public static int FactorRegularized<T>(int n, Span<T> a, int lda, double floor, double replacement, DenseWorkspace workspace)
        where T : unmanaged, INumberBase<T>
    {
        int replaced = 0;
        for (int j = 0; j < n; j++)
        {
            double given = Math.Abs(Scalar.Real(a[j + j * lda]));
            Span<T> column = a.Slice(j + j * lda, n - j);
            for (int p = 0; p < j; p++) { Vectors.Axpy<T>(-Scalar.Conjugate(a[j + p * lda]), a.Slice(j + p * lda, n - j), column); }
            double pivot = Scalar.Real(column[0]);
            if (!double.IsFinite(pivot)) { return -1; }
            if (pivot <= floor * given) { pivot = replacement * (given > 0 ? given : 1); replaced++; }
            column[0] = Scalar.From<T>(pivot);
            Vectors.Scale(1 / Math.Sqrt(pivot), column);
        }
        return replaced;
    }

    /// <summary>x = A⁻¹ x, from the factor.</summary>
    public static void SolveVector<T>(int n, ReadOnlySpan<T> l, int ldl, Span<T> x) where T : unmanaged, INumberBase<T>
    {
        Triangular.SolveVector(Op.None, n, l, ldl, x);
        Triangular.SolveVector(Op.Adjoint, n, l, ldl, x);
    }

    /// <summary>Replaces the factor by A⁻¹, both triangles.</summary>
    public static void Invert<T>(int n, Span<T> l, int ldl, DenseWorkspace workspace) where T : unmanaged, INumberBase<T>
    {
        Triangular.Invert(n, l, ldl, workspace);
        for (int j = 0; j < n; j++) { for (int i = j; i < n; i++) { l[i + j * ldl] = Vectors.Dot<T>(l.Slice(i + i * ldl, n - i), l.Slice(i + j * ldl, n - i)); } }
        Matrices.MirrorLower(n, l, ldl);
    }
}

/// <summary>Eigenproblems of a Hermitian A, given by its lower triangle and left unchanged. Non-finite input gives NaN values.</summary>
internal static class Eigen
{
    /// <summary>All eigenvalues, ascending.</summary>
    public static void Values<T>(int n, ReadOnlySpan<T> a, int lda, Span<double> values, DenseWorkspace workspace)
        where T : unmanaged, INumberBase<T> => Decompose<T>(n, a, lda, values, new T[n * n], n, workspace);

    /// <summary>The smallest eigenvalue, to working accuracy.</summary>
    public static double Smallest<T>(int n, ReadOnlySpan<T> a, int lda, DenseWorkspace workspace) where T : unmanaged, INumberBase<T>
    {
        var values = new double[n];
        Values(n, a, lda, values, workspace);
        return values[0];
    }

    /// <summary>All eigenvalues, ascending, with orthonormal eigenvectors as columns.</summary>
    public static void Decompose<T>(int n, ReadOnlySpan<T> a, int lda, Span<double> values, Span<T> vectors, int ldv, DenseWorkspace workspace)
        where T : unmanaged, INumberBase<T>
    {
        var full = MathNet.Numerics.LinearAlgebra.Matrix<T>.Build;
        var copy = new T[n * n];
        Matrices.Copy<T>(Op.None, n, n, a, lda, copy, n);
        Matrices.MirrorLower<T>(n, copy, n);
        var evd = full.Dense(n, n, copy).Evd(MathNet.Numerics.LinearAlgebra.Symmetricity.Hermitian);
        for (int j = 0; j < n; j++) { values[j] = evd.EigenValues[j].Real; }
        Matrices.Copy<T>(Op.None, n, n, evd.EigenVectors.ToColumnMajorArray(), n, vectors, ldv);
    }

    /// <summary>
    /// The eigenpairs with value below the threshold, ascending; returns their count. The outputs need room for n. The cost beyond
    /// the tridiagonal form grows with the count.
    /// </summary>
    public static int Below<T>(int n, ReadOnlySpan<T> a, int lda, double threshold, Span<double> values, Span<T> vectors, int ldv,
        DenseWorkspace workspace) where T : unmanaged, INumberBase<T>
    {
        Decompose(n, a, lda, values, vectors, ldv, workspace);
        int count = 0;
        while (count < n && values[count] < threshold) { count++; }
        return count;
    }

    /// <summary>As <see cref="Below"/>, for values above the threshold, descending.</summary>
    public static int Above<T>(int n, ReadOnlySpan<T> a, int lda, double threshold, Span<double> values, Span<T> vectors, int ldv,
        DenseWorkspace workspace) where T : unmanaged, INumberBase<T>
    {
        T[] negated = a.ToArray();
        Vectors.Scale<T>(-1, negated);
        int count = Below<T>(n, negated, lda, -threshold, values, vectors, ldv, workspace);
        Vectors.Scale(-1, values[..count]);
        return count;
    }

    /// <summary>
    /// Writes both triangles of the positive semidefinite matrix nearest to A, and returns its rank. It works from whichever side of
    /// the spectrum has fewer eigenvalues. The result may be A itself.
    /// </summary>
    public static int ProjectPositive<T>(int n, ReadOnlySpan<T> a, int lda, Span<T> result, int ldr, DenseWorkspace workspace)
        where T : unmanaged, INumberBase<T>
    {
        var values = new double[n];
        var vectors = new T[n * n];
        int rank = Above<T>(n, a, lda, 0, values, vectors, n, workspace);
        for (int j = 0; j < rank; j++) { Vectors.Scale(Math.Sqrt(values[j]), vectors.AsSpan(j * n, n)); }
        Products.RankUpdate<T>(Op.None, n, rank, 1, vectors, n, 0, result, ldr, workspace);
        Matrices.MirrorLower(n, result, ldr);
        return rank;
    }
}

/// <summary>Cheap estimates of the smallest eigenvalue, for step lengths. They prove nothing.</summary>
internal static class Lanczos
{
    /// <summary>
    /// Estimates the smallest eigenvalue of L⁻¹ A L⁻* (of A if l is empty), for Hermitian A given by its lower triangle, without
    /// forming it. The estimate errs on the low side, by about tolerance max(1, |value|) at most. Small orders are solved exactly.
    /// </summary>
    public static double Smallest<T>(int n, ReadOnlySpan<T> a, int lda, ReadOnlySpan<T> l, int ldl, double tolerance, DenseWorkspace workspace)
        where T : unmanaged, INumberBase<T>
    {
        var copy = new T[n * n];
        Matrices.Copy<T>(Op.None, n, n, a, lda, copy, n);
        Matrices.MirrorLower<T>(n, copy, n);
        if (!l.IsEmpty)
        {
            Triangular.Solve<T>(Side.Left, Op.None, n, n, l, ldl, copy, n, workspace);
            Triangular.Solve<T>(Side.Right, Op.Adjoint, n, n, l, ldl, copy, n, workspace);
        }
        return Eigen.Smallest<T>(n, copy, n, workspace);
    }
}
