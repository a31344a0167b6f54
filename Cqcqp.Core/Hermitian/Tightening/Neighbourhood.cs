using Cqcqp.Core.Mathematics;

namespace Cqcqp.Core.Hermitian;

/// <summary>
/// The vertices near one quantity. Leaving the rest of a relaxation out only weakens a bound, and makes it far cheaper.
/// </summary>
internal sealed class Neighbourhood
{
    private readonly CliquePattern _pattern;
    private readonly int _firstDiagonal;

    /// <summary>The place of each vertex in the order of its distance.</summary>
    private readonly Dictionary<int, int> _ranks = [];

    private Neighbourhood(LiftedSpace space, CliquePattern pattern)
    {
        _pattern = pattern;
        _firstDiagonal = space.DiagonalColumn(0);
    }

    public List<int> Vertices { get; } = [];

    /// <summary>About this many vertices that are nearest to those of a row; null where the whole relaxation must do.</summary>
    public static Neighbourhood? Around(LiftedSpace space, CliquePattern pattern, LiftedRow row, int vertexCount)
    {
        var region = new Neighbourhood(space, pattern);
        if (2 * (long)vertexCount > space.VertexCount || Array.Exists(row.Terms, term => term.Variable < region._firstDiagonal))
        {
            return null;
        }

        foreach (var term in row.Terms)
        {
            region.Reach(pattern.VerticesOf(term.Variable).First);
            region.Reach(pattern.VerticesOf(term.Variable).Second);
        }

        for (int next = 0; next < region.Vertices.Count && region.Vertices.Count < vertexCount; next++)
        {
            Array.ForEach(space.Neighbours[region.Vertices[next]], region.Reach);
        }

        return region;
    }

    /// <summary>The one that has these <see cref="Vertices"/>.</summary>
    public static Neighbourhood Of(LiftedSpace space, CliquePattern pattern, int[] vertices)
    {
        var region = new Neighbourhood(space, pattern);
        Array.ForEach(vertices, region.Reach);
        return region;
    }

    public bool Holds(int vertex) => _ranks.ContainsKey(vertex);

    /// <summary>Whether a row's vertices are among the given share that lies nearest to the middle.</summary>
    public bool Surrounds(LiftedRow row, double share)
    {
        bool IsNear(int vertex) => _ranks.GetValueOrDefault(vertex, int.MaxValue) <= share * Vertices.Count;
        return Array.TrueForAll(row.Terms, term =>
            term.Variable >= _firstDiagonal && _pattern.VerticesOf(term.Variable) is var entry && IsNear(entry.First)
                && IsNear(entry.Second));
    }

    private void Reach(int vertex)
    {
        if (_ranks.TryAdd(vertex, Vertices.Count))
        {
            Vertices.Add(vertex);
        }
    }
}
