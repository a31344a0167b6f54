using System.Collections.Concurrent;
using Cqcqp.Conic;
using Cqcqp.Core.Search;

namespace Cqcqp.Core.Presolve;

/// <summary>
/// Finds, in exact arithmetic, directions along which neither the cost nor any row changes. Without the bounds of the variables
/// that move along one, the model has the same optimum wherever one of them is fixed. Thread-safe.
/// </summary>
internal sealed class FlatDirections(PresolvedModel presolved)
{
    private readonly ConcurrentDictionary<string, List<Direction>> _known = [];

    /// <summary>Ranges whose optimum is no higher, without the flat directions that the spans leave open; or null.</summary>
    /// <param name="ranges">A node.</param>
    /// <param name="spans">The variables that may move, in ascending order, each with a range that lacks the same sides.</param>
    /// <param name="point">Where to fix variables.</param>
    /// <param name="omitted">The rows that may change, by number, and -1 for the cost.</param>
    public Ranges? Remove(Ranges ranges, SortedDictionary<int, Interval> spans, double[] point, SortedSet<int> omitted)
    {
        Ranges? result = null;
        string key = $"{string.Join(' ', spans.Keys)};{string.Join(' ', omitted)}";
        foreach (var (variable, signs) in _known.GetOrAdd(key, _ => Find([.. spans.Keys], omitted)))
        {
            bool IsOpen(int way) => signs.TrueForAll(
                move => double.IsInfinity(way * move.Sign > 0 ? spans[move.Variable].Upper : spans[move.Variable].Lower));
            if (IsOpen(1) || IsOpen(-1))
            {
                result ??= ranges.Clone();
                signs.ForEach(move => result[move.Variable] = Interval.All);
                result[variable] = Interval.Exactly(point[variable]);
            }
        }

        return result;
    }

    /// <summary>A basis of the null space of all gradients, in which each direction has a variable to itself.</summary>
    private List<Direction> Find(HashSet<int> variables, SortedSet<int> omitted)
    {
        // The cost comes first, and the rows next.
        var forms = presolved.Functions.Where((_, place) => !omitted.Contains(place - 1))
            .Select(row => row.Function)
            .Where(function => variables.Overlaps(function.Variables))
            .SelectMany(function => ExactRow.Hessian(function.Products).Append<IEnumerable<ConicTerm>>(function.Linear))
            .Select(form => form.Where(term => variables.Contains(term.Variable)).ToArray())
            .Where(form => form.Length > 0)
            .OrderBy(form => form.Length);
        var reduced = new SortedDictionary<int, ExactRow>();
        double work = 0;
        foreach (var form in forms)
        {
            var row = new ExactRow(form);
            foreach (int pivot in row.Numerators.Keys.Where(reduced.ContainsKey).ToArray())
            {
                work += row.Eliminate(reduced[pivot], pivot);
            }

            if (row.Numerators.Count > 0)
            {
                int pivot = row.Numerators.Keys.First();
                work += reduced.Values.Sum(earlier => earlier.Eliminate(row, pivot));
                reduced[pivot] = row;
            }

            if (reduced.Count == variables.Count || work > ExactRow.WorkLimit)
            {
                return [];
            }
        }

        var moves = reduced.SelectMany(pair => pair.Value.Numerators.Select(
                entry => (entry.Key, Move: (pair.Key, -entry.Value.Sign * pair.Value.Numerators[pair.Key].Sign))))
            .ToLookup(entry => entry.Key, entry => entry.Move);
        return [.. variables.Except(reduced.Keys).Select(own => new Direction(own, [(own, 1), .. moves[own]]))];
    }

    private sealed record Direction(int Variable, List<(int Variable, int Sign)> Signs);
}
