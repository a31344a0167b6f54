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
}
