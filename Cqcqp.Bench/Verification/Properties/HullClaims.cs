using System.Numerics;
using Cqcqp.Bench.Verification.Generators;
using Cqcqp.Bench.Verification.Oracles;
using Cqcqp.Conic.Bounds;
using Cqcqp.Core.Mathematics;
using MathNet.Numerics.LinearAlgebra;

namespace Cqcqp.Bench.Verification.Properties;

/// <summary>With both cuts, and only with both, a pair's relaxation is the convex hull of its rank-one points.</summary>
internal static class HullClaims
{
    private const double Accuracy = 2e-5;

    public static Claim[] All =>
    [
        Hull(PairCutClaims.Actual, isReal: false),
        Hull(PairCutClaims.Actual, isReal: true),
        new("hull-needs-both-cuts", 40, BothCutsAreNeeded, "real", "complex"),
        new("cuts-remove-rlt-point", 100, CutsRemoveWhatRltAdmits),
        new("cvi-bound-beats-rlt", 5, RelaxationsRankAsThePaperSays),
        new("mvwb-covers-hull", 150, WorstCaseIsNeverExceeded, [.. Pairs.Edges, Pairs.WideScale]),
        new("mvwb-matches-conic", 80, WorstCaseMatchesConicSolve, Pairs.Edges),
        new("safe-bound-any-multipliers", 100, SafeBoundHolds, "sharp", "wild"),
    ];

    /// <summary>Proposition 3, and for real pairs corollary 5.</summary>
    public static Claim Hull(PairCuts cuts, bool isReal) => new(isReal ? "hull-real" : "hull-complex", 150, draw =>
    {
        var bounds = Pairs.Bounds(draw, exponent: 1);
        bounds = draw.Note("bounds", isReal ? bounds with { Sector = Interval.Exactly(0) } : bounds);
        var objective = draw.Note("objective", Objective(draw, bounds));
        double relaxed = PairProgram.Solve(PairProgram.Minimizing(bounds, cuts(bounds), objective, isReal)).Objective;
        Require.Near(relaxed, PairProgram.RankOneMinimum(bounds, objective), Accuracy, "The relaxation's optimum");
    }, isReal ? [Pairs.ZeroLowerBound, Pairs.FixedMagnitude] : Pairs.Edges);

    /// <summary>Half of the objectives lie near the normal of a cut, where that cut decides the optimum.</summary>
    private static PairCut Objective(Draw draw, PairBounds bounds)
    {
        var cut = draw.OneOf(PairCutClaims.Actual(bounds));
        double weight = draw.OneOf(0, 8) / Pairs.CutSize(bounds);
        var (first, second) = (bounds.First.Upper, bounds.Second.Upper);
        return new(
            0,
            (weight * cut.First) + (0.3 * draw.Signed() / (first * first)),
            (weight * cut.Second) + (0.3 * draw.Signed() / (second * second)),
            (weight * cut.Real) + (0.3 * draw.Signed() / (first * second)),
            (weight * cut.Imaginary) + (0.3 * draw.Signed() / (first * second)));
    }

    private static void BothCutsAreNeeded(Draw draw)
    {
        bool isReal = draw.Chance(0.3);
        draw.Label(isReal ? "real" : "complex");
        var bounds = Pairs.RoomyBounds(draw);
        bounds = draw.Note("bounds", isReal ? bounds with { Sector = Interval.Exactly(0) } : bounds);
        var cuts = PairCutClaims.Actual(bounds);
        for (int removed = 0; removed < 2; removed++)
        {
            double relaxed =
                PairProgram.Solve(PairProgram.Minimizing(bounds, [cuts[1 - removed]], cuts[removed], isReal)).Objective;
            Require.AtMost(
                relaxed, PairProgram.RankOneMinimum(bounds, cuts[removed]), -100 * Accuracy, "The optimum with one cut");
        }
    }

    /// <summary>
    /// A block that is averaged over all common rotations has real moments that meet every product of the bounds ±u on the
    /// parts, however short its entry off the diagonal is.
    /// </summary>
    private static void CutsRemoveWhatRltAdmits(Draw draw)
    {
        var bounds = draw.Note("bounds", Pairs.RoomyBounds(draw));
        var rankOne = Pairs.RankOnePoint(draw, bounds);
        var (first, second, product) = draw.Note("point", rankOne with { Product = rankOne.Product * draw.Between(0, 0.3) });
        var moments = 0.5 * Matrix<double>.Build.DenseOfRowArrays(
            [first, 0, product.Real, -product.Imaginary],
            [0, first, product.Imaginary, product.Real],
            [product.Real, product.Imaginary, second, 0],
            [-product.Imaginary, product.Real, 0, second]);
        double[] limits = [bounds.First.Upper, bounds.First.Upper, bounds.Second.Upper, bounds.Second.Upper];
        Require.AtMost(0, moments.Evd(Symmetricity.Symmetric).EigenValues.Real().Minimum(), 0, "The least eigenvalue");
        foreach (var (i, j, moment) in moments.EnumerateIndexed())
        {
            Require.AtMost(Math.Abs(moment), limits[i] * limits[j], 0, "A product of bounds, at first moments of zero");
        }

        double slack = PairCutClaims.Actual(bounds).Min(cut => cut.Slack(first, second, product));
        Require.AtMost(slack, 0, -1e-3, "The least slack of the cuts");
    }

    private static void RelaxationsRankAsThePaperSays(Draw draw)
    {
        var bounds = draw.Note("bounds", Pairs.RoomyBounds(draw));
        var cut = draw.OneOf(PairCutClaims.Actual(bounds));
        var builder = new ModelBuilder();
        var x = builder.AddComplex("x", magnitude: bounds.First);
        var y = builder.AddComplex("y", magnitude: bounds.Second);
        builder.AddPhaseDifference("sector", x, y, bounds.Sector);
        var cross = (new Complex(cut.Real, -cut.Imaginary) * x * y.Conjugate()).Real;
        builder.Minimize(cut.Constant + (cut.First * x.AbsSquared()) + (cut.Second * y.AbsSquared()) + cross);
        double BoundOf(RelaxationKind kind) =>
            Solver.Relax(builder.Build(), new SolveOptions { Relaxation = kind, Threads = 1 }).Bound ?? double.NaN;

        Require.Near(BoundOf(RelaxationKind.Cvi), 0, Accuracy, "The bound of cvi");
        Require.AtMost(BoundOf(RelaxationKind.Rlt), 0, -100 * Accuracy, "The bound of rlt");
        Require.AtMost(BoundOf(RelaxationKind.Sdp), 0, -100 * Accuracy, "The bound of sdp");
    }

    private static void WorstCaseIsNeverExceeded(Draw draw)
    {
        var bounds = Pairs.Bounds(draw, exponent: 3);
        var wide = new Interval(bounds.Sector.Lower, bounds.Sector.Lower + draw.Between(3.2, 6.2));
        bounds = draw.Note("bounds", draw.Chance(0.1) ? bounds with { Sector = wide } : bounds);
        double worst = PairHull.WorstViolation(bounds);
        double size = Math.Pow(bounds.First.Upper, 2) + Math.Pow(bounds.Second.Upper, 2);
        for (int sample = 0; sample < 10; sample++)
        {
            var mixture =
                Pairs.RankOnePoint(draw, bounds).Towards(Pairs.RankOnePoint(draw, bounds), draw.OneOf(0.5, draw.Unit()));
            double violation = PairHull.Violation(mixture.First, mixture.Second, mixture.Product.Magnitude);
            Require.AtMost(violation, worst, 1e-7 * size, "The violation of a mixture of rank-one points");
        }
    }

    private static void WorstCaseMatchesConicSolve(Draw draw)
    {
        var bounds = draw.Note("bounds", Pairs.Bounds(draw, exponent: 0));
        double expected = PairProgram.GreatestViolation(bounds, PairCutClaims.Actual(bounds));
        Require.Near(PairHull.WorstViolation(bounds), expected, Accuracy, "The worst case");
    }

    /// <summary>Optimal multipliers are disturbed by anything from rounding, where the bound is sharp, to nonsense.</summary>
    private static void SafeBoundHolds(Draw draw)
    {
        var bounds = draw.Note("bounds", Pairs.Bounds(draw, exponent: 0));
        var objective = draw.Note("objective", Objective(draw, bounds));
        var problem = PairProgram.Minimizing(bounds, PairCutClaims.Actual(bounds), objective);
        double[] optimal = PairProgram.Solve(problem).Multipliers;
        var (lower, upper) = PairProgram.Box(bounds);
        double optimum = PairProgram.RankOneMinimum(bounds, objective);
        for (int trial = 0; trial < 8; trial++)
        {
            double noise = draw.OneOf(0, 1e-12, 1e-6, 1e-3, 0.1, 1, 1e6, 1e200, double.PositiveInfinity, double.NaN);
            double[] multipliers = [.. optimal.Select(value => draw.Chance(0.5) ? value + (noise * draw.Signed()) : value)];

            // The program's own coefficients are rounded, and that is the only error allowed.
            double rounding = 1e-14 * Pairs.CutSize(bounds) * (1 + multipliers.Where(double.IsFinite).Sum(Math.Abs));
            double bound = new SafeBound().Bound(problem, [], multipliers.ToArray(), lower, upper, []);
            Require.AtMost(bound, optimum, rounding, "The safe bound");
            Require.That(
                !(new SafeBound().InfeasibilityMargin(problem, multipliers, lower, upper) > rounding),
                $"A feasible program is proven infeasible.");
            draw.Label("sharp", bound > optimum - 1e-5);
            draw.Label("wild", !(noise < 1e6));
        }
    }
}
