using System.Globalization;

namespace Cqcqp;

/// <summary>A closed range of real numbers. Either end may be infinite.</summary>
/// <param name="Lower">The least value.</param>
/// <param name="Upper">The greatest value.</param>
public readonly record struct Interval(double Lower, double Upper)
{
    /// <summary>The whole real line.</summary>
    public static Interval All => new(double.NegativeInfinity, double.PositiveInfinity);

    /// <summary>The upper end minus the lower one.</summary>
    public double Width => Upper - Lower;

    /// <summary>Whether the lower end passes the upper one.</summary>
    public bool IsEmpty => Lower > Upper;

    /// <summary>Whether both ends are finite.</summary>
    public bool IsBounded => double.IsFinite(Lower) && double.IsFinite(Upper);

    internal double Middle => (0.5 * Lower) + (0.5 * Upper);

    internal double LargestMagnitude => Math.Max(Math.Abs(Lower), Math.Abs(Upper));

    internal double SmallestMagnitude => Distance(0);

    /// <summary>Lets a range be written as <c>(lower, upper)</c>.</summary>
    public static implicit operator Interval((double Lower, double Upper) ends) => new(ends.Lower, ends.Upper);

    /// <summary>The range that holds only <paramref name="value"/>.</summary>
    public static Interval Exactly(double value) => new(value, value);

    /// <summary>The range from <paramref name="lower"/> upwards.</summary>
    public static Interval AtLeast(double lower) => new(lower, double.PositiveInfinity);

    /// <summary>The range up to <paramref name="upper"/>.</summary>
    public static Interval AtMost(double upper) => new(double.NegativeInfinity, upper);

    /// <summary>The numbers in both ranges, which may be none.</summary>
    public Interval Intersect(Interval other) => new(Math.Max(Lower, other.Lower), Math.Min(Upper, other.Upper));

    /// <inheritdoc/>
    public override string ToString() => string.Create(CultureInfo.InvariantCulture, $"[{Lower}, {Upper}]");

    /// <summary>
    /// The hull of the whole numbers that lie in it or miss it by at most a margin. By default that is the usual feasibility
    /// tolerance, since rounded data must not cost a whole step.
    /// </summary>
    internal Interval WholePart(double margin = 1e-6) =>
        new(Math.Ceiling(Lower - margin) + 0.0, Math.Floor(Upper + margin) + 0.0);

    /// <summary>Parts a range with whole ends at the last whole number up to a place, so that neither half is empty.</summary>
    internal (Interval Down, Interval Up) SplitWhole(double place)
    {
        double last = Math.Max(Lower, Math.Min(Math.Floor(place), Upper - 1)) + 0.0;
        return (new(Lower, last), new(last + 1, Upper));
    }

    /// <summary>How far a value lies outside; NaN for NaN.</summary>
    internal double Distance(double value) => Math.Max(0, Math.Max(Lower - value, value - Upper));
}
