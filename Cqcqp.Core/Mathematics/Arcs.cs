using Cqcqp.Core.Modeling;

namespace Cqcqp.Core.Mathematics;

/// <summary>Arithmetic on arcs, rounded outward.</summary>
internal static class Arcs
{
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

    /// <summary>
    /// The smallest part of <paramref name="arc"/>, in its own turn of the circle, that holds its overlap with
    /// <paramref name="other"/>; empty when they do not meet.
    /// </summary>
    public static Interval Intersect(Interval arc, Interval other)
    {
        if (Arc.IsCircle(other))
        {
            return arc;
        }

        if (Arc.IsCircle(arc))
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
