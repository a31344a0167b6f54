namespace Cqcqp.Numerics.Dense;

/// <summary>Cheap estimates of the smallest eigenvalue, for step lengths. They prove nothing.</summary>
internal static unsafe class Lanczos
{
    private const int LargestExactOrder = 80;
    private const int MaximumSteps = 120;

    // The residual shows only that some eigenvalue is near. A lower one needs a few steps to show up.
    private const int MinimumSteps = 12;
    private const int StepsBetweenChecks = 3;

    /// <summary>
    /// Estimates the smallest eigenvalue of L⁻¹ A L⁻* (of A if l is empty), for Hermitian A given by its lower triangle, without
    /// forming it. The estimate errs on the low side, by at most tolerance max(1, |value|), unless the iteration has missed that
    /// eigenvalue, which is rare. Small orders are solved exactly.
    /// </summary>
    public static double Smallest<T>(
        int n, ReadOnlySpan<T> a, int lda, ReadOnlySpan<T> l, int ldl, double tolerance, DenseWorkspace workspace)
        where T : unmanaged
    {
        fixed (T* matrix = a, triangle = l)
        {
            Block source = Block.Of(matrix, a.Length, n, n, lda);
            Block factor = l.IsEmpty ? default : Block.Of(triangle, l.Length, n, n, ldl);
            double estimate = n > LargestExactOrder ? Iterate(n, source, factor, tolerance, workspace) : double.NaN;
            return double.IsNaN(estimate) ? Exact(n, source, factor, workspace) : estimate;
        }
    }

    private static double Exact(int n, Block a, Block l, DenseWorkspace workspace)
    {
        if (l.Data == null)
        {
            return Spectrum.Smallest(n, a, workspace);
        }

        int stride = DenseWorkspace.Pad(n * a.Parts);
        using DenseWorkspace.Loan loan = workspace.Borrow(2L * stride * n);
        var half = new Block(loan.Data, stride, a.Parts);
        Block whole = half.From(0, n);
        var map = new TriangularInverse(Op.Adjoint);
        Matrices.Copy(Op.None, n, n, a, half);
        Matrices.MirrorLower(n, half);
        map.ApplyRight(n, n, l, half, workspace);
        Matrices.Copy(Op.Adjoint, n, n, half, whole);
        map.ApplyRight(n, n, l, whole, workspace);
        return Spectrum.Smallest(n, whole, workspace);
    }

    /// <summary>The estimate, or NaN if the iteration does not settle.</summary>
    private static double Iterate(int n, Block a, Block l, double tolerance, DenseWorkspace workspace)
    {
        int length = n * a.Parts, stride = DenseWorkspace.Pad(length), limit = Math.Min(MaximumSteps, n / 2);
        using DenseWorkspace.Loan loan = workspace.Borrow(((long)stride * (limit + 2)) + (2 * limit));
        var basis = new Block(loan.Data, stride, a.Parts);
        double* scratch = basis[0, limit + 1], diagonal = scratch + stride, coupling = diagonal + limit;
        Vectors.FillScattered(length, basis.Data, 0);
        Vectors.Normalize(length, basis.Data);
        double size = 0;
        for (int steps = 1; steps <= limit; steps++)
        {
            double* next = basis[0, steps];
            Apply(n, a, l, basis[0, steps - 1], scratch, next);
            diagonal[steps - 1] = Kernels.Best.Dot(length, basis[0, steps - 1], next);

            // First the three-term recurrence, then the whole basis for what rounding has left.
            for (int pass = 0; pass < 2; pass++)
            {
                int first = pass == 0 ? Math.Max(0, steps - 2) : 0;
                Products.MultiplyVector(Op.Adjoint, n, steps - first, 1, basis.From(0, first), next, 0, scratch);
                Products.MultiplyVector(Op.None, n, steps - first, -1, basis.From(0, first), scratch, 1, next);
            }

            double remainder = coupling[steps - 1] = Vectors.Normalize(length, next);
            size = Math.Max(size, Math.Abs(diagonal[steps - 1]) + remainder);
            if (!(size < 1e100))
            {
                return double.NaN;
            }

            bool exhausted = remainder <= (1e-14 * size) + 1e-100;
            if (exhausted || (steps >= MinimumSteps && steps % StepsBetweenChecks == 0))
            {
                var projected = new Tridiagonal(steps, diagonal, coupling);
                double value;
                projected.FindLowest(1, &value, workspace);
                bool found =
                    !exhausted && InverseIteration.TryFind(projected, 1, &value, new Block(scratch, steps, 1), workspace);
                double residual = found ? remainder * Math.Abs(scratch[steps - 1]) : remainder;
                if (residual <= tolerance * Math.Max(1, Math.Abs(value)))
                {
                    return value - residual;
                }

                if (exhausted)
                {
                    break;
                }
            }
        }

        return double.NaN;
    }

    private static void Apply(int n, Block a, Block l, double* x, double* scratch, double* y)
    {
        if (l.Data == null)
        {
            Products.MultiplyHermitianVector(n, 1, a, x, 0, y);
            return;
        }

        Kernels.Best.Copy(n * a.Parts, 1, x, 0, scratch, 0);
        new TriangularInverse(Op.Adjoint).ApplyToVector(n, l, scratch);
        Products.MultiplyHermitianVector(n, 1, a, scratch, 0, y);
        new TriangularInverse(Op.None).ApplyToVector(n, l, y);
    }
}
