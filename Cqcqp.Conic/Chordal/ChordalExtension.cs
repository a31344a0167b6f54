namespace Cqcqp.Conic.Chordal;

/// <summary>Extends a graph to a chordal one by greedy elimination, and reads the clique tree off the elimination.</summary>
internal static class ChordalExtension
{
    /// <summary>Counting a vertex's fill takes the square of its degree, so above this degree all pairs count as fill.</summary>
    private const int CountedDegree = 48;

    public static CliqueTree Build(int vertexCount, IEnumerable<(int First, int Second)> edges)
    {
        var neighbours = new List<int>[vertexCount];
        for (int vertex = 0; vertex < vertexCount; vertex++)
        {
            neighbours[vertex] = [];
        }

        var seen = new HashSet<long>();
        foreach ((int first, int second) in edges)
        {
            if (first != second && seen.Add(((long)Math.Min(first, second) * vertexCount) + Math.Max(first, second)))
            {
                neighbours[first].Add(second);
                neighbours[second].Add(first);
            }
        }

        return FromElimination(Eliminate(neighbours), neighbours);
    }

    /// <summary>The clique tree of an elimination order, given each vertex's later neighbours in the filled graph.</summary>
    public static CliqueTree FromElimination(int[] order, List<int>[] later)
    {
        int count = order.Length;
        int[] position = new int[count];
        for (int step = 0; step < count; step++)
        {
            position[order[step]] = step;
        }

        // A vertex continues a child's clique when that child's later neighbours are just the vertex and its own.
        int[] founder = new int[count];
        int[] parent = new int[count];
        int[] last = new int[count];
        Array.Fill(founder, -1);
        foreach (int vertex in order)
        {
            founder[vertex] = founder[vertex] < 0 ? vertex : founder[vertex];
            last[founder[vertex]] = vertex;
            int first = -1;
            foreach (int other in later[vertex])
            {
                first = first < 0 || position[other] < position[first] ? other : first;
            }

            parent[vertex] = first;
            if (first >= 0 && founder[first] < 0 && later[vertex].Count == later[first].Count + 1)
            {
                founder[first] = founder[vertex];
            }
        }

        int[] ends = Array.FindAll(order, vertex => last[founder[vertex]] == vertex);
        int[] number = new int[count];
        int[][] cliques = new int[ends.Length][];
        for (int clique = 0; clique < ends.Length; clique++)
        {
            int vertex = founder[ends[clique]];
            number[vertex] = clique;
            cliques[clique] = [vertex, .. later[vertex]];
            Array.Sort(cliques[clique]);
        }

        return new CliqueTree(count, cliques, Array.ConvertAll(ends, end => parent[end] < 0 ? -1 : number[founder[parent[end]]]));
    }

    /// <summary>Eliminates by least fill, then least degree, and leaves each vertex with its later neighbours.</summary>
    private static int[] Eliminate(List<int>[] neighbours)
    {
        int count = neighbours.Length;
        int[] order = new int[count];
        long[] keys = new long[count];
        long[] marks = new long[count];
        long stamp = 0;
        var queue = new PriorityQueue<int, (long Key, int Vertex)>();

        void Mark(List<int> vertices)
        {
            stamp++;
            foreach (int vertex in vertices)
            {
                marks[vertex] = stamp;
            }
        }

        void Rate(int vertex)
        {
            long degree = neighbours[vertex].Count;
            long missing = degree * (degree - 1);
            if (degree is > 1 and <= CountedDegree)
            {
                Mark(neighbours[vertex]);
                foreach (int other in neighbours[vertex])
                {
                    foreach (int third in neighbours[other])
                    {
                        missing -= marks[third] == stamp ? 1 : 0;
                    }
                }
            }

            keys[vertex] = (missing << 16) + degree;
            queue.Enqueue(vertex, (keys[vertex], vertex));
        }

        for (int vertex = 0; vertex < count; vertex++)
        {
            Rate(vertex);
        }

        int step = 0;
        while (queue.TryDequeue(out int pivot, out (long Key, int Vertex) priority))
        {
            if (keys[pivot] != priority.Key)
            {
                continue;
            }

            keys[pivot] = -1;
            order[step++] = pivot;
            List<int> clique = neighbours[pivot];
            if (clique.Count == count - step && clique.Count > CountedDegree)
            {
                // The least degree is full, so what is left is one clique.
                for (int place = 0; place < clique.Count; place++)
                {
                    order[step++] = clique[place];
                    neighbours[clique[place]] = clique[(place + 1)..];
                }

                break;
            }

            foreach (int vertex in clique)
            {
                neighbours[vertex].Remove(pivot);
                Mark(neighbours[vertex]);
                foreach (int other in clique)
                {
                    if (other != vertex && marks[other] != stamp)
                    {
                        neighbours[vertex].Add(other);
                    }
                }
            }

            clique.ForEach(Rate);
        }

        return order;
    }
}
