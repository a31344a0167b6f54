using System.Numerics;
using Cqcqp.Conic;

namespace Cqcqp.Core.Real;

/// <summary>A sparse row of rational numbers, for Gaussian elimination without rounding.</summary>
internal sealed class ExactRow
{
    /// <summary>The numbers grow with every step, so an elimination gives up after this many operations on words.</summary>
    public const double WorkLimit = 3e7;

    private BigInteger _denominator = ExactRay.Exact(1);

    /// <summary>Terms of the same variable are summed.</summary>
    public ExactRow(IEnumerable<ConicTerm> terms)
    {
        foreach (var (variable, coefficient) in terms)
        {
            Add(variable, ExactRay.Exact(coefficient));
        }

        Cancel();
    }

    /// <summary>The nonzero entries, over one positive denominator.</summary>
    public SortedDictionary<int, BigInteger> Numerators { get; } = [];

    /// <summary>An entry, to two roundings.</summary>
    public double this[int variable]
    {
        get
        {
            var numerator = Numerators[variable];
            int shift = (int)(80 + _denominator.GetBitLength() - numerator.GetBitLength());
            return Math.ScaleB((double)((numerator << shift) / _denominator), -shift);
        }
    }

    /// <summary>The rows of the Hessian of some products, by variable.</summary>
    public static ILookup<int, ConicTerm> Hessian(RealProduct[] products) => products
        .SelectMany(product => (RealProduct[])[product, new(product.Second, product.First, product.Coefficient)])
        .ToLookup(entry => entry.First, entry => new ConicTerm(entry.Second, entry.Coefficient));

    /// <summary>Subtracts the multiple of the source that clears the pivot's entry, and returns the work spent.</summary>
    public double Eliminate(ExactRow source, int pivot)
    {
        if (!Numerators.TryGetValue(pivot, out var entry))
        {
            return 1;
        }

        var scale = BigInteger.Abs(source.Numerators[pivot]);
        var factor = -entry * source.Numerators[pivot].Sign;
        _denominator *= scale;
        foreach (int variable in Numerators.Keys.ToArray())
        {
            Numerators[variable] *= scale;
        }

        foreach (var (variable, value) in source.Numerators)
        {
            Add(variable, factor * value);
        }

        double words = 4 + ((_denominator.GetBitLength() + entry.GetBitLength()) / 64.0);
        Cancel();
        return (Numerators.Count + 1) * words * words;
    }

    private void Add(int variable, BigInteger value)
    {
        if ((Numerators[variable] = Numerators.GetValueOrDefault(variable) + value).IsZero)
        {
            Numerators.Remove(variable);
        }
    }

    private void Cancel()
    {
        var common = Numerators.Values.Aggregate(_denominator, BigInteger.GreatestCommonDivisor);
        _denominator /= common;
        foreach (int variable in Numerators.Keys.ToArray())
        {
            Numerators[variable] /= common;
        }
    }
}
