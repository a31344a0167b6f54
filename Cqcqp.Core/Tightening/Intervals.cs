namespace Cqcqp.Core.Tightening;

/// <summary>Interval arithmetic in which zero times infinity is zero. Callers round outward with <see cref="Widen"/>.</summary>
internal static class Intervals
{
    /// <summary>Covers the rounding of a short chain of operations, relative to the size of their operands.</summary>
    public const double Rounding = 1e-14;

    public static Interval Empty => new(double.PositiveInfinity, double.NegativeInfinity);

    /// <summary>The same for a sum of any number of terms, relative to the sum of their sizes.</summary>
    public static double SumRounding(int terms) => Rounding + (terms * 2e-16);

    public static Interval Plus(this Interval a, Interval b) => new(a.Lower + b.Lower, a.Upper + b.Upper);

    public static Interval Times(this Interval a, double factor) => factor >= 0
        ? new(Product(a.Lower, factor), Product(a.Upper, factor))
        : new(Product(a.Upper, factor), Product(a.Lower, factor));

    public static Interval Times(this Interval a, Interval b) => a.Times(b.Lower).Hull(a.Times(b.Upper));

    public static Interval Hull(this Interval a, Interval b) => new(Math.Min(a.Lower, b.Lower), Math.Max(a.Upper, b.Upper));

    public static Interval Squared(this Interval a) =>
        new(a.SmallestMagnitude * a.SmallestMagnitude, a.LargestMagnitude * a.LargestMagnitude);

    public static Interval Root(this Interval a) => new(Math.Sqrt(Math.Max(0, a.Lower)), Math.Sqrt(a.Upper));

    /// <summary>Moves each end outward by the rounding of its own size and of <paramref name="operandSize"/>.</summary>
    public static Interval Widen(this Interval a, double operandSize = 0) => a.IsEmpty ? a : new(
        a.Lower - (Rounding * (Math.Abs(a.Lower) + operandSize)), a.Upper + (Rounding * (Math.Abs(a.Upper) + operandSize)));

    /// <summary>The size of the larger finite end, or zero.</summary>
    public static double FiniteSize(this Interval a) =>
        Math.Max(double.IsFinite(a.Lower) ? Math.Abs(a.Lower) : 0, double.IsFinite(a.Upper) ? Math.Abs(a.Upper) : 0);

    /// <summary>The range of the cosine on an arc, rounded outward.</summary>
    public static Interval Cosine(Interval arc)
    {
        if (arc.Width >= Math.Tau)
        {
            return new(-1, 1);
        }

        double fromZero = Math.Abs(Math.IEEERemainder(arc.Middle, Math.Tau));
        double halfWidth = arc.Width / 2;
        var range = new Interval(Math.Cos(Math.Min(Math.PI, fromZero + halfWidth)), Math.Cos(Math.Max(0, fromZero - halfWidth)));
        return range.Widen(arc.LargestMagnitude).Intersect(new(-1, 1));
    }

    private static double Product(double a, double b) => a == 0 || b == 0 ? 0 : a * b;
}
