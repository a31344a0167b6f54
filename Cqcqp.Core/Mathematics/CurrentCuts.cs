namespace Cqcqp.Core.Mathematics;

/// <summary>The inequality ℓ ≤ Constant + Square·w + Real·Re S + Imaginary·Im S + RealSquared·(Re S)².</summary>
internal readonly record struct CurrentCut(double Constant, double Square, double Real, double Imaginary)
{
    public double RealSquared { get; init; }

    public double Limit(double square, double real, double imaginary, double realSquared) =>
        Constant + (Square * square) + (Real * real) + (Imaginary * imaginary) + (RealSquared * realSquared);
}

/// <summary>
/// For a flow S = x·conj(t), the squared current ℓ = |t|² equals |S|²/w with w = |x|². The semidefinite relaxation knows only
/// ℓ ≥ |S|²/w; these cuts are the concave envelopes that bound it from above. All need w ≥ lower > 0.
/// </summary>
internal static class CurrentCuts
{
    /// <summary>The number of planes in the envelope over a box.</summary>
    public const int BoxPlanes = 4;

    /// <summary>
    /// Whether w stays far enough from zero: below a hundredth of its magnitude, the planes are too steep to use.
    /// </summary>
    public static bool Apply(Interval square) => square.Lower > 1e-4 * square.Upper;

    public static CurrentCut OnDisc(double radius, Interval square)
    {
        double squaredRadius = radius * radius;
        double slope = -squaredRadius / (square.Lower * square.Upper);
        return new(squaredRadius * ((1 / square.Lower) + (1 / square.Upper)), slope, 0, 0);
    }

    /// <summary>
    /// One plane of the envelope over a box: the sum of one of two planes over (Re S)²/w and one over (Im S)²/w.
    /// </summary>
    public static CurrentCut OnBox(int plane, Interval real, Interval imaginary, Interval square)
    {
        var (realConstant, realSquare, realSlope) = OnePart(real, square, atLower: (plane & 1) == 0);
        var (imaginaryConstant, imaginarySquare, imaginarySlope) = OnePart(imaginary, square, atLower: (plane & 2) == 0);
        return new(realConstant + imaginaryConstant, realSquare + imaginarySquare, realSlope, imaginarySlope);
    }

    /// <summary>
    /// The same where (Re S)² is itself a lifted quantity, and takes the place of its secant. A cost that is convex in Re S
    /// then charges for every bit of slack that the relaxation takes.
    /// </summary>
    public static CurrentCut OnBoxWithSquare(int plane, Interval real, Interval imaginary, Interval square)
    {
        bool atLower = (plane & 1) == 0;
        double side = atLower ? square.Lower : square.Upper;
        double slope = -Math.Pow(atLower ? real.SmallestMagnitude : real.LargestMagnitude, 2) / (square.Lower * square.Upper);
        var (constant, squareSlope, imaginarySlope) = OnePart(imaginary, square, atLower: (plane & 2) == 0);
        return new(constant - (slope * side), squareSlope + slope, 0, imaginarySlope) { RealSquared = 1 / side };
    }

    /// <summary>
    /// The plane through p²/w at both ends of p on one side of w, and at the third corner that keeps it above the fourth.
    /// The function is convex, so a plane above its corners is above it everywhere.
    /// </summary>
    private static (double Constant, double Square, double Slope) OnePart(Interval part, Interval square, bool atLower)
    {
        double side = atLower ? square.Lower : square.Upper;
        double corner = atLower ? Math.Min(Math.Abs(part.Lower), Math.Abs(part.Upper)) : part.LargestMagnitude;
        double squareSlope = -corner * corner / (square.Lower * square.Upper);
        return ((-part.Lower * part.Upper / side) - (squareSlope * side), squareSlope, (part.Lower + part.Upper) / side);
    }
}
