using System.Runtime.InteropServices;
using Cqcqp.Checker.Arithmetic;

namespace Cqcqp.Checker.Algebra;

/// <summary>Collects terms of degree at most two in coordinates, and adds up those with the same factors.</summary>
internal sealed class Polynomial(Budget budget)
{
    private readonly Dictionary<long, Interval> _coefficients = [];
    private readonly List<(long Key, Quantity First, Quantity Second)> _products = [];

    /// <summary>Each has the factor with the smaller serial number first, so a linear term is 1 × coordinate.</summary>
    public Term[] Terms
    {
        get
        {
            var terms = _products.ConvertAll(product => new Term(_coefficients[product.Key], product.First, product.Second));
            terms.RemoveAll(term => term.Coefficient.IsZero);
            return [.. terms];
        }
    }

    public void Add(Interval coefficient, Quantity first, Quantity second)
    {
        (first, second) = first.Serial <= second.Serial ? (first, second) : (second, first);

        // An odd factor above every serial number keeps the keys apart, and spreads their hashes.
        long key = (first.Serial * 2_654_435_761L) + second.Serial;
        CollectionsMarshal.GetValueRefOrAddDefault(_coefficients, key, out bool isKnown) += coefficient;
        if (!isKnown)
        {
            _products.Add((key, first, second));
            budget.RequireRoom(_products.Count);
        }
    }

    public void AddMultiple(Interval factor, Term[] terms)
    {
        budget.Spend(terms.Length);
        foreach (var (coefficient, first, second) in terms)
        {
            Add(factor * coefficient, first, second);
        }
    }

    /// <summary>Adds a multiple of the product of two linear polynomials.</summary>
    public void AddProduct(Interval factor, Term[] left, Term[] right)
    {
        foreach (var first in left)
        {
            budget.Spend(right.Length);
            var scaled = factor * first.Coefficient;
            foreach (var second in right)
            {
                Add(scaled * second.Coefficient, first.Second, second.Second);
            }
        }
    }
}
