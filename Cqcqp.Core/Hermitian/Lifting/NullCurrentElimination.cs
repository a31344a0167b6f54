using System.Numerics;

namespace Cqcqp.Core.Hermitian;

/// <summary>
/// A zero flow at a hub that cannot be zero has zero current, which is a linear equation. Solving it for the hub (Kron
/// reduction) is exact, where a cut would leave the relaxation without an interior.
/// </summary>
internal sealed class NullCurrentElimination(PolarModel model)
{
    // A definition joins its vertices into a clique, and the cost of a clique grows with the sixth power of its order.
    private const int LongestDefinition = 5;

    // A small pivot would magnify rounding errors.
    private const double SmallestPivot = 0.25;

    private readonly Dictionary<int, List<int>> _usersOf = [];

    public bool TryEliminate(Flow flow)
    {
        var current = Substitute(flow.Current, phasor => model.Definitions[phasor]);
        var pivot = Array.Find(current, term => term.Phasor == flow.Hub).Coefficient;
        if (!model.IsVertex(flow.Hub) || pivot.Magnitude < SmallestPivot * flow.Current.Max(term => term.Coefficient.Magnitude))
        {
            return false;
        }

        var others = current.Where(term => term.Phasor != flow.Hub);
        PhasorTerm[] definition = [.. others.Select(term => term with { Coefficient = -term.Coefficient / pivot })];
        int[] affected = [flow.Hub, .. _usersOf.GetValueOrDefault(flow.Hub, []).Distinct()];
        var updated = Array.ConvertAll(affected, user => Substitute(
            model.Definitions[user], phasor => phasor == flow.Hub ? definition : model.Definitions[phasor]));
        if (definition.Length == 0 || updated.Any(terms => terms.Length > LongestDefinition))
        {
            return false;
        }

        foreach (var (user, terms) in affected.Zip(updated))
        {
            model.Definitions[user] = terms;
        }

        foreach (var term in definition)
        {
            _usersOf.TryAdd(term.Phasor, []);
            _usersOf[term.Phasor].AddRange(affected);
        }

        return true;
    }

    private static PhasorTerm[] Substitute(PhasorTerm[] terms, Func<int, PhasorTerm[]> definitionOf)
    {
        var sums = new SortedDictionary<int, Complex>();
        foreach (var (phasor, factor) in terms)
        {
            foreach (var (vertex, coefficient) in definitionOf(phasor))
            {
                sums[vertex] = sums.GetValueOrDefault(vertex) + (factor * coefficient);
            }
        }

        return [.. sums.Select(sum => new PhasorTerm(sum.Key, sum.Value))];
    }
}
