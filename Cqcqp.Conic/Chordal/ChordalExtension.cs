using System.Runtime.InteropServices;
using Cqcqp.Numerics.Sparse;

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

        int[] starts = new int[vertexCount + 1];
        List<int> rows = [];
        for (int vertex = 0; vertex < vertexCount; vertex++)
        {
            rows.AddRange(neighbours[vertex]);
            starts[vertex + 1] = rows.Count;
        }

        return FromOrder(starts, CollectionsMarshal.AsSpan(rows), Eliminate(neighbours));
    }

    /// <summary>The clique tree that an elimination order gives a graph in compressed columns.</summary>
    public static CliqueTree FromOrder(ReadOnlySpan<int> columnStarts, ReadOnlySpan<int> rows, int[] order)
    {
        var tree = new SupernodeTree(order.Length, columnStarts, rows, order);
        int[][] cliques = new int[tree.Count][];
        int[] parents = new int[tree.Count];
        for (int clique = 0; clique < tree.Count; clique++)
        {
            int[] vertices = cliques[clique] = tree.Clique(clique).ToArray();
            for (int i = 0; i < vertices.Length; i++)
            {
                vertices[i] = order[vertices[i]];
            }

            Array.Sort(vertices);
            parents[clique] = tree.Parent(clique);
        }

        return new CliqueTree(order.Length, cliques, parents);
    }

    /// <summary>
    /// Eliminates by least fill, then least degree. On power networks that gives smaller cliques than degree alone.
    /// </summary>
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
                clique.CopyTo(order, step);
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
