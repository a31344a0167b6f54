using Cqcqp.Core.Modeling;

namespace Cqcqp.Core.Dense;

/// <summary>
/// The cosine and sine of an angle on an arc. Its position is the angle, and a range of 2π is the whole circle.
/// </summary>
internal sealed record Circle(int Start, Interval Range) : Domain(Start, Range)
{
    /// <summary>A split keeps this share of the width away from each end, so that both children shrink.</summary>
    private const double LeastShare = 0.3;

    /// <summary>More than the rounding of an angle of a few turns, by which the halves of a whole circle overlap.</summary>
    private const double Overlap = 1e-14;

    /// <summary>On the circle's own coordinates, a narrower arc makes its cuts too stiff for the engine.</summary>
    private const double WidestBoxedArc = 1.8;

    public override int Width => 2;

    public override bool IsFinite => false;

    public static Place At(double angle) => Math.SinCos(angle) is var (sine, cosine) ? new(cosine, sine) : default;

    public static double AngleOf(Place place) => Math.Atan2(place.Second, place.First);

    /// <summary>The side that cuts off the open arc from one angle anticlockwise to another. Equal ones give a tangent.</summary>
    public static Facet Beside(double from, double to) => new(Math.Cos(0.5 * (to - from)), -1 * At(0.5 * (from + to)));

    /// <summary>The direction of a diameter that parts a distribution where it spreads most.</summary>
    public static double PartingAngle(in PlaceFunction covariance) =>
        0.5 * (Math.PI + Math.Atan2(2 * covariance.Mixed, covariance.FirstSquare - covariance.SecondSquare));

    public static Shape ShapeOf(Interval angles) => angles.Width <= WidestBoxedArc ? Shape.Arc : Shape.Circle;

    public override Shape ShapeIn(Interval range) => range.Width == 0 ? Shape.Point : ShapeOf(range);

    public override Place PlaceOf(double position) => At(position);

    public override double Nearest(Interval range, Place place) =>
        Math.Clamp(range.Middle + Math.IEEERemainder(AngleOf(place) - range.Middle, Math.Tau), range.Lower, range.Upper);

    /// <summary>
    /// On the circle a multiple of ‖y‖² is constant. Less enough of it, the function lies below its tangent plane.
    /// </summary>
    public override double Descend(Interval range, in PlaceFunction function, Place from) =>
        Nearest(range, (2 * function.LargestEigenvalue * from) - function.Slope - (2 * function.Curvature(from)));

    public override (Interval Down, Interval Up) Split(Interval range, Place mean, in PlaceFunction covariance)
    {
        if (Arc.IsCircle(range))
        {
            double angle = PartingAngle(covariance);
            return (new(angle - Math.PI - Overlap, angle), new(angle, angle + Math.PI + Overlap));
        }

        double margin = LeastShare * range.Width;
        double cut = Math.Max(range.Lower + margin, Math.Min(Nearest(range, mean), range.Upper - margin));
        return (new(range.Lower, cut), new(cut, range.Upper));
    }

    public override int FacetCount(Interval range) => Arc.IsCircle(range) ? 0 : 1;

    public override Facet Facet(Interval range, int number) => Beside(range.Upper, range.Lower + Math.Tau);

    public override bool IsRound(Interval range) => true;
}
