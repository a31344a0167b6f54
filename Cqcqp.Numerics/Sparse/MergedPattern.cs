namespace Cqcqp.Numerics.Sparse;

/// <summary>
/// The distinct positions of a list of entries of a symmetric matrix, as a lower triangle in compressed columns.
/// </summary>
internal sealed class MergedPattern
{
    public MergedPattern(int n, ReadOnlySpan<(int Row, int Column)> entries)
    {
        int[] next = new int[n + 1];
        foreach ((int row, int column) in entries)
        {
            next[Math.Min(row, column) + 1]++;
        }

        for (int j = 0; j < n; j++)
        {
            next[j + 1] += next[j];
        }

        int[] byColumn = new int[entries.Length];
        for (int e = 0; e < entries.Length; e++)
        {
            byColumn[next[Math.Min(entries[e].Row, entries[e].Column)]++] = e;
        }

        ColumnStarts = new int[n + 1];
        Slots = new int[entries.Length];
        int[] rows = new int[entries.Length];
        int[] latest = new int[n];
        Array.Fill(latest, -1);
        int count = 0;
        for (int j = 0, k = 0; j < n; j++)
        {
            for (; k < next[j]; k++)
            {
                int e = byColumn[k];
                int row = Math.Max(entries[e].Row, entries[e].Column);
                if (latest[row] < ColumnStarts[j])
                {
                    latest[row] = count;
                    rows[count++] = row;
                }

                Slots[e] = latest[row];
            }

            ColumnStarts[j + 1] = count;
        }

        Rows = rows[..count];
    }

    public int[] ColumnStarts { get; }

    /// <summary>Each column's rows, in order of first appearance.</summary>
    public int[] Rows { get; }

    /// <summary>Where each of the given entries stands in <see cref="Rows"/>.</summary>
    public int[] Slots { get; }
}
