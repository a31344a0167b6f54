using Cqcqp.Numerics.Sparse;

namespace Cqcqp.Conic.Systems;

/// <summary>
/// Orders a matrix M with bordering rows A, each row delayed until its variables are gone. Its pivot is then that of A M⁻¹ Aᵀ, so
/// no regularisation has to stand in for it; one large enough to do so would swamp the small eigenvalues of M.
/// </summary>
internal static class BorderedOrder
{
    /// <summary>
    /// Analyses a pattern whose first columns are those of M, and whose others list the variables of a bordering row.
    /// </summary>
    public static SymbolicLdl Analyse(
        int variableCount, ReadOnlySpan<int> starts, ReadOnlySpan<int> rows, CancellationToken cancellation)
    {
        // Where cliques hold the variables together, the rows only mislead the ordering. Where they do not, it needs the rows.
        int order = starts.Length - 1;
        SymbolicLdl? inner = null;
        if (2 * starts[variableCount] > rows.Length + (2 * variableCount))
        {
            int[] variables = MinimumDegree.Order(
                variableCount, starts[..(variableCount + 1)], rows[..starts[variableCount]], token: cancellation);
            inner = SymbolicLdl.Analyse(order, starts, rows, DelayBorderRows(variables, variableCount, starts, rows));
            if (order == variableCount || inner.NonZeros <= 3L * rows.Length)
            {
                return inner;
            }
        }

        cancellation.ThrowIfCancellationRequested();
        int[] unknowns = MinimumDegree.Order(order, starts, rows, token: cancellation);
        var joint = SymbolicLdl.Analyse(order, starts, rows, DelayBorderRows(unknowns, variableCount, starts, rows));
        return inner?.Flops < joint.Flops ? inner : joint;
    }

    /// <summary>The order of all unknowns, from one that may leave out the bordering rows.</summary>
    private static int[] DelayBorderRows(int[] given, int variableCount, ReadOnlySpan<int> starts, ReadOnlySpan<int> rows)
    {
        int[] positions = new int[starts.Length - 1];
        for (int position = 0; position < given.Length; position++)
        {
            positions[given[position]] = position;
        }

        long[] keys = new long[positions.Length];
        for (int j = 0; j < keys.Length; j++)
        {
            long last = positions[j];
            foreach (int variable in j < variableCount ? [] : rows[starts[j]..starts[j + 1]])
            {
                last = Math.Max(last, positions[variable]);
            }

            keys[j] = (last << 32) + j;
        }

        Array.Sort(keys);
        return Array.ConvertAll(keys, key => (int)key);
    }
}
