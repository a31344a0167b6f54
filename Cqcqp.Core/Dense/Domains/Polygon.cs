namespace Cqcqp.Core.Dense;

/// <summary>
/// Finitely many points on the unit circle. Positions count them anticlockwise, and go on past a whole turn in both directions.
/// </summary>
/// <param name="Start">Its first coordinate.</param>
/// <param name="Angles">Ascending, within one turn.</param>
internal sealed record Polygon(int Start, double[] Angles) : Domain(Start, new(0, Angles.Length - 1))
{
    /// <summary>With more corners in range, the circle's tangents stand for its edges.</summary>
    private const int MostEdges = 32;

    /// <summary>The number of the side from the last corner in range back to the first.</summary>
    private const int Closing = int.MinValue;

    private readonly Place[] _corners = Array.ConvertAll(Angles, Circle.At);

    public int Count => Angles.Length;

    /// <summary>How far its corners lie from those of the regular polygon through the first, in radians.</summary>
    public double Irregularity { get; } =
        Angles.Select((angle, corner) => Math.Abs(angle - Angles[0] - (Math.Tau * corner / Angles.Length))).Max();

    public override int Width => 2;

    public override bool IsFinite => true;

    public override Shape ShapeIn(Interval range) =>
        range.Width switch { 0 => Shape.Point, 1 => Shape.TwoPoints, _ => Circle.ShapeOf(AnglesIn(range)) };

    public override Interval AnglesIn(Interval range) => new(Angle((int)range.Lower), Angle((int)range.Upper));

    public override Place PlaceOf(double position) => _corners[Corner((int)position)];

    public override double Nearest(Interval range, Place place) => Descend(range, new(-1 * place, 0, 0, 0), default);

    public override double Descend(Interval range, in PlaceFunction function, Place from)
    {
        var best = (Position: range.Lower, Value: double.PositiveInfinity);
        for (double position = range.Lower; position <= range.Upper; position++)
        {
            double value = function.At(PlaceOf(position));
            best = value < best.Value ? (position, value) : best;
        }

        return best.Position;
    }

    public override (Interval Down, Interval Up) Split(Interval range, Place mean, in PlaceFunction covariance)
    {
        bool isWhole = range.Width == Count - 1;
        var across = isWhole ? Circle.At(Circle.PartingAngle(covariance)) : mean;

        // The edge that this direction passes through, or comes nearest to.
        var best = (Edge: range.Lower, Cosine: double.NegativeInfinity);
        for (int edge = (int)range.Lower; edge < range.Upper; edge++)
        {
            double cosine = -Facet(range, edge).Slope.Dot(across);
            best = cosine > best.Cosine ? (edge, cosine) : best;
        }

        return isWhole
            ? (new(best.Edge + 1 - (Count / 2), best.Edge), new(best.Edge + 1, best.Edge + Count - (Count / 2)))
            : (new(range.Lower, best.Edge), new(best.Edge + 1, range.Upper));
    }

    public override int FacetCount(Interval range) => IsRound(range) ? 1 : (int)range.Width + 1;

    public override int FacetNumber(Interval range, int index) => index == 0 ? Closing : (int)range.Lower + index - 1;

    public override Facet Facet(Interval range, int number) => number == Closing
        ? Circle.Beside(Angle((int)range.Upper), Angle((int)range.Lower + Count))
        : Circle.Beside(Angle(number), Angle(number + 1));

    public override bool IsRound(Interval range) => range.Width >= MostEdges;

    private int Corner(int position) => ((position % Count) + Count) % Count;

    private double Angle(int position) => Angles[Corner(position)] + (Math.Tau * ((position - Corner(position)) / Count));
}
