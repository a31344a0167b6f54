using Cqcqp.Conic;

namespace Cqcqp.Core.Real;

/// <summary>
/// Odd-cycle inequalities on the products of binaries, as signs t = ±1: around a cycle, an even number of products is −1. They do
/// for a sparse graph what triangle inequalities do for a full one, with no further columns.
/// </summary>
internal sealed class CycleCuts
{
    /// <summary>Added to each edge's length, so that short cycles are preferred.</summary>
    private const double EdgeCharge = 1e-4;
    private const double LeastViolation = 0.02;

    private readonly SplitModel _model;
    private readonly (int Other, int Product)[][] _edges;
    private readonly PriorityQueue<int, double> _queue = new();
    private readonly List<int> _reached = [];

    // By 2 × variable + the parity of the path's negated edges.
    private readonly double[] _distances;
    private readonly int[] _previous;

    public CycleCuts(RealLifting lifting)
    {
        _model = lifting.Presolved;
        bool IsBinary(int variable) =>
            _model.Model.Variables[variable].IsInteger && _model.Bounds[variable] == new Interval(0, 1);
        _edges = [.. lifting.Pattern.Neighbours.Select((others, variable) => others
            .Where(other => other != variable && IsBinary(variable) && IsBinary(other))
            .Select(other => (other, lifting.Pattern.Find(variable, other))).ToArray())];
        _distances = new double[2 * _edges.Length];
        _previous = new int[2 * _edges.Length];
        Array.Fill(_distances, double.PositiveInfinity);
        HasCycles = _edges.Count(edges => edges.Length > 1) > 2;
    }

    public bool HasCycles { get; }

    /// <summary>The edges looked at so far. The owner may reset it.</summary>
    public double Work { get; set; }

    /// <summary>Violated inequalities, by shortest paths between the two copies of a variable, until the work is spent.</summary>
    public List<StoredCut> Separate(BoxFrame frame, ReadOnlySpan<double> point, int offset, double work)
    {
        var cuts = new List<StoredCut>();
        var isCovered = new bool[_edges.Length];
        double limit = Work + work;
        for (int step = 0; step < _edges.Length && Work < limit; step++)
        {
            int source = (int)((step + (long)(uint)offset) % _edges.Length);
            if (_edges[source].Length > 1 && !isCovered[source] && frame.IsFree(source)
                && Math.Abs(point[frame.Columns[source]]) < 1 - LeastViolation
                    && ShortestOddWalk(frame, point, source) is { } walk)
            {
                var cycle = OddCycleIn(walk);
                cycle.ForEach(vertex => isCovered[vertex / 2] = cycle.Count > 8);
                cuts.AddRange(cycle.Count > 3 ? [Inequality(cycle, frame.Lifting.Fault.At(FaultSite.CycleCut))] : []);
            }
        }

        return cuts;
    }

    /// <summary>
    /// The first stretch of a walk that comes back to a variable. It has the other parity, or the walk were no shortest.
    /// </summary>
    private static List<int> OddCycleIn(List<int> walk)
    {
        for (int end = 1; ; end++)
        {
            if (walk.IndexOf(walk[end] ^ 1, 0, end) is >= 0 and int start)
            {
                return walk[start..(end + 1)];
            }
        }
    }

    /// <summary>
    /// With d = x + y − 2xy, which is 1 where two binaries differ: Σ (1 − d) over the negated edges + Σ d over the others ≥ 1.
    /// </summary>
    private static StoredCut Inequality(List<int> cycle, double fault)
    {
        double constant = -1 - fault;
        var linear = new SortedDictionary<int, double>();
        var products = new List<RealProduct>();
        for (int step = 1; step < cycle.Count; step++)
        {
            var (first, second) = (cycle[step - 1] / 2, cycle[step] / 2);
            int sign = ((cycle[step - 1] ^ cycle[step]) & 1) == 1 ? -1 : 1;
            constant += sign < 0 ? 1 : 0;
            linear[first] = linear.GetValueOrDefault(first) + sign;
            linear[second] = linear.GetValueOrDefault(second) + sign;
            products.Add(new(Math.Min(first, second), Math.Max(first, second), -2 * sign));
        }

        products.Sort((a, b) => a.First != b.First ? a.First - b.First : a.Second - b.Second);
        return new(constant, [.. linear.Where(term => term.Value != 0).Select(term => new ConicTerm(term.Key, term.Value))],
            [.. products]);
    }

    /// <summary>
    /// Dijkstra's method goes only half way, since the other half of such a walk is the mirror image of a path.
    /// </summary>
    private List<int>? ShortestOddWalk(BoxFrame frame, ReadOnlySpan<double> point, int source)
    {
        _reached.ForEach(vertex => _distances[vertex] = double.PositiveInfinity);
        _reached.Clear();
        _queue.Clear();
        double shortest = 1 - LeastViolation;
        (int Near, int Far) meeting = (-1, -1);
        Reach(2 * source, -1, 0);
        while (_queue.TryDequeue(out int vertex, out double distance) && 2 * distance < shortest)
        {
            foreach (var (other, product) in distance > _distances[vertex] ? [] : _edges[vertex / 2])
            {
                int column = frame.ProductColumn(product);
                double differs = column < 0 ? double.NaN : Math.Clamp((1 - point[column]) / 2, 0, 1);
                for (int flip = 0; flip < 2; flip++)
                {
                    int next = (2 * other) + ((vertex & 1) ^ flip);
                    double length = distance + EdgeCharge + (flip == 0 ? differs : 1 - differs);
                    if (length + _distances[next ^ 1] < shortest)
                    {
                        (shortest, meeting) = (length + _distances[next ^ 1], (vertex, next ^ 1));
                    }

                    if (length < _distances[next] && 2 * length < shortest)
                    {
                        Reach(next, vertex, length);
                    }
                }

                Work++;
            }
        }

        var walk = new List<int>();
        for (int vertex = meeting.Near; vertex >= 0; vertex = _previous[vertex])
        {
            walk.Add(vertex);
        }

        walk.Reverse();
        for (int vertex = meeting.Far; vertex >= 0; vertex = _previous[vertex])
        {
            walk.Add(vertex ^ 1);
        }

        return walk.Count > 0 && walk.Distinct().Count() == walk.Count ? walk : null;
    }

    private void Reach(int vertex, int from, double distance)
    {
        _reached.Add(vertex);
        (_distances[vertex], _previous[vertex]) = (distance, from);
        _queue.Enqueue(vertex, distance);
    }
}
