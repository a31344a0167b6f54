namespace Cqcqp.Conic.Chordal;

/// <summary>An edge of a graph, with how strongly it ties its two vertices.</summary>
internal readonly record struct WeightedEdge(int First, int Second, double Weight);

/// <summary>
/// Replaces the large cliques of a tree by overlapping small blocks, as an incomplete factorisation would. A pivot keeps its
/// strongest neighbours in one block. Each weak edge is led round through a stronger neighbour, and a block on those three
/// vertices keeps the cycles through it closed. So blocks of rank one still make a matrix of rank one.
/// </summary>
internal sealed class ThinCover
{
    // Keeps products and quotients of weights finite.
    private const double LeastWeight = 1e-30;

    // Keeps the work on a dense graph in proportion to its edges.
    private const int MostPartners = 32;

    private readonly Dictionary<int, double>[] _weights;
    private readonly List<int[]> _blocks = [];
    private readonly int _largestOrder;

    private ThinCover(int vertexCount, IEnumerable<WeightedEdge> edges, int largestOrder)
    {
        _largestOrder = largestOrder;
        _weights = [.. Enumerable.Range(0, vertexCount).Select(_ => new Dictionary<int, double>())];
        foreach (var (first, second, weight) in edges)
        {
            Join(first, second, Math.Clamp(weight, LeastWeight, 1 / LeastWeight));
        }
    }

    /// <summary>
    /// Ascending blocks that hold every vertex and edge, each within a clique of the tree. Taken from the last, each block meets
    /// the earlier ones of its connected part.
    /// </summary>
    /// <param name="tree">Holds every edge.</param>
    /// <param name="edges">Their weights are not negative.</param>
    /// <param name="largestOrder">At least 2, which leaves the cycles open.</param>
    public static int[][] Of(CliqueTree tree, IEnumerable<WeightedEdge> edges, int largestOrder)
    {
        if (Array.TrueForAll(tree.Cliques, clique => clique.Length <= largestOrder))
        {
            return tree.Cliques;
        }

        var cover = new ThinCover(tree.VertexCount, edges, largestOrder);
        for (int clique = 0; clique < tree.Cliques.Length; clique++)
        {
            var pivots = tree.Cliques[clique].Except(tree.Separator(clique)).ToList();
            while (pivots.Count > 0)
            {
                int pivot = pivots.MinBy(vertex => cover._weights[vertex].Count);
                pivots.Remove(pivot);
                cover.Eliminate(pivot);
            }

            if (tree.Cliques[clique].Length <= largestOrder)
            {
                cover._blocks.Add(tree.Cliques[clique]);
            }
        }

        return [.. cover._blocks];
    }

    /// <summary>The ascending blocks that lie in no other, in their order. Of equal ones, the first stays.</summary>
    public static int[][] Maximal(int vertexCount, int[][] blocks)
    {
        var keptWith = new List<int[]>?[vertexCount];
        bool[] isKept = new bool[blocks.Length];
        foreach (int index in Enumerable.Range(0, blocks.Length).OrderByDescending(index => blocks[index].Length))
        {
            int[] block = blocks[index];
            bool Holds(int[] other) => Array.TrueForAll(block, vertex => Array.BinarySearch(other, vertex) >= 0);
            isKept[index] =
                block.Length > 0 && keptWith[block.MinBy(vertex => keptWith[vertex]?.Count ?? 0)]?.Exists(Holds) != true;
            foreach (int vertex in isKept[index] ? block : [])
            {
                (keptWith[vertex] ??= []).Add(block);
            }
        }

        return [.. blocks.Where((_, index) => isKept[index])];
    }

    private void Eliminate(int pivot)
    {
        var weights = _weights[pivot];
        List<int> neighbours = [.. weights.Keys.OrderByDescending(vertex => weights[vertex]).ThenBy(vertex => vertex)];
        double total = weights.Values.Sum();
        while (neighbours.Count >= _largestOrder)
        {
            int weak = neighbours[^1];
            neighbours.RemoveAt(neighbours.Count - 1);
            double Tie(int other) => _weights[weak].GetValueOrDefault(other) + (weights[weak] * weights[other] / total);
            int partner = neighbours.Take(MostPartners).MaxBy(other => 1 / ((1 / weights[other]) + (1 / Tie(other))));
            int[] block = _largestOrder > 2 ? [pivot, weak, partner] : [pivot, weak];
            _blocks.Add([.. block.Order()]);
            if (_largestOrder > 2)
            {
                Join(weak, partner, weights[weak]);
            }

            _weights[weak].Remove(pivot);
        }

        _blocks.Add([.. neighbours.Append(pivot).Order()]);
        for (int i = 0; i < neighbours.Count; i++)
        {
            _weights[neighbours[i]].Remove(pivot);
            for (int j = 0; j < i; j++)
            {
                Join(
                    neighbours[i], neighbours[j], Math.Max(LeastWeight, weights[neighbours[i]] * weights[neighbours[j]] / total));
            }
        }
    }

    private void Join(int first, int second, double weight) =>
        _weights[first][second] = _weights[second][first] = _weights[first].GetValueOrDefault(second) + weight;
}
