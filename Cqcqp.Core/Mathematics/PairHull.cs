using System.Numerics;

namespace Cqcqp.Core.Mathematics;

/// <summary>The ranges of the two magnitudes of a pair, and the arc of the phase of their product Y.</summary>
internal readonly record struct PairBounds(Interval First, Interval Second, Interval Sector);

/// <summary>The inequality Constant + First·W_ii + Second·W_jj + Real·Re Y + Imaginary·Im Y ≥ 0.</summary>
internal readonly record struct PairCut(double Constant, double First, double Second, double Real, double Imaginary)
{
    public double Slack(double first, double second, Complex product) =>
        Constant + (First * first) + (Second * second) + (Real * product.Real) + (Imaginary * product.Imaginary);
}

/// <summary>
/// The convex hull of a pair's rank-one points: with the bounds and the 2×2 cone, it is the two sides of the sector and the
/// cuts (3a) and (3b) of Chen, Atamtürk and Oren, here in angles so that the sector may lie anywhere on the circle.
/// </summary>
internal static class PairHull
{
    private const int SearchSteps = 36;

    /// <summary>A sector wider than a half circle is not convex and gives nothing. The excess allowed is rounding.</summary>
    public static bool IsConvex(Interval sector) => sector.Width <= Math.PI + 2e-15;

    public static PairCut AboveLowerSide(Interval sector) => new(0, 0, 0, -Math.Sin(sector.Lower), Math.Cos(sector.Lower));

    public static PairCut BelowUpperSide(Interval sector) => new(0, 0, 0, Math.Sin(sector.Upper), -Math.Cos(sector.Upper));

    /// <summary>Cut (3a), which is tight where either magnitude is at its upper bound and the other at a bound.</summary>
    public static PairCut AtUpperBounds(PairBounds bounds) => Cut(bounds, bounds.First.Upper, bounds.Second.Upper, 1);

    /// <summary>Cut (3b), which is tight where either magnitude is at its lower bound and the other at a bound.</summary>
    public static PairCut AtLowerBounds(PairBounds bounds) => Cut(bounds, bounds.First.Lower, bounds.Second.Lower, -1);

    /// <summary>The smaller eigenvalue of the pair's 2×2 block, which is zero exactly when the block has rank one.</summary>
    public static double Violation(double first, double second, double productMagnitude) =>
        (first + second - double.Hypot(first - second, 2 * productMagnitude)) / 2;

    /// <summary>The largest violation that the bounds, the sector and the two cuts allow.</summary>
    public static double WorstViolation(PairBounds bounds)
    {
        // The worst case lies on the sector's middle ray, as near to zero as the cuts allow; what remains is concave.
        double scale = (bounds.First.Lower + bounds.First.Upper) * (bounds.Second.Lower + bounds.Second.Upper);
        bool hasCuts = IsConvex(bounds.Sector) && scale > 0;
        var upper = AtUpperBounds(bounds);
        var lower = AtLowerBounds(bounds);
        return Maximize(Squares(bounds.First), first => Maximize(Squares(bounds.Second), second =>
        {
            double shortfall = -Math.Min(upper.Slack(first, second, Complex.Zero), lower.Slack(first, second, Complex.Zero));
            return Violation(first, second, hasCuts ? Math.Max(0, shortfall / scale) : 0);
        }));
    }

    private static PairCut Cut(PairBounds bounds, double first, double second, int sign)
    {
        double firstSum = bounds.First.Lower + bounds.First.Upper;
        double secondSum = bounds.Second.Lower + bounds.Second.Upper;
        double spread = (bounds.First.Upper * bounds.Second.Upper) - (bounds.First.Lower * bounds.Second.Lower);
        double cosine = Math.Cos(bounds.Sector.Width / 2);
        var (sine, middleCosine) = Math.SinCos(bounds.Sector.Middle);
        return new(
            sign * cosine * first * second * spread,
            -cosine * second * secondSum,
            -cosine * first * firstSum,
            firstSum * secondSum * middleCosine,
            firstSum * secondSum * sine);
    }

    private static Interval Squares(Interval magnitude) =>
        new(magnitude.Lower * magnitude.Lower, magnitude.Upper * magnitude.Upper);

    /// <summary>Golden-section search of a concave function.</summary>
    private static double Maximize(Interval range, Func<double, double> function)
    {
        const double Ratio = 0.6180339887498949;
        var (near, far) = range;
        double inner = near + (Ratio * (far - near));
        double best = function(inner);
        for (int step = 0; step < SearchSteps && near != far; step++)
        {
            double trial = far + (Ratio * (near - far));
            double value = function(trial);
            (near, far) = value > best ? (near, inner) : (far, trial);
            (inner, best) = value > best ? (trial, value) : (inner, best);
        }

        return best;
    }
}
