namespace Cqcqp.Numerics.Dense;

/// <summary>
/// Solves with a lower triangular L whose diagonal is real, as a Cholesky factor's is; T is double or Complex. What lies
/// above the diagonal of L is neither used nor changed.
/// </summary>
internal static unsafe class Triangular
{
    /// <summary>B = op(L)⁻¹ B (Left) or B op(L)⁻¹ (Right), where B is m by n.</summary>
    public static void Solve<T>(
        Side side, Op op, int m, int n, ReadOnlySpan<T> l, int ldl, Span<T> b, int ldb, DenseWorkspace workspace)
        where T : unmanaged
    {
        fixed (T* triangle = l, matrix = b)
        {
            var inverse = new TriangularInverse(op);
            Block target = Block.Of(matrix, b.Length, m, n, ldb);
            if (side == Side.Left)
            {
                inverse.ApplyLeft(m, n, Block.Of(triangle, l.Length, m, m, ldl), target, workspace);
            }
            else
            {
                inverse.ApplyRight(m, n, Block.Of(triangle, l.Length, n, n, ldl), target, workspace);
            }
        }
    }

    /// <summary>x = op(L)⁻¹ x.</summary>
    public static void SolveVector<T>(Op op, int n, ReadOnlySpan<T> l, int ldl, Span<T> x)
        where T : unmanaged
    {
        fixed (T* triangle = l, vector = x[..n])
        {
            new TriangularInverse(op).ApplyToVector(n, Block.Of(triangle, l.Length, n, n, ldl), (double*)vector);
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

        var map = new TriangularInverse(Op.Adjoint);
        for (int row = 0, rows = RowBlock(n); row < n; row += rows)
        {
            map.ApplyRight(Math.Min(rows, n - row), n - row, l.From(row, row), inverse.From(row, row), workspace);
        }
    }
}
