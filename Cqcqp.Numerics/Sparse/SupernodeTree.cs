namespace Cqcqp.Numerics.Sparse;

/// <summary>
/// Symbolic elimination: the maximal supernodes of the factor, which are also the maximal cliques of the chordal extension,
/// and their tree. Vertices are elimination positions. Children are numbered before their parents.
/// </summary>
internal sealed class SupernodeTree
{
    private const int None = -1;
    private readonly Supernode[] _supernodes;
    private readonly int[] _owner;
    private int[] _vertices;
    private int _vertexCount;

    public SupernodeTree(int n, ReadOnlySpan<int> columnStarts, ReadOnlySpan<int> rows, ReadOnlySpan<int> permutation)
        : this(new OrderedPattern(n, columnStarts, rows, permutation))
    {
    }

    public SupernodeTree(OrderedPattern pattern)
    {
        int n = pattern.Order;
        _owner = new int[n];
        _vertices = new int[(4 * n) + 16];
        _supernodes = Renumber(Eliminate(pattern));
    }

    public int Count => _supernodes.Length;

    /// <summary>The supernode that eliminates a vertex.</summary>
    public int Owner(int vertex) => _owner[vertex];

    /// <summary>The parent, or -1 for a root.</summary>
    public int Parent(int s) => SeparatorSize(s) == 0 ? None : _owner[Separator(s)[0]];

    /// <summary>The vertices, ascending: those that the supernode eliminates, then its separator.</summary>
    public ReadOnlySpan<int> Clique(int s) => _vertices.AsSpan(_supernodes[s].Start, _supernodes[s].Length);

    /// <summary>The vertices shared with the parent.</summary>
    public ReadOnlySpan<int> Separator(int s) => Rest(_supernodes[s]);

    public int SeparatorSize(int s) => _supernodes[s].Length - _supernodes[s].Pivots;

    public int PivotCount(int s) => _supernodes[s].Pivots;

    private ReadOnlySpan<int> Rest(in Supernode node) => _vertices.AsSpan(node.Start + node.Pivots, node.Length - node.Pivots);

    // A column's structure is the union of its own entries and of the supernodes that wait for it. If the largest of those
    // already covers the union, the column joins it.
    private Span<Supernode> Eliminate(OrderedPattern pattern)
    {
        int n = pattern.Order;
        var found = new Supernode[n];
        int[] waiting = new int[n];
        int[] mark = new int[n];
        int[] fresh = new int[n + 1];
        Array.Fill(waiting, None);
        int stamp = 0;
        int count = 0;
        for (int j = 0; j < n; j++)
        {
            int host = waiting[j];
            for (int c = host; c != None; c = found[c].NextWaiting)
            {
                host = Rest(found[c]).Length > Rest(found[host]).Length ? c : host;
            }

            // The marks still hold if the previous column ended up in the same supernode.
            ReadOnlySpan<int> inherited = host == None ? [] : Rest(found[host]);
            if (host == None || host != _owner[j - 1])
            {
                Collect(inherited, mark, ++stamp, fresh, 0);
            }

            int size = Collect([j], mark, stamp, fresh, 0);
            size = Collect(pattern.Column(j), mark, stamp, fresh, size);
            for (int c = waiting[j]; c != None; c = found[c].NextWaiting)
            {
                size = c == host ? size : Collect(Rest(found[c]), mark, stamp, fresh, size);
            }

            if (size > 0)
            {
                host = count++;
                found[host] = Store(inherited, fresh.AsSpan(0, size));
            }

            ref Supernode node = ref found[host];
            _owner[j] = host;
            node.Pivots++;
            if (node.Pivots < node.Length)
            {
                ref int head = ref waiting[Rest(node)[0]];
                node.NextWaiting = head;
                head = host;
            }
        }

        return found.AsSpan(0, count);
    }

    private static int Collect(ReadOnlySpan<int> candidates, int[] mark, int stamp, int[] set, int size)
    {
        foreach (int i in candidates)
        {
            set[size] = i;
            size += mark[i] != stamp ? 1 : 0;
            mark[i] = stamp;
        }

        return size;
    }

    private Supernode Store(ReadOnlySpan<int> sorted, Span<int> added)
    {
        var node = new Supernode { Start = _vertexCount, Length = sorted.Length + added.Length };
        if (_vertices.Length - _vertexCount < node.Length)
        {
            Array.Resize(ref _vertices, 2 * _vertices.Length);
        }

        added.Sort();
        int a = 0;
        int b = 0;
        foreach (ref int vertex in _vertices.AsSpan(_vertexCount, node.Length))
        {
            vertex = b == added.Length || (a < sorted.Length && sorted[a] < added[b]) ? sorted[a++] : added[b++];
        }

        _vertexCount += node.Length;
        return node;
    }

    // Numbering by last pivot puts children before parents.
    private Supernode[] Renumber(Span<Supernode> found)
    {
        var result = new Supernode[found.Length];
        int count = 0;
        for (int j = 0; j < _owner.Length; j++)
        {
            Supernode node = found[_owner[j]];
            if (_vertices[node.Start + node.Pivots - 1] == j)
            {
                foreach (int pivot in _vertices.AsSpan(node.Start, node.Pivots))
                {
                    _owner[pivot] = count;
                }

                result[count++] = node;
            }
        }

        return result;
    }

    private struct Supernode
    {
        public int Start;
        public int Length;
        public int Pivots;
        public int NextWaiting;
    }
}
