namespace Cqcqp.Conic.Chordal;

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

    /// <summary>Merges cliques into their parents where that makes an iteration cheaper, when the cliques share their entries.</summary>
    public CliqueTree MergeForSharedEntries(bool hermitian)
    {
        // A block of d entries costs about d² to assemble and pass on, and a fixed overhead. Eliminating the entries that are
        // not in the separator costs a difference of cubes, at the much higher speed of the dense kernels.
        double Entries(int order) => hermitian ? (double)order * order : order * (order + 1.0) / 2;
        return Merge((order, separator) =>
            40 + Math.Pow(Entries(order), 2) + ((Math.Pow(Entries(order), 3) - Math.Pow(Entries(separator), 3)) / 100));
    }

    /// <summary>Merges each clique into its parent where that lowers the sum of cost(order, order of the separator).</summary>
    public CliqueTree Merge(Func<int, int, double> cost)
    {
        int count = Cliques.Length;
        int[] separators = [.. Enumerable.Range(0, count).Select(clique => Separator(clique).Length)];
        int[][] members = [.. Cliques];
        bool[] absorbed = new bool[count];
        for (int clique = 0; clique < count; clique++)
        {
            int parent = Parents[clique];
            if (parent < 0)
            {
                continue;
            }

            int united = members[clique].Length + members[parent].Length - separators[clique];
            double apart = cost(members[clique].Length, separators[clique]) + cost(members[parent].Length, separators[parent]);
            if (cost(united, separators[parent]) < apart)
            {
                members[parent] = [.. members[parent].Union(members[clique])];
                Array.Sort(members[parent]);
                absorbed[clique] = true;
            }
        }

        int[] kept = [.. Enumerable.Range(0, count).Where(clique => !absorbed[clique])];
        int[] renumbered = new int[count];
        for (int clique = count - 1, next = kept.Length; clique >= 0; clique--)
        {
            renumbered[clique] = absorbed[clique] ? renumbered[Parents[clique]] : --next;
        }

        return new CliqueTree(
            VertexCount,
            Array.ConvertAll(kept, clique => members[clique]),
            Array.ConvertAll(kept, clique => Parents[clique] < 0 ? -1 : renumbered[Parents[clique]]));
    }

    /// <summary>The vertices that a clique shares with its parent, ascending.</summary>
    public int[] Separator(int clique) => Parents[clique] < 0
        ? []
        : Array.FindAll(Cliques[clique], vertex => Array.BinarySearch(Cliques[Parents[clique]], vertex) >= 0);
}
