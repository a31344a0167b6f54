namespace Cqcqp.Core.Mathematics;

/// <summary>Interval arithmetic in which zero times infinity is zero. Callers round with <see cref="Rounded"/>.</summary>
internal static class Intervals
{
    public static Interval Empty => new(double.PositiveInfinity, double.NegativeInfinity);

    public static Interval Plus(this Interval a, Interval b) => new(a.Lower + b.Lower, a.Upper + b.Upper);

    public static Interval Times(this Interval a, double factor) => factor >= 0
        ? new(Product(a.Lower, factor), Product(a.Upper, factor))
        : new(Product(a.Upper, factor), Product(a.Lower, factor));

    public static Interval Times(this Interval a, Interval b) => a.Times(b.Lower).Hull(a.Times(b.Upper));

    public static Interval Hull(this Interval a, Interval b) => new(Math.Min(a.Lower, b.Lower), Math.Max(a.Upper, b.Upper));

    public static Interval Squared(this Interval a) =>
        new(a.SmallestMagnitude * a.SmallestMagnitude, a.LargestMagnitude * a.LargestMagnitude);

    public static Interval Root(this Interval a) => new(Math.Sqrt(Math.Max(0, a.Lower)), Math.Sqrt(a.Upper));

    public static Interval Negate(Interval a) => new(-a.Upper, -a.Lower);

    public static double End(this Interval a, Side side) => side == Side.Lower ? a.Lower : a.Upper;

    /// <summary>The hull of those ends of a range that lie in a part of it.</summary>
    public static Interval KeepEnds(Interval range, Interval part) =>
        new(part.Lower > range.Lower ? range.Upper : range.Lower, part.Upper < range.Upper ? range.Lower : range.Upper);

    /// <summary>The size of the larger finite end, or zero.</summary>
    public static double FiniteSize(this Interval a) =>
        Math.Max(double.IsFinite(a.Lower) ? Math.Abs(a.Lower) : 0, double.IsFinite(a.Upper) ? Math.Abs(a.Upper) : 0);

    private static double Product(double a, double b) => a == 0 || b == 0 ? 0 : a * b;
}
