using System.Numerics;
using Cqcqp.Core.Modeling;

namespace Cqcqp.Core.Presolve;

/// <summary>
/// For the local solver: gives a variable of its own to the difference of two complex variables whose product has a huge
/// coefficient, as the ends of a switch do. With x − y = ε·u, the terms c·x·conj(x − y) become c·ε·x·conj(u), and Newton's
/// equations no longer hide the rest of the row in their last digits. The old constraints keep their places.
/// </summary>
internal static class StiffPairs
{
    /// <summary>
    /// A coefficient this many times the median one leaves an interior-point method too few digits for the rest.
    /// </summary>
    private const double Stiff = 3e4;

    /// <summary>The magnitude from which a product's coefficient is stiff, among those of a model's pairs.</summary>
    public static double Threshold(IEnumerable<double> coefficients)
    {
        double[] sorted = [.. coefficients.Order()];
        return sorted.Length > 0 ? Stiff * sorted[(sorted.Length - 1) / 2] : double.PositiveInfinity;
    }

    public static Restatement? Apply(Model model)
    {
        var sizes = model.Constraints.OfType<BoxConstraint>().SelectMany(box => box.Function.Terms).Where(IsOfTwoPhasors)
            .GroupBy(term => (term.First.Variable, term.Second.Variable), term => term.Coefficient.Magnitude)
            .ToDictionary(pair => pair.Key, pair => pair.Max());
        double threshold = Threshold(sizes.Values);
        Difference[] differences = [.. sizes.Where(pair => pair.Value > threshold)
            .Select((pair, k) => new Difference(pair.Key.Item1, pair.Key.Item2, model.Variables.Count + k, 1 / pair.Value))];
        if (differences.Length == 0)
        {
            return null;
        }

        var byPair = differences.ToDictionary(difference => (difference.First, difference.Second));
        var added =
            differences.Select(d => new Variable(model.Variables[0].Owner!, d.Variable, "difference", VariableKind.Complex)
            {
                ImaginaryRange = Interval.All,
            });
        var rows = model.Constraints.Select(row => Rewriting.WithTerms(row, Substitute(model.TermsOf(row), byPair, threshold)));
        var restated = new Model(
            model.Name, model.Sense, [.. model.Variables, .. added], model.Objective,
            [.. rows, .. differences.Select(Definition)]);
        return new(
            restated,
            point => [.. point, .. differences.Select(_ => Complex.Zero)],
            point => Restore(point, differences)[..model.Variables.Count]);
    }

    private static bool IsOfTwoPhasors(Monomial term) => term.First.IsComplex && term.Second.IsComplex
        && term.First.Variable != term.Second.Variable && term.First.IsConjugated != term.Second.IsConjugated;

    /// <summary>In each stiff product, the factor whose square is not in the function is written in the other.</summary>
    private static IEnumerable<Monomial> Substitute(Monomial[] terms, Dictionary<(int, int), Difference> byPair, double threshold)
    {
        var hubs = terms.Where(
            term => term.Degree == 2 && term.First.Variable == term.Second.Variable && term.Coefficient.Magnitude > threshold)
            .Select(term => term.First.Variable).ToHashSet();
        foreach (var term in terms)
        {
            bool isFirstHub = hubs.Contains(term.First.Variable);
            if (!IsOfTwoPhasors(term) || isFirstHub == hubs.Contains(term.Second.Variable)
                || !byPair.TryGetValue((term.First.Variable, term.Second.Variable), out var difference))
            {
                yield return term;
                continue;
            }

            var (hub, other) = isFirstHub ? (term.First, term.Second) : (term.Second, term.First);
            yield return Monomial.Of(hub, other.WithVariable(hub.Variable), term.Coefficient);
            yield return Monomial.Of(
                hub, other.WithVariable(difference.Variable), (isFirstHub ? -1 : 1) * difference.Unit * term.Coefficient);
        }
    }

    private static BoxConstraint Definition(Difference difference)
    {
        static Monomial Term(int variable, double coefficient) => new(Factor.One, Factor.Of(variable, true), coefficient);
        Monomial[] terms = [Term(difference.First, 1), Term(difference.Second, -1), Term(difference.Variable, -difference.Unit)];
        return new("difference", new(terms), default, default);
    }

    /// <summary>The solver meets a definition only to its tolerance, which the huge coefficient would magnify.</summary>
    private static Complex[] Restore(Complex[] point, Difference[] differences)
    {
        Complex[] exact = [.. point];
        var touching = differences.SelectMany(d => new[] { (End: d.First, d), (End: d.Second, d) })
            .ToLookup(at => at.End, at => at.d);
        var settled = new HashSet<int>();
        var waiting = new Queue<int>();
        foreach (var start in differences.Where(difference => settled.Add(difference.First)))
        {
            for (waiting.Enqueue(start.First); waiting.TryDequeue(out int known);)
            {
                foreach (var (first, second, variable, unit) in touching[known])
                {
                    int other = first + second - known;
                    if (settled.Add(other))
                    {
                        exact[other] = exact[known] + ((known == first ? -unit : unit) * exact[variable]);
                        waiting.Enqueue(other);
                    }
                }
            }
        }

        return exact;
    }

    /// <summary>x[First] − x[Second] = Unit · x[Variable].</summary>
    private sealed record Difference(int First, int Second, int Variable, double Unit);
}
