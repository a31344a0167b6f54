using System.Globalization;

namespace Cqcqp.Checker.Arithmetic;

/// <summary>A closed set of real numbers. Each operation holds every result that members of its operands can give.</summary>
internal readonly record struct Interval(double Lower, double Upper)
{
    public static Interval All => new(double.NegativeInfinity, double.PositiveInfinity);

    public static Interval Empty => new(double.PositiveInfinity, double.NegativeInfinity);

    public bool IsEmpty => Lower > Upper || double.IsPositiveInfinity(Lower) || double.IsNegativeInfinity(Upper);

    public bool IsBounded => double.IsFinite(Lower) && double.IsFinite(Upper);

    public bool IsPoint => Lower == Upper;

    public bool IsZero => Lower == 0 && Upper == 0;

    /// <summary>About the middle. It serves only to choose a number, where any choice would be sound.</summary>
    public double Middle => (Lower / 2) + (Upper / 2);

    /// <summary>The distance between the ends, as far as rounding lets it be known.</summary>
    public Interval Width => new(Down.Add(Upper, -Lower), Up.Add(Upper, -Lower));

    /// <summary>The largest absolute value.</summary>
    public double Magnitude => Math.Max(-Lower, Upper);

    public static implicit operator Interval(double value) => new(value, value);

    public static Interval operator -(Interval a) => new(-a.Upper, -a.Lower);

    public static Interval operator +(Interval a, Interval b) => new(Down.Add(a.Lower, b.Lower), Up.Add(a.Upper, b.Upper));

    public static Interval operator -(Interval a, Interval b) => a + -b;

    public static Interval operator *(double a, Interval b) => a >= 0
        ? new(Down.Multiply(a, b.Lower), Up.Multiply(a, b.Upper))
        : new(Down.Multiply(a, b.Upper), Up.Multiply(a, b.Lower));

    public static Interval operator *(Interval a, Interval b) =>
        a.IsPoint ? a.Lower * b
        : b.IsPoint ? b.Lower * a
        : (a.Lower * b).Hull(a.Upper * b);

    public static Interval operator /(Interval a, Interval b) =>
        b.Lower > 0 ? new(
            Down.Divide(a.Lower, a.Lower >= 0 ? b.Upper : b.Lower), Up.Divide(a.Upper, a.Upper >= 0 ? b.Lower : b.Upper))
        : b.Upper < 0 ? -a / -b
        : All;

    public Interval Squared()
    {
        double nearest = Math.Max(0, Math.Max(Lower, -Upper));
        return new(Math.Max(0, Down.Multiply(nearest, nearest)), Up.Multiply(Magnitude, Magnitude));
    }

    /// <summary>For an interval without negative members.</summary>
    public Interval Root() => new(Down.Root(Lower), Up.Root(Upper));

    public Interval Hull(Interval other) => new(Math.Min(Lower, other.Lower), Math.Max(Upper, other.Upper));

    /// <summary>The common part, which is <see cref="Empty"/> itself if there is none.</summary>
    public Interval Intersect(Interval other)
    {
        var common = new Interval(Math.Max(Lower, other.Lower), Math.Min(Upper, other.Upper));
        return common.IsEmpty ? Empty : common;
    }

    public bool Contains(Interval other) => other.IsEmpty || (Lower <= other.Lower && other.Upper <= Upper);

    public override string ToString() => IsEmpty ? "nothing" : string.Create(CultureInfo.InvariantCulture, $"[{Lower}, {Upper}]");
}
