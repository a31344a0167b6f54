namespace Cqcqp.Numerics.Dense;

/// <summary>
/// Operations with a lower triangular L whose diagonal is real, as a Cholesky factor's is; T is double or Complex. What lies
/// above the diagonal of L is neither used nor changed. With unitDiagonal, the diagonal counts as ones.
/// </summary>
internal static unsafe class Triangular
{
    /// <summary>B = op(L)⁻¹ B (Left) or B op(L)⁻¹ (Right), where B is m by n.</summary>
    public static void Solve<T>(Side side, Op op, int m, int n, ReadOnlySpan<T> l, int ldl, Span<T> b, int ldb,
        DenseWorkspace workspace, bool unitDiagonal = false)
        where T : unmanaged => Apply(true, unitDiagonal, side, op, m, n, l, ldl, b, ldb, workspace);

    /// <summary>B = op(L) B (Left) or B op(L) (Right), where B is m by n.</summary>
    public static void Multiply<T>(
        Side side, Op op, int m, int n, ReadOnlySpan<T> l, int ldl, Span<T> b, int ldb, DenseWorkspace workspace)
        where T : unmanaged => Apply(false, false, side, op, m, n, l, ldl, b, ldb, workspace);

    /// <summary>x = op(L)⁻¹ x.</summary>
    public static void SolveVector<T>(Op op, int n, ReadOnlySpan<T> l, int ldl, Span<T> x, bool unitDiagonal = false)
        where T : unmanaged
    {
        fixed (T* triangle = l, vector = x[..n])
        {
            new TriangularMap(op, true, unitDiagonal).ApplyToVector(n, Block.Of(triangle, l.Length, n, n, ldl), (double*)vector);
        }
    }

    /// <summary>x = op(L) x.</summary>
    public static void MultiplyVector<T>(Op op, int n, ReadOnlySpan<T> l, int ldl, Span<T> x)
        where T : unmanaged
    {
        fixed (T* triangle = l, vector = x[..n])
        {
            new TriangularMap(op, false).ApplyToVector(n, Block.Of(triangle, l.Length, n, n, ldl), (double*)vector);
        }
    }

    /// <summary>L = L⁻¹.</summary>
    public static void Invert<T>(int n, Span<T> l, int ldl, DenseWorkspace workspace)
        where T : unmanaged
    {
        fixed (T* triangle = l)
        {
            Invert(n, Block.Of(triangle, l.Length, n, n, ldl), workspace);
        }
    }

    /// <summary>
    /// Rows of a triangle that are treated as one rectangle: more would multiply many zeros, fewer would be slow.
    /// </summary>
    internal static int RowBlock(int n) => 24 * Math.Max(1, n / 192);

    /// <summary>Writes the upper triangular L⁻*, with zeros below the diagonal.</summary>
    internal static void InvertAdjoint(int n, Block l, Block inverse, DenseWorkspace workspace)
    {
        new Span<double>(inverse.Data, n * inverse.Stride).Clear();
        for (int j = 0; j < n; j++)
        {
            *inverse[j, j] = 1;
        }

        var map = new TriangularMap(Op.Adjoint, true);
        for (int row = 0, rows = RowBlock(n); row < n; row += rows)
        {
            map.ApplyRight(Math.Min(rows, n - row), n - row, l.From(row, row), inverse.From(row, row), workspace);
        }
    }

    private static void Invert(int n, Block l, DenseWorkspace workspace)
    {
        int stride = DenseWorkspace.Pad(n * l.Parts);
        using DenseWorkspace.Loan loan = workspace.Borrow((long)stride * n);
        var upper = new Block(loan.Data, stride, l.Parts);
        InvertAdjoint(n, l, upper, workspace);
        for (int j = 0; j < n; j++)
        {
            for (int i = j; i < n; i++)
            {
                Pair.Read(upper[j, i], l.Parts).Conjugate.Write(l[i, j], l.Parts);
            }
        }
    }

    private static void Apply<T>(bool inverse, bool unitDiagonal, Side side, Op op, int m, int n, ReadOnlySpan<T> l, int ldl,
        Span<T> b, int ldb, DenseWorkspace workspace)
        where T : unmanaged
    {
        fixed (T* triangle = l, matrix = b)
        {
            var map = new TriangularMap(op, inverse, unitDiagonal);
            Block target = Block.Of(matrix, b.Length, m, n, ldb);
            if (side == Side.Left)
            {
                map.ApplyLeft(m, n, Block.Of(triangle, l.Length, m, m, ldl), target, workspace);
            }
            else
            {
                map.ApplyRight(m, n, Block.Of(triangle, l.Length, n, n, ldl), target, workspace);
            }
        }
    }
}
