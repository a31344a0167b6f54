namespace Cqcqp.Numerics.Sparse;

/// <summary>
/// Finds the vertices with equal closed neighbourhoods. A matrix of overlapping dense blocks has many, and ordering one vertex
/// of each class takes a fraction of the time.
/// </summary>
internal static class Twins
{
    /// <summary>
    /// For each vertex, the first with the same neighbourhood. Only hashes are compared: a mistake could make an ordering
    /// worse, but not invalid.
    /// </summary>
    public static int[] Find(int n, ReadOnlySpan<int> columnStarts, ReadOnlySpan<int> rows)
    {
        ulong[] keys = new ulong[n];
        for (int j = 0; j < n; j++)
        {
            ulong mixed = (ulong)(j + 1) * 0x9E3779B97F4A7C15;
            mixed = (mixed ^ (mixed >> 30)) * 0xBF58476D1CE4E5B9;
            keys[j] = mixed ^ (mixed >> 27);
        }

        // Each diagonal entry is taken back, and every vertex counts itself once.
        ulong[] hashes = [.. keys];
        for (int j = 0; j < n; j++)
        {
            ulong own = keys[j];
            ulong sum = 0;
            foreach (int i in rows[columnStarts[j]..columnStarts[j + 1]])
            {
                sum += keys[i] - (2 * own * (i == j ? 1UL : 0UL));
                hashes[i] += own;
            }

            hashes[j] += sum;
        }

        int[] first = new int[n];
        int[] table = new int[System.Numerics.BitOperations.RoundUpToPowerOf2(2 * (uint)n)];
        Array.Fill(table, -1);
        for (int j = 0; j < n; j++)
        {
            int slot = (int)(hashes[j] >> 32) & (table.Length - 1);
            while (table[slot] >= 0 && hashes[table[slot]] != hashes[j])
            {
                slot = (slot + 1) & (table.Length - 1);
            }

            first[j] = table[slot] = table[slot] < 0 ? j : table[slot];
        }

        return first;
    }
}
