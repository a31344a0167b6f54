namespace Cqcqp.Core.Real;

/// <summary>The products x[i]·x[j] that have an entry in the lifted matrix, numbered from zero.</summary>
internal sealed class ProductPattern
{
    private const int LargestTable = 512;

    private readonly long[] _keys;
    private readonly int[]? _table;
    private readonly int _variableCount;

    /// <param name="variableCount">The number of variables.</param>
    /// <param name="keys">The <see cref="Key"/> of each product.</param>
    public ProductPattern(int variableCount, HashSet<long> keys)
    {
        _variableCount = variableCount;
        _keys = [.. keys];
        Array.Sort(_keys);
        _table = variableCount <= LargestTable ? new int[variableCount * variableCount] : null;
        var neighbours = new List<int>?[variableCount];
        for (int product = 0; product < _keys.Length; product++)
        {
            var (first, second) = this[product];
            (neighbours[first] ??= []).Add(second);
            if (first != second)
            {
                (neighbours[second] ??= []).Add(first);
            }

            if (_table is not null)
            {
                _table[(first * variableCount) + second] = _table[(second * variableCount) + first] = product + 1;
            }
        }

        Neighbours = Array.ConvertAll(neighbours, list => list?.ToArray() ?? []);
    }

    public int Count => _keys.Length;

    /// <summary>For each variable, those that it has a product with, itself included if it has a square.</summary>
    public int[][] Neighbours { get; }

    /// <summary>The variables of a product, with First ≤ Second.</summary>
    public (int First, int Second) this[int product] =>
        ((int)(_keys[product] / _variableCount), (int)(_keys[product] % _variableCount));

    public static long Key(int variableCount, int first, int second) =>
        ((long)Math.Min(first, second) * variableCount) + Math.Max(first, second);

    /// <summary>The number of a product, or a negative number if it has no entry.</summary>
    public int Find(int first, int second) => _table is not null
        ? _table[(first * _variableCount) + second] - 1
        : Array.BinarySearch(_keys, Key(_variableCount, first, second));
}
