using System.Numerics;
using Cqcqp.Bench.Verification.Generators;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Modeling;

namespace Cqcqp.Bench.Verification.Properties;

/// <summary>The closed forms behind current cuts and tightening.</summary>
internal static class FormulaClaims
{
    public static Claim[] All =>
    [
        CurrentOnDisc(CurrentCuts.OnDisc),
        CurrentOnBox(CurrentCuts.OnBox),
        CurrentOnBox(CurrentCuts.OnBoxWithSquare) with { Name = "current-cut-lifted-square" },
        new(
            "one-quadratic", 2000, OneQuadraticKeepsFeasiblePoints, "tightened", "on the boundary", "linear", "unbounded",
            "empty"),
        new("arcs", 1000, ArcsKeepTheirAngles, "two pieces", "another turn"),
    ];

    public static Claim CurrentOnDisc(Func<double, Interval, CurrentCut> cutOf) => new("current-cut-disc", 500, draw =>
    {
        var squares = draw.Note("squares", Squares(draw));
        double radius = draw.Note("radius", draw.Scale(4) * draw.Between(1, 2));
        var cut = cutOf(radius, squares);
        double square = draw.Note("square", draw.In(squares));
        var flow = draw.Note("flow", Complex.FromPolarCoordinates(draw.In((0, radius)), Math.PI * draw.Signed()));
        double tolerance = 1e-14 * radius * radius / squares.Lower;
        Require.AtMost(
            Math.Pow(flow.Magnitude, 2) / square, cut.Limit(square, flow.Real, flow.Imaginary, 0), tolerance,
            "The squared current");
        double end = draw.OneOf(squares.Lower, squares.Upper);
        Require.Near(cut.Limit(end, radius, 0, 0), radius * radius / end, tolerance, "The limit at the rim");
    }, Pairs.FixedMagnitude, Pairs.WideScale);

    public static Claim CurrentOnBox(Func<int, Interval, Interval, Interval, CurrentCut> cutOf) =>
        new("current-cut-box", 500, draw =>
    {
        var squares = draw.Note("squares", Squares(draw));
        double scale = draw.Scale(4);
        var real = draw.Note("real", draw.Around(scale * draw.Signed(), scale));
        var imaginary = draw.Note("imaginary", draw.Around(scale * draw.Signed(), scale));
        draw.Label("fixed part", real.Width == 0);
        draw.Label("both signs", real.Lower * real.Upper < 0);
        double tolerance = 1e-14 * (Math.Pow(real.LargestMagnitude, 2) + Math.Pow(imaginary.LargestMagnitude, 2)) / squares.Lower;
        double Slack(double square, double p, double q) => Enumerable.Range(0, CurrentCuts.BoxPlanes)
            .Min(plane => cutOf(plane, real, imaginary, squares).Limit(square, p, q, p * p)) - (((p * p) + (q * q)) / square);
        double End(Interval range) => draw.OneOf(range.Lower, range.Upper);

        Require.AtMost(-Slack(draw.In(squares), draw.In(real), draw.In(imaginary)), 0, tolerance, "The violation of a plane");
        Require.Near(Slack(End(squares), End(real), End(imaginary)), 0, tolerance, "The envelope's slack at a corner");
    }, Pairs.FixedMagnitude, Pairs.WideScale, "fixed part", "both signs");

    private static Interval Squares(Draw draw)
    {
        var (lower, upper) = Pairs.Magnitude(draw, 4);
        return new Interval(Math.Max(lower, 1e-3 * upper), upper).Squared();
    }

    /// <summary>
    /// The numbers have few digits, so that the planted point is feasible in exact arithmetic, often with no slack.
    /// </summary>
    private static void OneQuadraticKeepsFeasiblePoints(Draw draw)
    {
        double Short() => Math.ScaleB(Math.Round(100 * draw.Signed()), draw.Integer(0, 6) - 6);
        Interval Holding(double value) => new(
            draw.Chance(0.15) ? double.NegativeInfinity : value - (draw.Integer(0, 1) * Math.Abs(Short())),
            draw.Chance(0.15) ? double.PositiveInfinity : value + (draw.Integer(0, 1) * Math.Abs(Short())));

        double unit = Math.ScaleB(1, (int)(30 * draw.Signed()));
        double a = draw.Chance(0.8) ? Short() : 0;
        double q = draw.Note("q / unit", Short());
        double y = draw.Chance(0.1) ? -2 * a * q : Short();
        double slack = draw.Integer(0, 1) * Math.Abs(Short());
        double c = -(a * q * q) - (q * y) - slack;
        var factors = Holding(y);
        var range = Holding(q).Times(unit);
        draw.Note("a, y, c, range, unit", (a, factors, c, range, unit));
        var kept = OneQuadratic.Tighten(a / (unit * unit), factors.Times(1 / unit), c, range);
        Require.That(kept.Distance(q * unit) == 0, $"The range {kept} has lost {q * unit}.");
        Require.That(kept.Lower >= range.Lower && kept.Upper <= range.Upper, $"The range {kept} has grown.");
        draw.Label("tightened", kept != range);
        draw.Label("on the boundary", slack == 0);
        draw.Label("linear", a == 0);
        draw.Label("unbounded", !range.IsBounded);
        if (a > 0 && factors.IsBounded)
        {
            double tooLarge = 1 + (Math.Pow(factors.LargestMagnitude, 2) / a);
            Require.That(
                OneQuadratic.Tighten(a, factors, tooLarge, Interval.All).IsEmpty,
                $"An inequality without a solution leaves a range.");
            draw.Label("empty");
        }
    }

    private static void ArcsKeepTheirAngles(Draw draw)
    {
        double angle = draw.Note("angle", 7 * draw.Signed());
        int turns = draw.OneOf(0, 1, -1, 3);
        var first = draw.Note("first", draw.Around(angle, 4));
        var second = draw.Note("second", draw.Around(angle + (turns * Math.Tau), 4));
        var common = Arcs.Intersect(first, second);
        Require.That(!common.IsEmpty, $"Two arcs with a common angle do not meet.");
        Require.AtMost(
            Arc.Distance(common, Complex.FromPolarCoordinates(1, angle)), 0, 1e-14, "The angle's distance from the overlap");
        Require.That(Arcs.Cosine(first).Distance(Math.Cos(angle)) == 0, $"The range of the cosine misses a value.");
        draw.Label("two pieces", !Arc.IsCircle(first) && !Arc.IsCircle(second) && common.Width > second.Width + 1e-9);
        draw.Label("another turn", turns != 0);
    }
}
