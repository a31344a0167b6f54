namespace Cqcqp.Numerics.Dense;

/// <summary>
/// Eigenproblems of a Hermitian A, given by its lower triangle and left unchanged; T is double or Complex. Errors are a small
/// multiple of the rounding error in A's norm. An A that is not finite gives NaN values, and a rank of zero.
/// </summary>
internal static unsafe class Eigen
{
    /// <summary>All eigenvalues, ascending.</summary>
    public static void Values<T>(int n, ReadOnlySpan<T> a, int lda, Span<double> values, DenseWorkspace workspace)
        where T : unmanaged
    {
        fixed (T* matrix = a)
        fixed (double* spectrum = values[..n])
        {
            Spectrum.Values(n, Block.Of(matrix, a.Length, n, n, lda), spectrum, workspace);
        }
    }

    /// <summary>The smallest eigenvalue.</summary>
    public static double Smallest<T>(int n, ReadOnlySpan<T> a, int lda, DenseWorkspace workspace)
        where T : unmanaged
    {
        fixed (T* matrix = a)
        {
            return Spectrum.Smallest(n, Block.Of(matrix, a.Length, n, n, lda), workspace);
        }
    }

    /// <summary>All eigenvalues, ascending, with orthonormal eigenvectors as columns.</summary>
    public static void Decompose<T>(
        int n, ReadOnlySpan<T> a, int lda, Span<double> values, Span<T> vectors, int ldv, DenseWorkspace workspace)
        where T : unmanaged => Lowest(n, a, lda, values[..n], vectors, ldv, workspace);

    /// <summary>The same for only as many of the lowest eigenvalues as there is room for.</summary>
    public static void Lowest<T>(
        int n, ReadOnlySpan<T> a, int lda, Span<double> values, Span<T> vectors, int ldv, DenseWorkspace workspace)
        where T : unmanaged
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(values.Length, n);
        fixed (T* matrix = a, basis = vectors)
        fixed (double* spectrum = values)
        {
            Block columns = Block.Of(basis, vectors.Length, n, values.Length, ldv);
            Spectrum.Decompose(n, values.Length, Block.Of(matrix, a.Length, n, n, lda), spectrum, columns, workspace);
        }
    }

    /// <summary>
    /// Writes both triangles of the positive semidefinite matrix nearest to A, and returns its rank. It works from whichever side
    /// of the spectrum has fewer eigenvalues. The result may be A itself.
    /// </summary>
    public static int ProjectPositive<T>(int n, ReadOnlySpan<T> a, int lda, Span<T> result, int ldr, DenseWorkspace workspace)
        where T : unmanaged
    {
        fixed (T* matrix = a, target = result)
        {
            Block source = Block.Of(matrix, a.Length, n, n, lda);
            return Spectrum.ProjectPositive(n, source, Block.Of(target, result.Length, n, n, ldr), workspace);
        }
    }
}
