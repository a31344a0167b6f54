namespace Cqcqp.Core.Dense;

/// <summary>What is left of a domain within a range, from the simplest.</summary>
internal enum Shape
{
    Point,
    TwoPoints,
    Segment,

    /// <summary>A narrow part of a circle, which is held in the box around it.</summary>
    Arc,
    Circle,
}

/// <summary>The values of one or two coordinates, each in [−1, 1]; the second is zero where there is only one.</summary>
internal readonly record struct Place(double First, double Second)
{
    public double Length => Math.Sqrt(Dot(this));

    /// <summary>Turned anticlockwise by a right angle.</summary>
    public Place Turned => new(-Second, First);

    public double this[int axis] => axis == 0 ? First : Second;

    public static Place operator +(Place a, Place b) => new(a.First + b.First, a.Second + b.Second);

    public static Place operator -(Place a, Place b) => new(a.First - b.First, a.Second - b.Second);

    public static Place operator *(double factor, Place a) => new(factor * a.First, factor * a.Second);

    public double Dot(Place other) => (First * other.First) + (Second * other.Second);
}

/// <summary>The function Slope·y + yᵀ[FirstSquare, Mixed; Mixed, SecondSquare]y of a domain's coordinates y.</summary>
internal readonly record struct PlaceFunction(Place Slope, double FirstSquare, double Mixed, double SecondSquare)
{
    public double LargestEigenvalue =>
        (0.5 * (FirstSquare + SecondSquare)) + double.Hypot(0.5 * (FirstSquare - SecondSquare), Mixed);

    public double At(Place y) => y.Dot(Slope + Curvature(y));

    public Place Curvature(Place y) =>
        new((FirstSquare * y.First) + (Mixed * y.Second), (Mixed * y.First) + (SecondSquare * y.Second));
}

/// <summary>The affine function Constant + Slope·y, which is nonnegative on what a range leaves of a domain.</summary>
internal readonly record struct Facet(double Constant, Place Slope)
{
    public double this[int term] => term == 0 ? Constant : Slope[term - 1];
}

/// <summary>
/// The set in which one or two coordinates of the dense lifting lie, whatever the others do. A number, the position, names each
/// of its points, and a node holds a range of positions.
/// </summary>
/// <param name="Start">Its first coordinate. Coordinate 0 is the constant one.</param>
/// <param name="Range">All its positions.</param>
internal abstract record Domain(int Start, Interval Range)
{
    /// <summary>How many coordinates it has.</summary>
    public abstract int Width { get; }

    public abstract bool IsFinite { get; }

    public abstract Shape ShapeIn(Interval range);

    /// <summary>The angles that a range spans, for a domain on a circle.</summary>
    public virtual Interval AnglesIn(Interval range) => range;

    public abstract Place PlaceOf(double position);

    /// <summary>The position in a range whose place is nearest.</summary>
    public abstract double Nearest(Interval range, Place place);

    /// <summary>A position where the function is no higher than at a given place, and least if that is cheap to find.</summary>
    public abstract double Descend(Interval range, in PlaceFunction function, Place from);

    /// <summary>Two parts of the range, between which a distribution with this mean and covariance falls about evenly.</summary>
    public abstract (Interval Down, Interval Up) Split(Interval range, Place mean, in PlaceFunction covariance);

    /// <summary>How many straight sides of the range's convex hull serve for cuts.</summary>
    public abstract int FacetCount(Interval range);

    /// <summary>
    /// The side with a number from <see cref="FacetNumber"/>. The number means about the same side in a narrower range.
    /// </summary>
    public abstract Facet Facet(Interval range, int number);

    public virtual int FacetNumber(Interval range, int index) => index;

    /// <summary>Whether its hull has a round part, so that tangents serve as further sides.</summary>
    public virtual bool IsRound(Interval range) => false;

    public Place Read(ReadOnlySpan<double> coordinates) => new(coordinates[Start], Width == 2 ? coordinates[Start + 1] : 0);

    public void Write(Place place, Span<double> coordinates)
    {
        for (int axis = 0; axis < Width; axis++)
        {
            coordinates[Start + axis] = place[axis];
        }
    }
}
