using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic.Chordal;

/// <summary>The positive definite completion of greatest determinant, for a Hermitian matrix that is known on cliques.</summary>
internal static class DefiniteCompletion
{
    /// <summary>
    /// Completes the matrix in place, after adding to its diagonal what little makes every clique definite. False if that would
    /// take more than a millionth of the given size.
    /// </summary>
    /// <param name="tree">The cliques.</param>
    /// <param name="matrix">Column-major, with both triangles of the cliques' entries and zero elsewhere.</param>
    /// <param name="size">The size of the diagonal.</param>
    public static bool TryComplete<T>(CliqueTree tree, Span<T> matrix, double size)
        where T : unmanaged
    {
        var workspace = new DenseWorkspace();
        int order = tree.VertexCount;
        double shift = 1e-15 * size;
        foreach (int[] clique in tree.Cliques)
        {
            while (!Cholesky.Factor<T>(clique.Length, Submatrix<T>(matrix, order, clique, clique), clique.Length, workspace))
            {
                if (!(shift > 0 && shift < 1e-6 * size))
                {
                    return false;
                }

                for (int place = 0; place < order * order; place += order + 1)
                {
                    matrix[place] = Scalar.From<T>(Scalar.Real(matrix[place]) + shift);
                }

                shift *= 2;
            }
        }

        bool[] known = new bool[order];
        for (int clique = tree.Cliques.Length - 1; clique >= 0; clique--)
        {
            if (!Extend(matrix, tree.Cliques[clique], tree.Separator(clique), known, workspace))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>
    /// Sets Z[K, N] = Z[K, S] Z[S, S]⁻¹ Z[S, N], for the clique's new vertices N and the known ones K outside it.
    /// </summary>
    private static bool Extend<T>(Span<T> matrix, int[] clique, int[] separator, bool[] known, DenseWorkspace workspace)
        where T : unmanaged
    {
        int order = known.Length;
        List<int> added = [];
        List<int> outside = [];
        for (int vertex = 0, place = 0; vertex < order; vertex++)
        {
            bool inside = place < clique.Length && clique[place] == vertex;
            place += inside ? 1 : 0;
            if (inside != known[vertex])
            {
                (inside ? added : outside).Add(vertex);
                known[vertex] = true;
            }
        }

        int shared = separator.Length;
        if (shared == 0 || outside.Count == 0)
        {
            return true;
        }

        T[] factor = Submatrix<T>(matrix, order, separator, separator);
        if (!Cholesky.Factor<T>(shared, factor, shared, workspace))
        {
            return false;
        }

        (int rows, int columns) = (outside.Count, added.Count);
        T[] left = Submatrix<T>(matrix, order, [.. outside], separator);
        T[] right = Submatrix<T>(matrix, order, [.. added], separator);
        var product = new T[rows * columns];
        Triangular.Solve<T>(Side.Right, Op.Adjoint, rows, shared, factor, shared, left, rows, workspace);
        Triangular.Solve<T>(Side.Right, Op.Adjoint, columns, shared, factor, shared, right, columns, workspace);
        Products.Multiply<T>(
            Op.None, Op.Adjoint, rows, columns, shared, 1, left, rows, right, columns, 0, product, rows, workspace);
        for (int j = 0; j < columns; j++)
        {
            for (int i = 0; i < rows; i++)
            {
                matrix[outside[i] + (added[j] * order)] = product[i + (j * rows)];
                matrix[added[j] + (outside[i] * order)] = Scalar.Conjugate(product[i + (j * rows)]);
            }
        }

        return true;
    }

    private static T[] Submatrix<T>(ReadOnlySpan<T> matrix, int order, int[] rows, int[] columns)
    {
        var result = new T[rows.Length * columns.Length];
        for (int j = 0; j < columns.Length; j++)
        {
            for (int i = 0; i < rows.Length; i++)
            {
                result[i + (j * rows.Length)] = matrix[rows[i] + (columns[j] * order)];
            }
        }

        return result;
    }
}
