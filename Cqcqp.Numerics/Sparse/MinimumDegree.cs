namespace Cqcqp.Numerics.Sparse;

/// <summary>
/// Approximate minimum degree ordering (Amestoy, Davis and Duff). Eliminated vertices become elements of a quotient graph,
/// which stand for the cliques that elimination creates; vertices with equal neighbourhoods merge into supervariables.
/// </summary>
internal sealed class MinimumDegree
{
    private const int None = -1;
    private const int Absorbed = -1;

    // A variable's list holds its elements, then its variables, and never grows. An element's list lies in members.
    private readonly int[] _adjacency;
    private readonly Node[] _nodes;
    private readonly int[] _weight;
    private readonly int[] _mark;
    private readonly int[] _degreeHead;
    private readonly int[] _hashHead;
    private readonly int[] _order;
    private int[] _members;
    private int _memberCount;
    private int _stamp;
    private int _ordered;
    private int _remaining;
    private int _lowestDegree;

    private MinimumDegree(int n, ReadOnlySpan<int> columnStarts, ReadOnlySpan<int> rows, ReadOnlySpan<int> weights)
    {
        _nodes = new Node[n];
        _weight = new int[n];
        _mark = new int[n];
        _order = new int[n];
        _members = new int[(4 * n) + 16];
        _hashHead = new int[System.Numerics.BitOperations.RoundUpToPowerOf2((uint)n)];
        Array.Fill(_hashHead, None);
        for (int i = 0; i < n; i++)
        {
            _weight[i] = weights.IsEmpty ? 1 : weights[i];
            _remaining += _weight[i];
            _nodes[i].NextMerged = None;
            _nodes[i].LastMerged = i;
        }

        _degreeHead = new int[_remaining + 1];
        Array.Fill(_degreeHead, None);
        foreach ((int j, int first) in Twins.Find(n, columnStarts, rows).Index())
        {
            if (first != j)
            {
                Merge(first, j);
            }
        }

        (int[] starts, _adjacency) = AdjacencyLists.Build(columnStarts, rows, _weight);
        for (int i = 0; i < n; i++)
        {
            _nodes[i].Start = starts[i];
            _nodes[i].Length = starts[i + 1] - starts[i];
        }

        DeferDenseRows();
        for (int i = 0; i < n; i++)
        {
            if (_weight[i] > 0)
            {
                Enqueue(i, RemoveDuplicates(i));
            }
        }
    }

    /// <summary>
    /// Returns the vertices in elimination order. The pattern, in compressed columns, may hold entries of either triangle, in
    /// any order and more than once. A weight says how many unknowns a vertex stands for (default 1).
    /// </summary>
    public static int[] Order(
        int n, ReadOnlySpan<int> columnStarts, ReadOnlySpan<int> rows, ReadOnlySpan<int> weights = default,
        CancellationToken token = default)
    {
        var graph = new MinimumDegree(n, columnStarts, rows, weights);
        while (graph._remaining > 0)
        {
            token.ThrowIfCancellationRequested();
            graph.EliminateNext();
        }

        return graph._order;
    }

    // A dense row would be scanned at nearly every step, so it leaves the graph and comes last.
    private void DeferDenseRows()
    {
        int n = _nodes.Length;
        double limit = 10 * Math.Max(Math.Sqrt(n), _adjacency.Length / (_weight.Length - _weight.Count(0) + 1.0));
        int last = n;
        for (int i = n - 1; i >= 0; i--)
        {
            if (_nodes[i].Length > limit)
            {
                for (int member = i; member != None; member = _nodes[member].NextMerged)
                {
                    _order[--last] = member;
                }

                _remaining -= _weight[i];
                _weight[i] = 0;
            }
        }
    }

    private int RemoveDuplicates(int i)
    {
        Span<int> list = ListOf(i);
        int seen = _mark[i] = ++_stamp;
        int length = 0;
        int degree = 0;
        foreach (int j in list)
        {
            if (_mark[j] != seen)
            {
                _mark[j] = seen;
                list[length++] = j;
                degree += _weight[j];
            }
        }

        _nodes[i].Length = length;
        return degree;
    }

    private void EliminateNext()
    {
        while (_degreeHead[_lowestDegree] == None)
        {
            _lowestDegree++;
        }

        if (_stamp > int.MaxValue - _nodes.Length - 2)
        {
            Array.Clear(_mark);
            _stamp = 0;
        }

        int pivot = _degreeHead[_lowestDegree];
        Dequeue(pivot);
        Emit(pivot);
        int start = _memberCount;
        Span<int> clique = GatherClique(pivot);
        MeasureElements(clique);
        foreach (int i in clique)
        {
            UpdateList(i, pivot);
        }

        int cliqueWeight = 0;
        foreach (int i in clique)
        {
            cliqueWeight += _weight[i];
        }

        MergeTwins(clique);
        int length = 0;
        foreach (int i in clique)
        {
            if (_weight[i] > 0)
            {
                clique[length++] = i;
                Enqueue(i, Math.Min(_nodes[i].Degree + cliqueWeight, _remaining) - _weight[i]);
            }
        }

        _nodes[pivot].Start = start;
        _nodes[pivot].Length = length;
        _nodes[pivot].Degree = cliqueWeight;
        _memberCount = start + length;
    }

    private void Emit(int variable)
    {
        _remaining -= _weight[variable];
        _weight[variable] = 0;
        for (int i = variable; i != None; i = _nodes[i].NextMerged)
        {
            _order[_ordered++] = i;
        }
    }

    // The pivot's neighbours form the new element, which absorbs the pivot's old ones.
    private Span<int> GatherClique(int pivot)
    {
        if (_members.Length - _memberCount < _nodes.Length)
        {
            Array.Resize(ref _members, 2 * _members.Length);
        }

        int start = _memberCount;
        _stamp++;
        Span<int> list = ListOf(pivot);
        foreach (int e in list[.._nodes[pivot].ElementCount])
        {
            Gather(_members.AsSpan(_nodes[e].Start, _nodes[e].Length));
            _nodes[e].Degree = Absorbed;
        }

        Gather(list[_nodes[pivot].ElementCount..]);
        return _members.AsSpan(start, _memberCount - start);
    }

    private void Gather(ReadOnlySpan<int> variables)
    {
        foreach (int i in variables)
        {
            if (_weight[i] > 0 && _mark[i] != _stamp)
            {
                _mark[i] = _stamp;
                _members[_memberCount++] = i;
                Dequeue(i);
            }
        }
    }

    // Finds the weight that each element touching the clique has outside it.
    private void MeasureElements(ReadOnlySpan<int> clique)
    {
        foreach (int i in clique)
        {
            int own = _weight[i];
            foreach (int e in _adjacency.AsSpan(_nodes[i].Start, _nodes[i].ElementCount))
            {
                ref Node element = ref _nodes[e];
                element.Outside = (_mark[e] == _stamp ? element.Outside : element.Degree) - own;
                _mark[e] = _stamp;
            }
        }
    }

    // Drops what the new element covers, and bounds the variable's degree outside that element.
    private void UpdateList(int i, int pivot)
    {
        ref Node node = ref _nodes[i];
        Span<int> list = ListOf(i);
        int length = 0;
        int degree = 0;
        int hash = 0;
        foreach (int e in list[..node.ElementCount])
        {
            int outside = _nodes[e].Outside;
            if (outside > 0)
            {
                list[length++] = e;
                degree += outside;
                hash += e;
            }
        }

        int elements = length;
        int[] weights = _weight;
        int[] marks = _mark;
        int inClique = _stamp;
        foreach (int j in list[node.ElementCount..])
        {
            // Without a branch, which could not be predicted.
            int stays = (marks[j] != inClique ? 1 : 0) & (weights[j] > 0 ? 1 : 0);
            list[length] = j;
            length += stays;
            degree += weights[j] & -stays;
            hash += j & -stays;
        }

        if (length == 0)
        {
            // Nothing lies outside the clique, so the variable can follow the pivot without fill.
            Emit(i);
            return;
        }

        // The list has lost the pivot or one of its elements, which leaves room.
        list[length] = list[elements];
        list[elements] = pivot;
        node.ElementCount = elements + 1;
        node.Length = length + 1;
        node.Degree = Math.Min(node.Degree, degree);
        node.Hash = hash;
        ref int head = ref _hashHead[hash & (_hashHead.Length - 1)];
        node.Next = head;
        head = i;
    }

    private void MergeTwins(ReadOnlySpan<int> clique)
    {
        foreach (int variable in clique)
        {
            ref int head = ref _hashHead[_nodes[variable].Hash & (_hashHead.Length - 1)];
            for (int i = head; i != None; i = _nodes[i].Next)
            {
                if (_weight[i] > 0)
                {
                    MergeTwinsInto(i);
                }
            }

            head = None;
        }
    }

    private void MergeTwinsInto(int i)
    {
        bool marked = false;
        for (int j = _nodes[i].Next; j != None; j = _nodes[j].Next)
        {
            if (_weight[j] == 0 || _nodes[j].Hash != _nodes[i].Hash || _nodes[j].Length != _nodes[i].Length)
            {
                continue;
            }

            if (!marked)
            {
                marked = true;
                _stamp++;
                foreach (int neighbour in ListOf(i))
                {
                    _mark[neighbour] = _stamp;
                }
            }

            if (AllMarked(ListOf(j)))
            {
                Merge(i, j);
            }
        }
    }

    private void Merge(int i, int j)
    {
        _weight[i] += _weight[j];
        _weight[j] = 0;
        _nodes[_nodes[i].LastMerged].NextMerged = j;
        _nodes[i].LastMerged = _nodes[j].LastMerged;
    }

    private bool AllMarked(ReadOnlySpan<int> list)
    {
        foreach (int neighbour in list)
        {
            if (_mark[neighbour] != _stamp)
            {
                return false;
            }
        }

        return true;
    }

    private Span<int> ListOf(int variable) => _adjacency.AsSpan(_nodes[variable].Start, _nodes[variable].Length);

    private void Enqueue(int i, int degree)
    {
        ref Node node = ref _nodes[i];
        node.Degree = degree;
        node.Previous = None;
        node.Next = _degreeHead[degree];
        if (node.Next != None)
        {
            _nodes[node.Next].Previous = i;
        }

        _degreeHead[degree] = i;
        _lowestDegree = Math.Min(_lowestDegree, degree);
    }

    private void Dequeue(int i)
    {
        ref Node node = ref _nodes[i];
        if (node.Next != None)
        {
            _nodes[node.Next].Previous = node.Previous;
        }

        ref int link = ref node.Previous == None ? ref _degreeHead[node.Degree] : ref _nodes[node.Previous].Next;
        link = node.Next;
    }

    private struct Node
    {
        public int Start;
        public int Length;
        public int ElementCount;

        // A variable's approximate degree, or the weight of an element's members.
        public int Degree;
        public int Outside;
        public int Hash;

        // Links of the degree list; Next also chains a hash bucket while the variable is out of that list.
        public int Next;
        public int Previous;
        public int NextMerged;
        public int LastMerged;
    }
}
