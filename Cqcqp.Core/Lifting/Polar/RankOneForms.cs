using System.Numerics;
using Cqcqp.Core.Tightening;

namespace Cqcqp.Core.Lifting.Polar;

/// <summary>
/// Finds constraints that keep some |hᴴx|² away from zero, as in multicast beamforming and phase retrieval, and gives each
/// hᴴx a phasor. Their phases are what makes such a model hard, and cuts on their pairs bite because they cannot be zero.
/// </summary>
internal static class RankOneForms
{
    // Files hold rounded coefficients. What the rounding leaves over is charged to the phasor's range.
    private const double LargestRemainder = 1e-5;

    // Each pair of new phasors is a dense row; this bounds the entries of all of them.
    private const double EntryBudget = 5e5;

    public static void Add(PolarModel model)
    {
        var added = new List<int>();
        int longest = 1;
        foreach (var (function, range, _) in model.Constraints)
        {
            if (function is { Reals: [], Products: [], Squares.Length: > 1 } && TryAdd(model, function, range) is int phasor)
            {
                added.Add(phasor);
                longest = Math.Max(longest, function.Squares.Length);
            }
        }

        double hubs = Math.Max(1, EntryBudget / added.Count / longest / longest);
        for (int second = 0; second < added.Count; second++)
        {
            for (int first = 0; first < second && first < hubs; first++)
            {
                model.PairOf(added[first], added[second]);
            }
        }
    }

    private static int? TryAdd(PolarModel model, PolarFunction function, Interval range)
    {
        int count = function.Squares.Length;
        var (pivot, weight) = function.Squares.MaxBy(term => Math.Abs(term.Coefficient));
        var squares = range.Plus(Interval.Exactly(-function.Constant)).Times(Math.Sign(weight));
        if (function.Pairs.Length != count * (count - 1L) / 2 || !(squares.Lower > 0) || !function.Squares.All(term => model.IsVertex(term.Index)))
        {
            return null;
        }

        // Only then does the function have a term for every product in |t|², so that the remainder below misses none.
        var members = function.Squares.Select(term => term.Index).ToHashSet();
        if (!function.Pairs.All(term => members.IsSupersetOf([model.Pairs[term.Pair].First, model.Pairs[term.Pair].Second])))
        {
            return null;
        }

        // With t = Σ a·v, the coefficient of a pair in |t|² is 2·a[first]·conj(a[second]).
        double root = Math.Sqrt(Math.Abs(weight));
        var factors = new SortedDictionary<int, Complex> { [pivot] = root };
        foreach (var (pair, coefficient) in function.Pairs)
        {
            var (first, second) = model.Pairs[pair];
            if (first == pivot || second == pivot)
            {
                factors[first + second - pivot] = Math.Sign(weight) * (second == pivot ? coefficient : Complex.Conjugate(coefficient)) / (2 * root);
            }
        }

        double Reach(int phasor) => Math.Sqrt(model.SquareRanges[phasor].Upper);
        double Miss(int first, int second, Complex coefficient, int multiple) => Reach(first) * Reach(second)
            * ((Math.Sign(weight) * coefficient) - (multiple * factors.GetValueOrDefault(first) * Complex.Conjugate(factors.GetValueOrDefault(second)))).Magnitude;
        double greatest = Math.Pow(factors.Sum(factor => factor.Value.Magnitude * Reach(factor.Key)), 2);
        double remainder = function.Squares.Sum(term => Miss(term.Index, term.Index, term.Coefficient, 1))
            + function.Pairs.Sum(term => Miss(model.Pairs[term.Pair].First, model.Pairs[term.Pair].Second, term.Coefficient, 2));
        squares = squares.Plus(new(-remainder, remainder)).Intersect(new(0, greatest)).Widen(count * (greatest + Math.Abs(function.Constant)));
        return remainder <= LargestRemainder * greatest && squares.Lower > 0 && squares.IsBounded && !squares.IsEmpty
            ? model.AddPhasor(-1, squares, [.. factors.Select(factor => new PhasorTerm(factor.Key, factor.Value))])
            : null;
    }
}
