using System.Numerics;
using Cqcqp.Core.Mathematics;

namespace Cqcqp.Core.Hermitian;

/// <summary>A phasor t such that Sign × a constraint's terms is within Remainder of |t|², which is at most Greatest.</summary>
internal sealed record RankOneForm(int Phasor, int Row, int Sign, double Remainder, double Greatest);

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
        for (int row = 0; row < model.Constraints.Count; row++)
        {
            var function = model.Constraints[row].Function;
            if (function is { Reals: [], Products: [], Squares.Length: > 1 } && TryAdd(model, row) is int phasor)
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

    /// <summary>Adds a phasor t if the function, less its constant, is nearly ±|t|² and its range keeps that positive.</summary>
    private static int? TryAdd(PolarModel model, int row)
    {
        var (function, range, _) = model.Constraints[row];
        var pivot = function.Squares.MaxBy(term => Math.Abs(term.Coefficient));
        int sign = Math.Sign(pivot.Coefficient);
        var squares = range.Plus(new Interval(-function.Error, function.Error)).Plus(Interval.Exactly(-function.Constant))
            .Times(sign);
        if (!(squares.Lower > 0) || !HasEveryProductOfVertices(model, function))
        {
            return null;
        }

        var factors = Factors(model, function, pivot);
        double greatest = Math.Pow(factors.Sum(factor => factor.Value.Magnitude * Reach(model, factor.Key)), 2);
        double remainder = Remainder(model, function, sign, factors);
        squares = squares.Plus(new(-remainder, remainder))
            .Intersect(new(0, greatest))
            .Widen(function.Squares.Length * (greatest + Math.Abs(function.Constant)));
        if (!(remainder <= LargestRemainder * greatest && squares.Lower > 0 && squares.IsBounded && !squares.IsEmpty))
        {
            return null;
        }

        model.RankOneForms.Add(new(model.PhasorCount, row, sign, remainder, greatest));
        return model.AddPhasor(-1, squares, [.. factors.Select(factor => new PhasorTerm(factor.Key, factor.Value))]);
    }

    /// <summary>Only then does the function have a term for every product in |t|², so that the remainder misses none.</summary>
    private static bool HasEveryProductOfVertices(PolarModel model, PolarFunction function)
    {
        var members = function.Squares.Select(term => term.Index).ToHashSet();
        bool IsInside(Pair pair) => members.Contains(pair.First) && members.Contains(pair.Second);

        return function.Pairs.Length == members.Count * (members.Count - 1L) / 2
            && members.All(model.IsVertex)
            && function.Pairs.All(term => IsInside(model.Pairs[term.Pair]));
    }

    /// <summary>The a of t = Σ a·v, from the pivot's pairs: a pair's coefficient in |t|² is 2·a[first]·conj(a[second]).</summary>
    private static SortedDictionary<int, Complex> Factors(PolarModel model, PolarFunction function, ScalarTerm pivot)
    {
        double root = Math.Sqrt(Math.Abs(pivot.Coefficient));
        int sign = Math.Sign(pivot.Coefficient);
        var factors = new SortedDictionary<int, Complex> { [pivot.Index] = root };
        foreach (var (pair, coefficient) in function.Pairs)
        {
            var (first, second) = model.Pairs[pair];
            if (second == pivot.Index)
            {
                factors[first] = sign * coefficient / (2 * root);
            }
            else if (first == pivot.Index)
            {
                factors[second] = sign * Complex.Conjugate(coefficient) / (2 * root);
            }
        }

        return factors;
    }

    /// <summary>The most by which sign × function, less its constant, can differ from |t|².</summary>
    private static double Remainder(PolarModel model, PolarFunction function, int sign, SortedDictionary<int, Complex> factors)
    {
        double Miss(Pair pair, Complex coefficient)
        {
            int multiple = pair.First == pair.Second ? 1 : 2;
            var inSquare = multiple * factors[pair.First] * Complex.Conjugate(factors[pair.Second]);
            return Reach(model, pair.First) * Reach(model, pair.Second) * ((sign * coefficient) - inSquare).Magnitude;
        }

        return function.Squares.Sum(term => Miss(new(term.Index, term.Index), term.Coefficient))
            + function.Pairs.Sum(term => Miss(model.Pairs[term.Pair], term.Coefficient));
    }

    private static double Reach(PolarModel model, int phasor) => Math.Sqrt(model.SquareRanges[phasor].Upper);
}
