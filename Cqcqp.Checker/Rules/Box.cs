using System.Runtime.InteropServices;
using Cqcqp.Checker.Algebra;
using Cqcqp.Checker.Arithmetic;

namespace Cqcqp.Checker.Rules;

/// <summary>Bounds a sum of products whose factors each lie in a range.</summary>
internal static class Box
{
    /// <summary>
    /// A lower bound. The square and the linear terms of one factor are taken together, and other products one by one.
    /// </summary>
    /// <param name="terms">The sum.</param>
    /// <param name="rangeOf">The range of each factor.</param>
    /// <param name="pivot">A factor whose products all count towards its slope, which is sharper; or null.</param>
    public static double Least(IEnumerable<Term> terms, Func<Quantity, Interval> rangeOf, Quantity? pivot = null)
    {
        var parabolas = new Dictionary<Quantity, Parabola>();
        double least = 0;
        foreach (var (coefficient, first, second) in terms)
        {
            var (own, other) = first == pivot || second.Degree == 0 ? (first, second) : (second, first);
            if (own == other || own == pivot || other.Degree == 0)
            {
                ref var parabola = ref CollectionsMarshal.GetValueRefOrAddDefault(parabolas, own, out _);
                parabola = own == other
                    ? parabola with { Square = parabola.Square + coefficient }
                    : parabola with { Slope = parabola.Slope + (coefficient * rangeOf(other)) };
            }
            else
            {
                least = Down.Add(least, (coefficient * rangeOf(first) * rangeOf(second)).Lower);
            }
        }

        foreach (var (factor, parabola) in parabolas)
        {
            least = Down.Add(least, parabola.Least(rangeOf(factor)));
        }

        return least;
    }
}
