using System.Numerics;

namespace Cqcqp.Core.Modeling;

/// <summary>Ranges of angles in radians, anywhere on the circle. A width of 2π or more is the whole circle.</summary>
internal static class Arc
{
    public static Interval Circle => new(-Math.PI, Math.PI);

    public static bool IsCircle(Interval arc) => arc.Width >= Math.Tau;

    /// <summary>The angle by which the phase of <paramref name="value"/> misses the arc.</summary>
    public static double Distance(Interval arc, Complex value)
    {
        arc = Reduce(arc);
        return IsCircle(arc)
            ? 0
            : Math.Max(0, Math.Abs(Math.IEEERemainder(value.Phase - arc.Middle, Math.Tau)) - (arc.Width / 2));
    }

    /// <summary>
    /// The same arc within a few turns of zero, to the rounding of an angle of that size. A multiple of the double 2π drifts from
    /// the true one, whereas sine and cosine reduce their argument exactly.
    /// </summary>
    public static Interval Reduce(Interval arc)
    {
        if (IsCircle(arc) || arc.LargestMagnitude <= 2 * Math.Tau)
        {
            return arc;
        }

        double lower = Math.Atan2(Math.Sin(arc.Lower), Math.Cos(arc.Lower));
        return new(lower, lower + arc.Width);
    }
}
