namespace Cqcqp.Numerics.Sparse;

/// <summary>
/// A symmetric pattern renumbered by elimination position, with each entry in the column that is eliminated first.
/// </summary>
internal sealed class OrderedPattern
{
    public OrderedPattern(int n, ReadOnlySpan<int> columnStarts, ReadOnlySpan<int> rows, ReadOnlySpan<int> permutation)
    {
        int[] position = Invert(n, permutation);
        int[] starts = new int[n + 2];
        for (int j = 0; j < n; j++)
        {
            int column = position[j];
            foreach (int i in rows[columnStarts[j]..columnStarts[j + 1]])
            {
                starts[Least(column, position[i]) + 2]++;
            }
        }

        for (int j = 0; j < n; j++)
        {
            starts[j + 2] += starts[j + 1];
        }

        int[] ordered = GC.AllocateUninitializedArray<int>(columnStarts[n]);
        int[] sources = GC.AllocateUninitializedArray<int>(columnStarts[n]);
        for (int j = 0; j < n; j++)
        {
            int column = position[j];
            for (int entry = columnStarts[j]; entry < columnStarts[j + 1]; entry++)
            {
                int row = position[rows[entry]];
                int first = Least(column, row);
                int target = starts[first + 1]++;
                ordered[target] = column + row - first;
                sources[target] = entry;
            }
        }

        Order = n;
        Starts = starts;
        Rows = ordered;
        Sources = sources;
    }

    public int Order { get; }

    public int[] Starts { get; }

    public int[] Rows { get; }

    /// <summary>Where each entry stands in the caller's arrays.</summary>
    public int[] Sources { get; }

    public Span<int> Column(int j) => Rows.AsSpan(Starts[j], Starts[j + 1] - Starts[j]);

    // Math.Min would branch inside a loop, and unpredictably here.
    private static int Least(int a, int b) => a + ((b - a) & ((b - a) >> 31));

    private static int[] Invert(int n, ReadOnlySpan<int> permutation)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(permutation.Length, n);
        int[] position = new int[n];
        Array.Fill(position, -1);
        for (int k = 0; k < n; k++)
        {
            position[permutation[k]] = k;
        }

        return position.Contains(-1) ? throw new ArgumentException("An index occurs twice.", nameof(permutation)) : position;
    }
}
