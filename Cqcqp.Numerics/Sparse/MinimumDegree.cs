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
    private readonly int[] adjacency;
    private readonly Node[] nodes;
    private readonly int[] weight;
    private readonly int[] mark;
    private readonly int[] degreeHead;
    private readonly int[] hashHead;
    private readonly int[] order;
    private int[] members;
    private int memberCount;
    private int stamp;
    private int ordered;
    private int remaining;
    private int lowestDegree;

    private MinimumDegree(int n, ReadOnlySpan<int> columnStarts, ReadOnlySpan<int> rows, ReadOnlySpan<int> weights)
    {
        nodes = new Node[n];
        weight = new int[n];
        mark = new int[n];
        order = new int[n];
        members = new int[(4 * n) + 16];
        hashHead = new int[System.Numerics.BitOperations.RoundUpToPowerOf2((uint)n)];
        Array.Fill(hashHead, None);
        for (int i = 0; i < n; i++)
        {
            weight[i] = weights.IsEmpty ? 1 : weights[i];
            remaining += weight[i];
            nodes[i].NextMerged = None;
            nodes[i].LastMerged = i;
        }

        degreeHead = new int[remaining + 1];
        Array.Fill(degreeHead, None);
        foreach ((int j, int first) in Twins.Find(n, columnStarts, rows).Index())
        {
            if (first != j)
            {
                Merge(first, j);
            }
        }

        (int[] starts, adjacency) = AdjacencyLists.Build(columnStarts, rows, weight);
        for (int i = 0; i < n; i++)
        {
            nodes[i].Start = starts[i];
            nodes[i].Length = starts[i + 1] - starts[i];
        }

        DeferDenseRows();
        for (int i = 0; i < n; i++)
        {
            if (weight[i] > 0)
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
        while (graph.remaining > 0)
        {
            token.ThrowIfCancellationRequested();
            graph.EliminateNext();
        }

        return graph.order;
    }

    // A dense row would be scanned at nearly every step, so it leaves the graph and comes last.
    private void DeferDenseRows()
    {
        int n = nodes.Length;
        double limit = 10 * Math.Max(Math.Sqrt(n), adjacency.Length / (weight.Length - weight.Count(0) + 1.0));
        int last = n;
        for (int i = n - 1; i >= 0; i--)
        {
            if (nodes[i].Length > limit)
            {
                for (int member = i; member != None; member = nodes[member].NextMerged)
                {
                    order[--last] = member;
                }

                remaining -= weight[i];
                weight[i] = 0;
            }
        }
    }

    private int RemoveDuplicates(int i)
    {
        Span<int> list = ListOf(i);
        int seen = mark[i] = ++stamp;
        int length = 0;
        int degree = 0;
        foreach (int j in list)
        {
            if (mark[j] != seen)
            {
                mark[j] = seen;
                list[length++] = j;
                degree += weight[j];
            }
        }

        nodes[i].Length = length;
        return degree;
    }

    private void EliminateNext()
    {
        while (degreeHead[lowestDegree] == None)
        {
            lowestDegree++;
        }

        if (stamp > int.MaxValue - nodes.Length - 2)
        {
            Array.Clear(mark);
            stamp = 0;
        }

        int pivot = degreeHead[lowestDegree];
        Dequeue(pivot);
        Emit(pivot);
        int start = memberCount;
        Span<int> clique = GatherClique(pivot);
        MeasureElements(clique);
        foreach (int i in clique)
        {
            UpdateList(i, pivot);
        }

        int cliqueWeight = 0;
        foreach (int i in clique)
        {
            cliqueWeight += weight[i];
        }

        MergeTwins(clique);
        int length = 0;
        foreach (int i in clique)
        {
            if (weight[i] > 0)
            {
                clique[length++] = i;
                Enqueue(i, Math.Min(nodes[i].Degree + cliqueWeight, remaining) - weight[i]);
            }
        }

        nodes[pivot].Start = start;
        nodes[pivot].Length = length;
        nodes[pivot].Degree = cliqueWeight;
        memberCount = start + length;
    }

    private void Emit(int variable)
    {
        remaining -= weight[variable];
        weight[variable] = 0;
        for (int i = variable; i != None; i = nodes[i].NextMerged)
        {
            order[ordered++] = i;
        }
    }

    // The pivot's neighbours form the new element, which absorbs the pivot's old ones.
    private Span<int> GatherClique(int pivot)
    {
        if (members.Length - memberCount < nodes.Length)
        {
            Array.Resize(ref members, 2 * members.Length);
        }

        int start = memberCount;
        stamp++;
        Span<int> list = ListOf(pivot);
        foreach (int e in list[..nodes[pivot].ElementCount])
        {
            Gather(members.AsSpan(nodes[e].Start, nodes[e].Length));
            nodes[e].Degree = Absorbed;
        }

        Gather(list[nodes[pivot].ElementCount..]);
        return members.AsSpan(start, memberCount - start);
    }

    private void Gather(ReadOnlySpan<int> variables)
    {
        foreach (int i in variables)
        {
            if (weight[i] > 0 && mark[i] != stamp)
            {
                mark[i] = stamp;
                members[memberCount++] = i;
                Dequeue(i);
            }
        }
    }

    // Finds the weight that each element touching the clique has outside it.
    private void MeasureElements(ReadOnlySpan<int> clique)
    {
        foreach (int i in clique)
        {
            int own = weight[i];
            foreach (int e in adjacency.AsSpan(nodes[i].Start, nodes[i].ElementCount))
            {
                ref Node element = ref nodes[e];
                element.Outside = (mark[e] == stamp ? element.Outside : element.Degree) - own;
                mark[e] = stamp;
            }
        }
    }

    // Drops what the new element covers, and bounds the variable's degree outside that element.
    private void UpdateList(int i, int pivot)
    {
        ref Node node = ref nodes[i];
        Span<int> list = ListOf(i);
        int length = 0;
        int degree = 0;
        int hash = 0;
        foreach (int e in list[..node.ElementCount])
        {
            int outside = nodes[e].Outside;
            if (outside > 0)
            {
                list[length++] = e;
                degree += outside;
                hash += e;
            }
        }

        int elements = length;
        int[] weights = weight;
        int[] marks = mark;
        int inClique = stamp;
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
        ref int head = ref hashHead[hash & (hashHead.Length - 1)];
        node.Next = head;
        head = i;
    }

    private void MergeTwins(ReadOnlySpan<int> clique)
    {
        foreach (int variable in clique)
        {
            ref int head = ref hashHead[nodes[variable].Hash & (hashHead.Length - 1)];
            for (int i = head; i != None; i = nodes[i].Next)
            {
                if (weight[i] > 0)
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
        for (int j = nodes[i].Next; j != None; j = nodes[j].Next)
        {
            if (weight[j] == 0 || nodes[j].Hash != nodes[i].Hash || nodes[j].Length != nodes[i].Length)
            {
                continue;
            }

            if (!marked)
            {
                marked = true;
                stamp++;
                foreach (int neighbour in ListOf(i))
                {
                    mark[neighbour] = stamp;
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
        weight[i] += weight[j];
        weight[j] = 0;
        nodes[nodes[i].LastMerged].NextMerged = j;
        nodes[i].LastMerged = nodes[j].LastMerged;
    }

    private bool AllMarked(ReadOnlySpan<int> list)
    {
        foreach (int neighbour in list)
        {
            if (mark[neighbour] != stamp)
            {
                return false;
            }
        }

        return true;
    }

    private Span<int> ListOf(int variable) => adjacency.AsSpan(nodes[variable].Start, nodes[variable].Length);

    private void Enqueue(int i, int degree)
    {
        ref Node node = ref nodes[i];
        node.Degree = degree;
        node.Previous = None;
        node.Next = degreeHead[degree];
        if (node.Next != None)
        {
            nodes[node.Next].Previous = i;
        }

        degreeHead[degree] = i;
        lowestDegree = Math.Min(lowestDegree, degree);
    }

    private void Dequeue(int i)
    {
        ref Node node = ref nodes[i];
        if (node.Next != None)
        {
            nodes[node.Next].Previous = node.Previous;
        }

        ref int link = ref node.Previous == None ? ref degreeHead[node.Degree] : ref nodes[node.Previous].Next;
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
