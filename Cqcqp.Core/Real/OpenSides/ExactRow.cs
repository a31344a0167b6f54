using System.Numerics;
using Cqcqp.Conic;

namespace Cqcqp.Core.Real;

/// <summary>A sparse row of rational numbers, for Gaussian elimination without rounding.</summary>
internal sealed class ExactRow
{
    /// <summary>The numbers grow with every step, so an elimination gives up after this many operations on words.</summary>
    public const double WorkLimit = 3e7;

    /// <summary>Every double is an integer multiple of two to the minus this.</summary>
    public const int FractionBits = 1074;

    private BigInteger _denominator;

    /// <summary>Terms of the same variable are summed.</summary>
    public ExactRow(IEnumerable<ConicTerm> terms)
    {
        ConicTerm[] all = [.. terms];
        int bits = all.Select(term => -LastPlace(term.Coefficient)).Append(0).Max();
        _denominator = BigInteger.One << bits;
        foreach (var (variable, coefficient) in all)
        {
            Add(variable, Times(1, coefficient, bits));
        }

        Cancel();
    }

    /// <summary>The nonzero entries, over one positive denominator.</summary>
    public SortedDictionary<int, BigInteger> Numerators { get; } = [];

    /// <summary>An entry, to two roundings.</summary>
    public double this[int variable] => Ratio(Numerators[variable], _denominator);

    /// <summary>A quotient, to two roundings.</summary>
    public static double Ratio(BigInteger numerator, BigInteger denominator)
    {
        int shift = (int)(80 + denominator.GetBitLength() - numerator.GetBitLength());
        return Math.ScaleB((double)((numerator << shift) / denominator), -shift);
    }

    /// <summary>factor × value × 2^bits, for enough bits to make it whole. A value that is not finite counts as zero.</summary>
    public static BigInteger Times(BigInteger factor, double value, int bits = FractionBits) =>
        value == 0 || !double.IsFinite(value)
            ? BigInteger.Zero
            : (factor * (long)Math.ScaleB(value, -LastPlace(value))) << (LastPlace(value) + bits);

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

    /// <summary>The exponent of a double's last bit.</summary>
    private static int LastPlace(double value) => value == 0 ? 0 : Math.Max(Math.ILogB(value) - 52, -FractionBits);

    private void Add(int variable, BigInteger value)
    {
        if ((Numerators[variable] = Numerators.GetValueOrDefault(variable) + value).IsZero)
        {
            Numerators.Remove(variable);
        }
    }

    private void Cancel()
    {
        var common = _denominator;
        foreach (var numerator in Numerators.Values)
        {
            common = BigInteger.GreatestCommonDivisor(common, numerator);
            if (common.IsOne)
            {
                return;
            }
        }

        _denominator /= common;
        foreach (int variable in Numerators.Keys.ToArray())
        {
            Numerators[variable] /= common;
        }
    }
}
