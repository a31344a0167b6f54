namespace Cqcqp.Core.Mathematics;

/// <summary>The paper's tightening by one inequality a·q² + q·y + c ≤ 0, where y lies in a known range.</summary>
internal static class OneQuadratic
{
    /// <summary>
    /// The smallest range, rounded outward, that holds every feasible q of <paramref name="range"/>; it may be empty.
    /// </summary>
    public static Interval Tighten(double a, Interval y, double c, Interval range)
    {
        // For fixed q the inequality is linear in y, so only the end of y that suits the sign of q counts.
        var positive = OnPositiveSide(a, y.Lower, c, range);
        var negative = OnPositiveSide(a, -y.Upper, c, range.Times(-1));
        return negative.IsEmpty ? positive : positive.Hull(new(-negative.Upper, -negative.Lower));
    }

    /// <summary>The least value of a·q² + b·q on a range, rounded down.</summary>
    public static double Minimum(double a, double b, Interval range)
    {
        return a > 0 ? At(Math.Clamp(-b / (2 * a), range.Lower, range.Upper)) : Math.Min(At(range.Lower), At(range.Upper));

        double At(double q)
        {
            if (!double.IsFinite(q))
            {
                return a != 0 ? double.NegativeInfinity : b == 0 ? 0 : b * q;
            }

            double value = (((a * q) + b) * q) - (4 * Rounded.Unit * (Math.Abs(a * q * q) + Math.Abs(b * q)));
            return double.IsFinite(value) ? value : double.NegativeInfinity;
        }
    }

    private static Interval OnPositiveSide(double a, double b, double c, Interval range)
    {
        range = range.Intersect(Interval.AtLeast(0));
        if (range.IsEmpty)
        {
            return Intervals.Empty;
        }

        if (!double.IsFinite(b) || !double.IsFinite(c))
        {
            return range;
        }

        if (a == 0)
        {
            var line = b > 0 ? Interval.AtMost(-c / b) : b < 0 ? Interval.AtLeast(-c / b) : c <= 0 ? range : Intervals.Empty;
            return Part(range, line);
        }

        // Rounding the discriminant in the direction that enlarges the feasible set also covers a double root.
        double discriminant = (b * b) - (4 * a * c) + (Math.Sign(a) * Rounded.Chain * ((b * b) + Math.Abs(4 * a * c)));
        if (!double.IsFinite(discriminant))
        {
            return range;
        }

        if (discriminant < 0)
        {
            return a > 0 ? Intervals.Empty : range;
        }

        double root = Math.Sqrt(discriminant);
        double size = (Math.Abs(b) + root) / Math.Abs(2 * a);
        double smaller = Math.Min((-b - root) / (2 * a), (-b + root) / (2 * a));
        double larger = Math.Max((-b - root) / (2 * a), (-b + root) / (2 * a));
        return a > 0
            ? Part(range, new(smaller, larger), size)
            : Part(range, Interval.AtMost(smaller), size).Hull(Part(range, Interval.AtLeast(larger), size));
    }

    private static Interval Part(Interval range, Interval feasible, double operandSize = 0)
    {
        var part = range.Intersect(feasible.Widen(operandSize));
        return part.IsEmpty ? Intervals.Empty : double.IsNaN(part.Lower) || double.IsNaN(part.Upper) ? range : part;
    }
}
