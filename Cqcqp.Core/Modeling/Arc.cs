using System.Numerics;

namespace Cqcqp.Core.Modeling;

/// <summary>Ranges of angles in radians, anywhere on the circle. A width of 2π or more is the whole circle.</summary>
internal static class Arc
{
    public static Interval Circle => new(-Math.PI, Math.PI);

    public static bool IsCircle(Interval arc) => arc.Width >= Math.Tau;

    /// <summary>The angle by which the phase of <paramref name="value"/> misses the arc.</summary>
    public static double Distance(Interval arc, Complex value) =>
        IsCircle(arc) ? 0 : Math.Max(0, Math.Abs(Math.IEEERemainder(value.Phase - arc.Middle, Math.Tau)) - (arc.Width / 2));

    public static Interval Negate(Interval arc) => new(-arc.Upper, -arc.Lower);

    /// <summary>
    /// The smallest part of <paramref name="arc"/>, in its own turn of the circle, that holds its overlap with
    /// <paramref name="other"/>; empty when they do not meet.
    /// </summary>
    public static Interval Intersect(Interval arc, Interval other)
    {
        if (IsCircle(other))
        {
            return arc;
        }

        if (IsCircle(arc))
        {
            return other;
        }

        var hull = new Interval(double.PositiveInfinity, double.NegativeInfinity);
        double nearestTurn = Math.Round((arc.Middle - other.Middle) / Math.Tau);
        for (int step = -1; step <= 1; step++)
        {
            double shift = (nearestTurn + step) * Math.Tau;
            double rounding = shift == 0 ? 0 : 1e-15 * (Math.Abs(shift) + other.LargestMagnitude);
            var overlap = arc.Intersect(new(other.Lower + shift - rounding, other.Upper + shift + rounding));
            if (!overlap.IsEmpty)
            {
                hull = new(Math.Min(hull.Lower, overlap.Lower), Math.Max(hull.Upper, overlap.Upper));
            }
        }

        return hull;
    }
}
