using System.Collections.Concurrent;
using Cqcqp.Conic;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Real;

/// <summary>
/// Finds, in exact arithmetic, directions along which neither the cost nor any row changes. Without the bounds of the variables
/// that move along one, the model has the same optimum wherever one of them is fixed. Thread-safe.
/// </summary>
/// <param name="presolved">The model.</param>
/// <param name="token">The whole run's. Once it is cancelled, no more directions are found.</param>
internal sealed class FlatDirections(SplitModel presolved, CancellationToken token)
{
    private readonly ConcurrentDictionary<string, List<Direction>> _known = [];

    /// <summary>Ranges whose optimum is no higher, without the flat directions that a frame leaves open; or null.</summary>
    public Ranges? Slice(BoxFrame frame, Ranges ranges, Omission omitted)
    {
        if (frame.IsBounded)
        {
            return null;
        }

        int[] open = [.. frame.FreeVariables.Where(v => frame.IsOpen(frame.Columns[v]) && !presolved.IsLifted[v])];
        Ranges? result = null;
        string key = $"{string.Join(' ', open)};{omitted.Cost};{string.Join(' ', omitted.Rows)}";
        foreach (var (variable, signs) in _known.GetOrAdd(key, _ => Find([.. open], omitted)))
        {
            bool IsOpen(int way) => signs.TrueForAll(
                move => double.IsInfinity(frame.Span(move.Variable).End(way * move.Sign > 0 ? Side.Upper : Side.Lower)));
            if (IsOpen(1) || IsOpen(-1))
            {
                result ??= ranges.Clone();
                signs.ForEach(move => result[move.Variable] = Interval.All);
                result[variable] = Interval.Exactly(frame.Centre[variable]);
            }
        }

        return result;
    }

    /// <summary>A basis of the null space of all gradients, in which each direction has a variable to itself.</summary>
    private List<Direction> Find(HashSet<int> variables, Omission omitted)
    {
        // The cost comes first, and the rows next.
        var forms = presolved.Functions.Where((_, place) => place == 0 ? !omitted.Cost : !omitted.Rows.Contains(place - 1))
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

            if (reduced.Count == variables.Count || work > ExactRow.WorkLimit || token.IsCancellationRequested)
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
