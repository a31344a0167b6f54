using Cqcqp.Core.Mathematics;

namespace Cqcqp.Core.Hermitian;

/// <summary>
/// The part of a relaxation near one quantity. Leaving the rest out only weakens a bound, and makes it far cheaper.
/// </summary>
/// <param name="IsInside">Which columns belong to it; null when all do.</param>
/// <param name="Blocks">Each clique that is used, with the places of its vertices that are inside.</param>
internal sealed record Neighbourhood(bool[]? IsInside, (int Clique, int[] Members)[] Blocks)
{
    public static Neighbourhood Whole(CliquePattern pattern) => new(null, BlocksOn(pattern, _ => true));

    /// <summary>The given number of vertices that are nearest to those of a row, with the real variables tied to them.</summary>
    public static Neighbourhood Around(HermitianFormulation formulation, CliquePattern pattern, LiftedRow row, int vertexCount)
    {
        var space = formulation.Space;
        int firstDiagonal = space.DiagonalColumn(0);
        if (2 * (long)vertexCount > space.VertexCount || Array.Exists(row.Terms, term => term.Variable < firstDiagonal))
        {
            return Whole(pattern);
        }

        bool[] isInside = new bool[pattern.ColumnCount];
        var reached = new List<int>();
        void Reach(int vertex)
        {
            if (!isInside[firstDiagonal + vertex])
            {
                isInside[firstDiagonal + vertex] = true;
                reached.Add(vertex);
            }
        }

        foreach (var term in row.Terms)
        {
            Reach(pattern.VerticesOf(term.Variable).First);
            Reach(pattern.VerticesOf(term.Variable).Second);
        }

        for (int next = 0; next < reached.Count && reached.Count < vertexCount; next++)
        {
            Array.ForEach(space.Neighbours[reached[next]], Reach);
        }

        for (int column = space.FirstEntryColumn; column < isInside.Length; column++)
        {
            var (first, second) = pattern.VerticesOf(column);
            isInside[column] = isInside[firstDiagonal + first] && isInside[firstDiagonal + second];
        }

        IncludeReals(formulation, isInside);
        return new(isInside, BlocksOn(pattern, vertex => isInside[firstDiagonal + vertex]));
    }

    private static void IncludeReals(HermitianFormulation formulation, bool[] isInside)
    {
        var space = formulation.Space;
        int firstDiagonal = space.DiagonalColumn(0);

        // First the variables of the constraints on inner vertices, then those that other constraints tie to them.
        foreach (bool isDirect in (ReadOnlySpan<bool>)[true, false])
        {
            foreach (var row in space.Constraints)
            {
                var terms = row?.Terms ?? [];
                if (Array.Exists(terms, term => term.Variable >= firstDiagonal) == isDirect
                    && Array.Exists(terms, term => isInside[term.Variable])
                    && Array.TrueForAll(terms, term => term.Variable < firstDiagonal || isInside[term.Variable]))
                {
                    Array.ForEach(terms, term => isInside[term.Variable] = true);
                }
            }
        }

        for (int product = 0; product < space.Products.Length; product++)
        {
            var (first, second) = formulation.Model.Products[product];
            isInside[space.ProductColumn(product)] |= isInside[first] && isInside[second];
        }
    }

    private static (int Clique, int[] Members)[] BlocksOn(CliquePattern pattern, Func<int, bool> isInside)
    {
        var (cliques, parents) = (pattern.Cliques, pattern.Tree.Parents);
        int[] PlacesInside(int[] clique) => [.. Enumerable.Range(0, clique.Length).Where(place => isInside(clique[place]))];
        int[][] members = Array.ConvertAll(cliques, PlacesInside);
        bool IsWithin(int clique, int other) =>
            Array.TrueForAll(members[clique], place => Array.BinarySearch(cliques[other], cliques[clique][place]) >= 0);

        // Cutting cliques down can put one inside its neighbour in the tree, which then says all that it would.
        bool[] isCovered = new bool[cliques.Length];
        for (int clique = 0; clique < parents.Length; clique++)
        {
            if (parents[clique] is >= 0 and int parent && members[clique].Length > 1)
            {
                bool isInParent = IsWithin(clique, parent);
                isCovered[clique] |= isInParent;
                isCovered[parent] |= !isInParent && IsWithin(parent, clique);
            }
        }

        var used = Enumerable.Range(0, cliques.Length).Where(clique => members[clique].Length > 1 && !isCovered[clique]);
        return [.. used.Select(clique => (clique, members[clique]))];
    }
}
