namespace Cqcqp.Conic.Chordal;

/// <summary>What the cost of a clique depends on.</summary>
/// <param name="Order">The number of its vertices.</param>
/// <param name="Separator">How many of those it shares with its parent.</param>
/// <param name="ChildPairs">The number of vertex pairs, loops included, in its children's separators together.</param>
internal readonly record struct CliqueSize(int Order, int Separator, long ChildPairs);

/// <summary>
/// The maximal cliques of a chordal graph, as a forest in which the cliques that hold a vertex are connected.
/// Every vertex is in a clique, each clique is ascending, and a clique comes before its parent.
/// </summary>
/// <param name="VertexCount">The number of vertices.</param>
/// <param name="Cliques">The vertices of each clique.</param>
/// <param name="Parents">The parent of each clique, or -1 for the root of a connected part.</param>
internal sealed record CliqueTree(int VertexCount, int[][] Cliques, int[] Parents)
{
    /// <summary>The cliques of a chordal extension of the graph with little fill. Loops and repeated edges are ignored.</summary>
    public static CliqueTree Build(int vertexCount, IEnumerable<(int First, int Second)> edges) =>
        ChordalExtension.Build(vertexCount, edges);

    /// <summary>The vertices in an order in which eliminating them joins none that share no clique.</summary>
    public IEnumerable<int> EliminationOrder() => Cliques.SelectMany(
        (clique, index) => Parents[index] < 0 ? clique : Select(clique, Cliques[Parents[index]], inside: false));

    /// <summary>
    /// Merges cliques into their parents, up to an order, where that makes an iteration cheaper when they share their entries.
    /// </summary>
    public CliqueTree MergeForSharedEntries(bool hermitian, int largestOrder = int.MaxValue)
    {
        // A block of d entries costs about d² to assemble and pass on, and a fixed overhead. Eliminating the entries that are
        // not in the separator costs a difference of cubes, at the much higher speed of the dense kernels.
        double Entries(int order) => hermitian ? (double)order * order : order * (order + 1.0) / 2;
        return Merge(size => size.Order > largestOrder
            ? double.PositiveInfinity
            : 40 + Math.Pow(Entries(size.Order), 2)
                + ((Math.Pow(Entries(size.Order), 3) - Math.Pow(Entries(size.Separator), 3)) / 100));
    }

    /// <summary>Merges each clique into its parent where that lowers the sum of the costs.</summary>
    public CliqueTree Merge(Func<CliqueSize, double> cost)
    {
        int count = Cliques.Length;
        int kept = count;
        int[][] members = [.. Cliques];
        CliqueSize[] sizes = Sizes();
        for (int clique = 0; clique < count; clique++)
        {
            int parent = Parents[clique];
            if (parent < 0)
            {
                continue;
            }

            (CliqueSize below, CliqueSize above) = (sizes[clique], sizes[parent]);
            long childPairs = above.ChildPairs + below.ChildPairs - BlockShape.Triangle(below.Separator);
            var united = new CliqueSize(above.Order + below.Order - below.Separator, above.Separator, childPairs);
            if (cost(united) < cost(below) + cost(above))
            {
                members[parent] = [.. members[parent], .. Select(members[clique], Cliques[parent], inside: false)];
                Array.Sort(members[parent]);
                sizes[parent] = united;
                members[clique] = [];
                kept--;
            }
        }

        var merged = new CliqueTree(VertexCount, new int[kept][], new int[kept]);
        int[] renumbered = new int[count];
        for (int clique = count - 1; clique >= 0; clique--)
        {
            renumbered[clique] = Parents[clique] < 0 ? -1 : renumbered[Parents[clique]];
            if (members[clique].Length > 0)
            {
                merged.Cliques[--kept] = members[clique];
                merged.Parents[kept] = renumbered[clique];
                renumbered[clique] = kept;
            }
        }

        return merged;
    }

    /// <summary>The vertices that a clique shares with its parent, ascending.</summary>
    public int[] Separator(int clique) =>
        Parents[clique] < 0 ? [] : Select(Cliques[clique], Cliques[Parents[clique]], inside: true);

    public CliqueSize[] Sizes()
    {
        var sizes = new CliqueSize[Cliques.Length];
        long[] childPairs = new long[Cliques.Length];
        for (int clique = 0; clique < sizes.Length; clique++)
        {
            sizes[clique] = new CliqueSize(Cliques[clique].Length, Separator(clique).Length, childPairs[clique]);
            if (Parents[clique] >= 0)
            {
                childPairs[Parents[clique]] += BlockShape.Triangle(sizes[clique].Separator);
            }
        }

        return sizes;
    }

    private static int[] Select(int[] vertices, int[] ascendingSet, bool inside)
    {
        List<int> selected = [];
        foreach (int vertex in vertices)
        {
            if (Array.BinarySearch(ascendingSet, vertex) >= 0 == inside)
            {
                selected.Add(vertex);
            }
        }

        return [.. selected];
    }
}
