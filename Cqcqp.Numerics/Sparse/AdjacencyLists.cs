namespace Cqcqp.Numerics.Sparse;

/// <summary>Turns one triangle of a pattern into a list of neighbours for each vertex.</summary>
internal static class AdjacencyLists
{
    /// <summary>Leaves out the vertices of weight zero. Repeated and diagonal entries stay in the lists.</summary>
    public static (int[] Starts, int[] Neighbours) Build(ReadOnlySpan<int> columnStarts, ReadOnlySpan<int> rows, int[] weights)
    {
        int n = weights.Length;
        int[] kept = GC.AllocateUninitializedArray<int>(columnStarts[n]);
        int[] keptStarts = new int[n + 1];
        int count = 0;
        for (int j = 0; j < n; j++)
        {
            foreach (int i in weights[j] > 0 ? rows[columnStarts[j]..columnStarts[j + 1]] : [])
            {
                kept[count] = i;
                count += weights[i] > 0 ? 1 : 0;
            }

            keptStarts[j + 1] = count;
        }

        int[] next = new int[n];
        foreach (int i in kept.AsSpan(0, count))
        {
            next[i]++;
        }

        // Each list holds the vertex's own column, and then the mirror images of its row.
        int[] starts = new int[n + 1];
        for (int j = 0; j < n; j++)
        {
            int mirrored = next[j];
            next[j] = starts[j] + keptStarts[j + 1] - keptStarts[j];
            starts[j + 1] = next[j] + mirrored;
        }

        int[] neighbours = GC.AllocateUninitializedArray<int>(2 * count);
        for (int j = 0; j < n; j++)
        {
            ReadOnlySpan<int> column = kept.AsSpan(keptStarts[j]..keptStarts[j + 1]);
            column.CopyTo(neighbours.AsSpan(starts[j]));
            foreach (int i in column)
            {
                neighbours[next[i]++] = j;
            }
        }

        return (starts, neighbours);
    }
}
