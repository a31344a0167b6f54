namespace Cqcqp.Core.Dense;

/// <summary>One coordinate in [−1, 1], or only at its ends. Its position is its value.</summary>
internal sealed record Segment(int Start, bool IsEndsOnly) : Domain(Start, new(-1, 1))
{
    /// <summary>A split keeps this share of the width away from each end, so that both children shrink.</summary>
    private const double LeastShare = 0.25;

    public override int Width => 1;

    public override bool IsFinite => IsEndsOnly;

    public override Shape ShapeIn(Interval range) =>
        range.Width == 0 ? Shape.Point : IsEndsOnly ? Shape.TwoPoints : Shape.Segment;

    public override Place PlaceOf(double position) => new(position, 0);

    public override double Nearest(Interval range, Place place) => !IsEndsOnly ? Math.Clamp(place.First, range.Lower, range.Upper)
        : place.First < 0 ? range.Lower : range.Upper;

    public override double Descend(Interval range, in PlaceFunction function, Place from) =>
        !IsEndsOnly && function.FirstSquare > 0
            ? Math.Clamp(-0.5 * function.Slope.First / function.FirstSquare, range.Lower, range.Upper)
            : function.At(PlaceOf(range.Lower)) <= function.At(PlaceOf(range.Upper)) ? range.Lower : range.Upper;

    public override (Interval Down, Interval Up) Split(Interval range, Place mean, in PlaceFunction covariance)
    {
        if (IsEndsOnly)
        {
            return (Interval.Exactly(range.Lower), Interval.Exactly(range.Upper));
        }

        double margin = LeastShare * range.Width;
        double cut = Math.Max(range.Lower + margin, Math.Min(mean.First, range.Upper - margin));
        return (new(range.Lower, cut), new(cut, range.Upper));
    }

    public override int FacetCount(Interval range) => 2;

    public override Facet Facet(Interval range, int number) =>
        number == 0 ? new(-range.Lower, new(1, 0)) : new(range.Upper, new(-1, 0));
}
