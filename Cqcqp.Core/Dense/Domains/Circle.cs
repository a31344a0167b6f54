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

    /// <summary>The pieces into which an arc is cut to narrow it.</summary>
    private const int Pieces = 48;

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

    public override Interval Narrow(Interval range, in PlaceFunction function)
    {
        // Between two samples a function dips by at most an eighth of its second derivative times their distance squared.
        double step = range.Width / Pieces;
        double swing = double.Hypot(0.5 * (function.FirstSquare - function.SecondSquare), function.Mixed);
        double dip = (function.Slope.Length + (4 * swing)) * step * step / 8;
        Span<bool> isKept = stackalloc bool[Pieces];
        double previous = function.At(At(range.Lower));
        for (int piece = 0; piece < Pieces; piece++)
        {
            double next = function.At(At(range.Lower + ((piece + 1) * step)));
            isKept[piece] = !(Math.Min(previous, next) >= dip);
            previous = next;
        }

        var (first, last) = Cover(isKept, wraps: Arc.IsCircle(range));
        if (first > last || last - first + 1 == Pieces)
        {
            return first > last ? new(1, 0) : range;
        }

        var kept = new Interval(range.Lower + (first * step) - Overlap, range.Lower + ((last + 1) * step) + Overlap);
        return Arc.IsCircle(range) ? kept : kept.Intersect(range);
    }

    /// <summary>The shortest run that holds all that is kept. Where it wraps, it ends past the last index.</summary>
    public static (int First, int Last) Cover(ReadOnlySpan<bool> isKept, bool wraps)
    {
        var best = (First: isKept.IndexOf(true), Last: isKept.LastIndexOf(true));
        if (best.First < 0)
        {
            return (1, 0);
        }

        for (int index = best.First + 1, previous = best.First; wraps && index < isKept.Length; index++)
        {
            if (isKept[index])
            {
                best = previous + isKept.Length - index < best.Last - best.First ? (index, previous + isKept.Length) : best;
                previous = index;
            }
        }

        return best;
    }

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
