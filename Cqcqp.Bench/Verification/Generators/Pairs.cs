using System.Numerics;
using Cqcqp.Core.Mathematics;

namespace Cqcqp.Bench.Verification.Generators;

/// <summary>A 2×2 Hermitian block: its diagonal, and the entry above it.</summary>
internal readonly record struct PairPoint(double First, double Second, Complex Product)
{
    public static PairPoint OfRankOne(double first, double second, double phase) =>
        new(first * first, second * second, Complex.FromPolarCoordinates(first * second, phase));

    public double Slack(PairCut cut) => cut.Slack(First, Second, Product);

    public PairPoint Towards(PairPoint other, double share) => new(
        double.Lerp(First, other.First, share),
        double.Lerp(Second, other.Second, share),
        Product + (share * (other.Product - Product)));
}

/// <summary>Draws the bounds of a pair, with all their degenerate forms.</summary>
internal static class Pairs
{
    public const string ZeroLowerBound = "zero lower bound";
    public const string FixedMagnitude = "fixed magnitude";
    public const string FixedPhase = "fixed phase";
    public const string HalfCircle = "half circle";
    public const string AcrossPi = "across pi";
    public const string WideScale = "wide scale";

    public static string[] Edges => [ZeroLowerBound, FixedMagnitude, FixedPhase, HalfCircle, AcrossPi];

    /// <summary>Magnitudes within the given powers of ten, and a sector of at most a half circle.</summary>
    public static PairBounds Bounds(Draw draw, int exponent) =>
        new(Magnitude(draw, exponent), Magnitude(draw, exponent), Sector(draw));

    /// <summary>Bounds with room in every direction, positive magnitudes and a sector well below a half circle.</summary>
    public static PairBounds RoomyBounds(Draw draw)
    {
        Interval Roomy() => new(draw.Between(0.4, 0.8), draw.Between(1.2, 2));

        double middle = 7 * draw.Signed();
        double half = draw.In((0, 1));
        return new(Roomy(), Roomy(), new(middle - half, middle + half));
    }

    public static Interval Magnitude(Draw draw, int exponent)
    {
        double scale = draw.Scale(exponent);
        double upper = scale * draw.Between(1, 2);
        double lower = upper * draw.OneOf(0.5, 0, 1, draw.Unit(), draw.Unit(), 0.9);
        draw.Label(ZeroLowerBound, lower == 0);
        draw.Label(FixedMagnitude, lower == upper);
        draw.Label(WideScale, scale is < 1e-2 or > 1e2);
        return new(lower, upper);
    }

    public static Interval Sector(Draw draw)
    {
        double middle = draw.OneOf(0, Math.PI, -Math.PI, Math.PI * draw.Signed(), 7 * draw.Signed());
        double half = Math.PI / 2 * draw.OneOf(0.5, 0, 1, draw.Unit(), draw.Unit(), 1e-3);
        draw.Label(FixedPhase, half == 0);
        draw.Label(HalfCircle, half == Math.PI / 2);
        draw.Label(AcrossPi, Math.Abs(Math.IEEERemainder(middle, Math.Tau)) + half > Math.PI);
        return new(middle - half, middle + half);
    }

    public static PairPoint RankOnePoint(Draw draw, PairBounds bounds) =>
        PairPoint.OfRankOne(draw.In(bounds.First), draw.In(bounds.Second), draw.In(bounds.Sector));

    /// <summary>The size of the terms of (3a) and (3b), against which their rounding is measured.</summary>
    public static double CutSize(PairBounds bounds) => Math.Pow(2 * bounds.First.Upper * bounds.Second.Upper, 2);
}
