using System.Runtime.CompilerServices;

namespace Cqcqp.Numerics.Dense;

/// <summary>A = L L* for Hermitian positive definite A, in place in the lower triangle; T is double or Complex.</summary>
internal static unsafe class Cholesky
{
    private const int LeafColumns = 8;
    private const int LeafDoubles = 32;
    private const int ScalarRows = 4;

    /// <summary>False, with A spoilt, if a pivot is not positive and finite.</summary>
    public static bool Factor<T>(int n, Span<T> a, int lda, DenseWorkspace workspace)
        where T : unmanaged
    {
        fixed (T* data = a)
        {
            return Factor(n, Block.Of(data, a.Length, n, n, lda), default, workspace) == 0;
        }
    }

    /// <summary>
    /// Replaces each pivot that is not above floor |a_jj| by replacement |a_jj| (a_jj as given; by replacement if a_jj = 0). A
    /// huge replacement, say 1e64, drops that row. Returns how many were replaced, or -1 if a pivot is not finite.
    /// </summary>
    public static int FactorRegularized<T>(int n, Span<T> a, int lda, double floor, double replacement, DenseWorkspace workspace)
        where T : unmanaged
    {
        fixed (T* data = a)
        {
            return FactorRegularized(n, Block.Of(data, a.Length, n, n, lda), floor, replacement, workspace);
        }
    }

    /// <summary>x = A⁻¹ x, from the factor.</summary>
    public static void SolveVector<T>(int n, ReadOnlySpan<T> l, int ldl, Span<T> x)
        where T : unmanaged
    {
        Triangular.SolveVector(Op.None, n, l, ldl, x);
        Triangular.SolveVector(Op.Adjoint, n, l, ldl, x);
    }

    /// <summary>Replaces the factor by A⁻¹, both triangles.</summary>
    public static void Invert<T>(int n, Span<T> l, int ldl, DenseWorkspace workspace)
        where T : unmanaged
    {
        fixed (T* data = l)
        {
            Invert(n, Block.Of(data, l.Length, n, n, ldl), workspace);
        }
    }

    private static void Invert(int n, Block l, DenseWorkspace workspace)
    {
        int stride = DenseWorkspace.Pad(n * l.Parts);
        using DenseWorkspace.Loan loan = workspace.Borrow((long)stride * n);
        var upper = new Block(loan.Data, stride, l.Parts);
        Triangular.InvertAdjoint(n, l, upper, workspace);
        for (int row = 0, block = Triangular.RowBlock(n); row < n; row += block)
        {
            int rows = Math.Min(block, n - row);
            new Product(Op.None, upper.From(row, row), Op.Adjoint, upper.From(0, row), rows, row + rows, n - row)
                .AddTo(l.From(row, 0), 1, 0, workspace);
        }

        Matrices.MirrorLower(n, l);
    }

    private static int FactorRegularized(int n, Block a, double floor, double replacement, DenseWorkspace workspace)
    {
        using DenseWorkspace.Loan given = workspace.Borrow(n);
        for (int j = 0; j < n; j++)
        {
            given.Data[j] = Math.Abs(*a[j, j]);
        }

        return Factor(n, a, new PivotRule { Given = given.Data, Floor = floor, Replacement = replacement }, workspace);
    }

    private static int Factor(int n, Block a, PivotRule rule, DenseWorkspace workspace)
    {
        if (n >= IExternalAlgebra.SmallestOrder && workspace.External is { } external && external.TryFactor(n, a, rule.Floor))
        {
            return 0;
        }

        return FactorPanel(n, n, a, ref rule, workspace) ? rule.Replaced : -1;
    }

    /// <summary>
    /// Factors the first n columns of a matrix with m rows. Halving the columns leaves nearly all work to products.
    /// </summary>
    private static bool FactorPanel(int m, int n, Block a, ref PivotRule rule, DenseWorkspace workspace)
    {
        if (n <= LeafColumns || m * a.Parts <= LeafDoubles)
        {
            return FactorColumns(m, n, a, ref rule);
        }

        int head = ((n / 2) + LeafColumns - 1) & -LeafColumns;
        if (!FactorPanel(m, head, a, ref rule, workspace))
        {
            return false;
        }

        Block below = a.From(head, 0), rest = a.From(head, head);
        new Product(Op.None, below, Op.Adjoint, below, m - head, n - head, head, lower: true).AddTo(rest, -1, 1, workspace);
        return FactorPanel(m - head, n - head, rest, ref rule, workspace);
    }

    private static bool FactorColumns(int m, int n, Block a, ref PivotRule rule)
    {
        int parts = a.Parts;
        nint stride = a.Stride;
        for (int j = 0; j < n; j++)
        {
            double* row = a[j, 0], diagonal = a[j, j];
            double pivot = *diagonal;
            for (double* entry = row; entry != diagonal; entry += stride)
            {
                pivot -= Pair.Read(entry, parts).AbsSquared;
            }

            if (!rule.Accept(ref pivot))
            {
                return false;
            }

            double root = Math.Sqrt(pivot), scale = 1 / root;
            new Pair(root, 0).Write(diagonal, parts);
            int length = (m - j - 1) * parts;
            if (m - j - 1 > ScalarRows)
            {
                Kernels.Best.Combine(
                    length, j, row + parts, stride, row, stride, diagonal + parts, a.Sign(Op.Adjoint), -scale, scale);
                continue;
            }

            // The next pivot would wait longer for a masked vector store than these few entries take.
            for (int i = parts; i <= length; i += parts)
            {
                Pair sum = Pair.Read(diagonal + i, parts);
                for (double* entry = row; entry != diagonal; entry += stride)
                {
                    sum -= Pair.Read(entry + i, parts) * Pair.Read(entry, parts).Conjugate;
                }

                (scale * sum).Write(diagonal + i, parts);
            }
        }

        return true;
    }

    /// <summary>Judges the pivots in their order. Without the given diagonal it replaces none.</summary>
    private struct PivotRule
    {
        public double* Given;
        public double Floor;
        public double Replacement;
        public int Replaced;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool Accept(ref double pivot)
        {
            if (!double.IsFinite(pivot))
            {
                return false;
            }

            if (Given == null)
            {
                return pivot > 0;
            }

            double given = *Given++;
            if (pivot <= Floor * given)
            {
                pivot = Replacement * (given > 0 ? given : 1);
                Replaced++;
            }

            return true;
        }
    }
}
