namespace Cqcqp.Core.Mathematics;

/// <summary>Operations that give the exact result, or NaN if no double holds it.</summary>
internal static class Unrounded
{
    /// <summary>Below this, the error of a product may itself underflow and pass for zero.</summary>
    private const double SmallestProduct = 1e-280;

    public static double Sum(double a, double b)
    {
        double sum = a + b;
        return sum - a == b && sum - b == a ? sum : double.NaN;
    }

    public static double Product(double a, double b)
    {
        double product = a * b;
        bool isExact = a == 0 || b == 0 || (Math.Abs(product) > SmallestProduct && Math.FusedMultiplyAdd(a, b, -product) == 0);
        return isExact ? product : double.NaN;
    }

    public static double Quotient(double a, double b) => Product(a / b, b) == a ? a / b : double.NaN;

    /// <summary>
    /// The x for which factor·x + offset lies in a range. Only an end that no double holds is rounded, outward.
    /// </summary>
    public static Interval Preimage(Interval range, double factor, double offset)
    {
        double End(double side, Func<double, double> round) =>
            Quotient(Sum(side, -offset), factor) is var exact && double.IsFinite(exact) ? exact : round((side - offset) / factor);
        var (first, last) = factor > 0 ? range : new(range.Upper, range.Lower);
        return new(Math.Min(End(first, Rounded.Down), double.MaxValue), Math.Max(End(last, Rounded.Up), double.MinValue));
    }
}
