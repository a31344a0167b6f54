using Cqcqp.Bench.Verification.Generators;
using Cqcqp.Core.Mathematics;

namespace Cqcqp.Bench.Verification.Properties;

/// <summary>Gives the cuts (3a) and (3b). The tests pass wrong ones, to show that the properties notice.</summary>
internal delegate PairCut[] PairCuts(PairBounds bounds);

/// <summary>The paper's cuts (3a) and (3b) are valid, tight, and the same in angles as in its tangents.</summary>
internal static class PairCutClaims
{
    private const double Rounding = 1e-14;

    public static Claim[] All => [Valid(Actual), Tight(Actual), TangentForm(Actual), new("lemma-1", 300, LemmaOne)];

    public static PairCut[] Actual(PairBounds bounds) => [PairHull.AtUpperBounds(bounds), PairHull.AtLowerBounds(bounds)];

    public static Claim Valid(PairCuts cuts) => new("pair-cuts-valid", 1000, draw =>
    {
        var bounds = draw.Note("bounds", Pairs.Bounds(draw, exponent: 6));
        var point = draw.Note("point", Pairs.RankOnePoint(draw, bounds));
        Require.That(PairHull.IsConvex(bounds.Sector), $"A sector of at most a half circle is taken not to be convex.");
        foreach (var cut in cuts(bounds))
        {
            Require.AtMost(-point.Slack(cut), 0, Rounding * Pairs.CutSize(bounds), "A cut's violation");
        }

        foreach (var side in new[] { PairHull.AboveLowerSide(bounds.Sector), PairHull.BelowUpperSide(bounds.Sector) })
        {
            Require.AtMost(-point.Slack(side), 0, Rounding * point.Product.Magnitude, "A side's violation");
        }
    }, [.. Pairs.Edges, Pairs.WideScale]);

    public static Claim Tight(PairCuts cuts) => new("pair-cuts-tight", 300, draw =>
    {
        var bounds = draw.Note("bounds", Pairs.Bounds(draw, exponent: 6));
        var (first, second, sector) = bounds;
        double phase = draw.OneOf(sector.Lower, sector.Upper);
        (double First, double Second)[] ownCorners = [(first.Upper, second.Upper), (first.Lower, second.Lower)];
        foreach (var (cut, own) in cuts(bounds).Zip(ownCorners))
        {
            foreach (
                var corner in (ReadOnlySpan<(double, double)>)[own, (first.Lower, second.Upper), (first.Upper, second.Lower)])
            {
                double slack = PairPoint.OfRankOne(corner.Item1, corner.Item2, phase).Slack(cut);
                Require.Near(slack, 0, Rounding * Pairs.CutSize(bounds), "A cut's slack at one of its corners");
            }
        }
    }, [.. Pairs.Edges, Pairs.WideScale]);

    public static Claim TangentForm(PairCuts cuts) => new("pair-cuts-tangent-form", 300, draw =>
    {
        var bounds = draw.Note("bounds", BoundsWithTangents(draw));
        var point = draw.Note("point", new PairPoint(
            Math.Pow(bounds.First.Upper, 2) * draw.Signed(),
            Math.Pow(bounds.Second.Upper, 2) * draw.Signed(),
            bounds.First.Upper * bounds.Second.Upper * draw.Number()));
        var pi = PaperCoefficients(bounds);
        double Paper(double first, double second) =>
            point.Slack(pi) - (
                (second * second * point.First) + (first * first * point.Second) - (first * first * second * second));

        double cosine = Math.Cos(bounds.Sector.Width / 2);
        double tolerance = 1e-12 * Pairs.CutSize(bounds);
        Require.Near(point.Slack(cuts(bounds)[0]), cosine * Paper(bounds.First.Upper, bounds.Second.Upper), tolerance, "(3a)");
        Require.Near(point.Slack(cuts(bounds)[1]), cosine * Paper(bounds.First.Lower, bounds.Second.Lower), tolerance, "(3b)");
    }, Pairs.ZeroLowerBound, Pairs.FixedMagnitude, Pairs.FixedPhase, Pairs.WideScale);

    /// <summary>
    /// At either limit α of the tangent, π3 + α·π4 = (l_i + u_i)(l_j + u_j)·√(1 + α²), in the solver's cuts too.
    /// </summary>
    private static void LemmaOne(Draw draw)
    {
        var bounds = draw.Note("bounds", BoundsWithTangents(draw));
        double alpha = Math.Tan(draw.OneOf(bounds.Sector.Lower, bounds.Sector.Upper));
        double expected =
            (bounds.First.Lower + bounds.First.Upper) * (bounds.Second.Lower + bounds.Second.Upper) * double.Hypot(1, alpha);
        var pi = PaperCoefficients(bounds);
        var cut = PairHull.AtUpperBounds(bounds);
        Require.Near(pi.Real + (alpha * pi.Imaginary), expected, 1e-12 * expected, "The paper's coefficients");
        Require.Near(
            (cut.Real + (alpha * cut.Imaginary)) / Math.Cos(bounds.Sector.Width / 2), expected, 1e-12 * expected, "The solver's");
    }

    private static PairBounds BoundsWithTangents(Draw draw)
    {
        double lower = 1.5 * draw.Signed();
        double upper = draw.In((lower, 1.5));
        draw.Label(Pairs.FixedPhase, lower == upper);
        return new(Pairs.Magnitude(draw, 6), Pairs.Magnitude(draw, 6), new(lower, upper));
    }

    /// <summary>The paper's π0 to π4.</summary>
    private static PairCut PaperCoefficients(PairBounds bounds)
    {
        // The paper's f(t) = (√(1 + t²) − 1)/t, without its cancellation.
        static double F(double tangent) => tangent / (double.Hypot(1, tangent) + 1);

        var (first, second, sector) = bounds;
        double a = F(Math.Tan(sector.Lower));
        double b = F(Math.Tan(sector.Upper));
        double scale = (first.Lower + first.Upper) * (second.Lower + second.Upper);
        return new(
            -first.Lower * first.Upper * second.Lower * second.Upper,
            -second.Lower * second.Upper,
            -first.Lower * first.Upper,
            scale * (1 - (a * b)) / (1 + (a * b)),
            scale * (a + b) / (1 + (a * b)));
    }
}
