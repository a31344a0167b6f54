using System.Numerics;
using Cqcqp.Conic;

namespace Cqcqp.Core.Real;

/// <summary>
/// Checks in integer arithmetic that, far along a direction from a point, the rows hold and the cost falls for ever.
/// </summary>
internal sealed class ExactRay(RealModel model, RealRow[] rows, double[] point, CancellationToken token)
{
    /// <summary>
    /// Exact elimination is cubic with long numbers, so directions with more nonzero entries are checked as they are.
    /// </summary>
    private const int LargestElimination = 80;

    /// <summary>A sum below this share of its terms may be zero along the exact direction.</summary>
    private const double Noise = 1e-8;

    /// <summary>The point is feasible only to a tolerance, so the ray must hold from every point this near to it.</summary>
    private const double Neighbourhood = 1e-3;

    /// <summary>
    /// Whether the direction is an improving ray, once it is moved exactly onto those forms that nearly vanish on it.
    /// </summary>
    public bool Holds(double[] direction, List<ConicTerm[]> forms)
    {
        var exact = Polish(direction, Descends(direction) ? forms : []);
        for (int variable = 0; variable < exact.Length; variable++)
        {
            var range = model.Variables[variable].Range;
            if (!exact[variable].IsZero && double.IsFinite(exact[variable].Sign > 0 ? range.Upper : range.Lower))
            {
                return false;
            }
        }

        return Trend(model.Cost, 1, exact) < 0 && Array.TrueForAll(rows, row =>
            (!double.IsFinite(row.Range.Upper) || Trend(row.Function, 1, exact) <= 0)
            && (!double.IsFinite(row.Range.Lower) || Trend(row.Function, -1, exact) <= 0));
    }

    private static BigInteger Exact(double value) => ExactRow.Times(1, value);

    /// <summary>Whether the cost curves or slopes down by more than noise, without which polishing is a waste of time.</summary>
    private bool Descends(double[] direction)
    {
        static bool IsNegative(double[] terms) => terms.Sum() < -Noise * terms.Sum(Math.Abs);
        var cost = model.Cost;
        double Product(RealProduct term, double[] first, double[] second) =>
            term.Coefficient * first[term.First] * second[term.Second];
        double[] slopes = [.. cost.Linear.Select(term => term.Coefficient * direction[term.Variable])];
        var atPoint = cost.Products.Select(term => Product(term, point, direction) + Product(term, direction, point));
        return IsNegative(slopes) || IsNegative([.. slopes, .. atPoint])
            || IsNegative([.. cost.Products.Select(term => Product(term, direction, direction))]);
    }

    /// <summary>
    /// Gauss-Jordan elimination of the forms; the entries that are no pivots keep their values, up to a common factor.
    /// </summary>
    private BigInteger[] Polish(double[] direction, List<ConicTerm[]> forms)
    {
        var exact = Array.ConvertAll(direction, Exact);
        int[] support = [.. Enumerable.Range(0, direction.Length).Where(variable => direction[variable] != 0)];
        var reduced = new List<(BigInteger[] Row, int Pivot)>();
        foreach (var form in support.Length > LargestElimination ? [] : forms)
        {
            double size = form.Sum(term => Math.Abs(term.Coefficient * direction[term.Variable]));
            if (size == 0 || Math.Abs(form.Sum(term => term.Coefficient * direction[term.Variable])) > Noise * size)
            {
                continue;
            }

            var row = new BigInteger[support.Length];
            foreach (var (variable, coefficient) in form.Where(term => direction[term.Variable] != 0))
            {
                row[Array.BinarySearch(support, variable)] = Exact(coefficient);
            }

            reduced.ForEach(earlier => Eliminate(row, earlier.Row, earlier.Pivot));
            int pivot = Array.IndexOf(row, row.MaxBy(BigInteger.Abs));
            if (!row[pivot].IsZero)
            {
                reduced.ForEach(earlier => Eliminate(earlier.Row, row, pivot));
                reduced.Add((row, pivot));
            }
        }

        foreach (var (row, pivot) in reduced.TakeWhile(_ => !token.IsCancellationRequested))
        {
            var rest = BigInteger.Zero;
            for (int place = 0; place < support.Length; place++)
            {
                rest += place == pivot ? 0 : row[place] * exact[support[place]];
                exact[support[place]] *= BigInteger.Abs(row[pivot]);
            }

            exact[support[pivot]] = -rest * row[pivot].Sign;
            DivideByCommonFactor(exact);
        }

        return exact;
    }

    private void Eliminate(BigInteger[] row, BigInteger[] source, int pivot)
    {
        if (token.IsCancellationRequested)
        {
            return;
        }

        var factor = row[pivot];
        for (int place = 0; place < row.Length && !factor.IsZero; place++)
        {
            row[place] = (row[place] * source[pivot]) - (factor * source[place]);
        }

        DivideByCommonFactor(row);
    }

    private static void DivideByCommonFactor(BigInteger[] values)
    {
        var common = values.Aggregate(BigInteger.Zero, BigInteger.GreatestCommonDivisor);
        for (int place = 0; place < values.Length && common > 1; place++)
        {
            values[place] /= common;
        }
    }

    /// <summary>The sign of the change in sign × function far along the direction, from the worst start near the point.</summary>
    private int Trend(RealFunction function, int sign, BigInteger[] direction)
    {
        var curvature = BigInteger.Zero;
        var gradient = new Dictionary<int, BigInteger>();
        foreach (var (first, second, coefficient) in function.Products)
        {
            if (!direction[first].IsZero || !direction[second].IsZero)
            {
                var exact = Exact(sign * coefficient);
                curvature += exact * direction[first] * direction[second];
                gradient[first] = gradient.GetValueOrDefault(first) + (exact * direction[second]);
                gradient[second] = gradient.GetValueOrDefault(second) + (exact * direction[first]);
            }
        }

        if (!curvature.IsZero)
        {
            return curvature.Sign;
        }

        var slope = BigInteger.Zero;
        foreach (var (variable, coefficient) in function.Linear)
        {
            slope += direction[variable].IsZero ? 0 : (Exact(sign * coefficient) * direction[variable]) << ExactRow.FractionBits;
        }

        foreach (var (variable, rate) in gradient)
        {
            var range = model.Variables[variable].Range;
            double worst = point[variable] + (rate.Sign * Neighbourhood * (1 + Math.Abs(point[variable])));
            slope += rate * Exact(Math.Max(range.Lower, Math.Min(range.Upper, worst)));
        }

        return slope.Sign;
    }
}
