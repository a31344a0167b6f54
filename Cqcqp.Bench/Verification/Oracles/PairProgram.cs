using System.Numerics;
using Cqcqp.Bench.Verification.Generators;
using Cqcqp.Conic;
using Cqcqp.Core.Mathematics;

namespace Cqcqp.Bench.Verification.Oracles;

/// <summary>
/// Optimises over one pair: by a conic program over its relaxation, and in closed form over its rank-one points.
/// </summary>
internal static class PairProgram
{
    /// <summary>The least value of a linear function on the rank-one points.</summary>
    public static double RankOneMinimum(PairBounds bounds, PairCut function)
    {
        // The best phase does not depend on the magnitudes, and a homogeneous quadratic is least on the edge of their box.
        var (lower, upper) = bounds.Sector;
        double opposite = Math.Atan2(-function.Imaginary, -function.Real);
        double inside = Math.Clamp(opposite + (Math.Tau * Math.Ceiling((lower - opposite) / Math.Tau)), lower, upper);
        double cross = new[] { lower, upper, inside }.Min(
            phase => (function.Real * Math.Cos(phase)) + (function.Imaginary * Math.Sin(phase)));
        double OnEdges(Interval held, double heldSquare, Interval free, double freeSquare) => (
            from end in new[] { held.Lower, held.Upper }
            let vertex = freeSquare > 0 ? Math.Clamp(-cross * end / (2 * freeSquare), free.Lower, free.Upper) : free.Lower
            from value in new[] { free.Lower, free.Upper, vertex }
            select (heldSquare * end * end) + (freeSquare * value * value) + (cross * end * value)).Min();

        return function.Constant + Math.Min(
            OnEdges(bounds.First, function.First, bounds.Second, function.Second),
            OnEdges(bounds.Second, function.Second, bounds.First, function.First));
    }

    /// <summary>The program that minimises a linear function of (W_ii, W_jj, Re Y, Im Y) over the relaxation.</summary>
    public static ConicProblem Minimizing(PairBounds bounds, PairCut[] cuts, PairCut function, bool isReal = false)
    {
        var (builder, _) = Relaxation(bounds, cuts, isReal);
        builder.AddToObjective(Terms(function), function.Constant);
        return builder.Build();
    }

    /// <summary>The greatest smaller eigenvalue of a block in the relaxation.</summary>
    public static double GreatestViolation(PairBounds bounds, PairCut[] cuts)
    {
        var (builder, block) = Relaxation(bounds, cuts, isReal: false);
        int eigenvalue = builder.AddVariable();
        builder.AddToBlock(block, 0, 0, [new(eigenvalue, -1)]);
        builder.AddToBlock(block, 1, 1, [new(eigenvalue, -1)]);
        builder.AddToObjective([new(eigenvalue, -1)], 0);
        return -Solve(builder.Build()).Objective;
    }

    public static ConicResult Solve(ConicProblem problem)
    {
        var result = new ConicSolver().Solve(problem, new ConicOptions { Tolerance = 1e-8 });
        Require.That(
            result.PrimalResidual < 1e-6
                && Math.Abs(result.Objective - result.DualObjective) < 1e-5 * (1 + Math.Abs(result.Objective)),
            $"The conic solver ended as {result.Status}, between {result.DualObjective} and {result.Objective}.");
        return result;
    }

    /// <summary>A box that holds the four variables of <see cref="Minimizing"/>.</summary>
    public static (double[] Lower, double[] Upper) Box(PairBounds bounds)
    {
        var least = PairPoint.OfRankOne(bounds.First.Lower, bounds.Second.Lower, 0);
        var greatest = PairPoint.OfRankOne(bounds.First.Upper, bounds.Second.Upper, 0);
        double radius = Complex.Abs(greatest.Product);
        return ([least.First, least.Second, -radius, -radius], [greatest.First, greatest.Second, radius, radius]);
    }

    private static (ConicProblemBuilder Builder, int Block) Relaxation(PairBounds bounds, PairCut[] cuts, bool isReal)
    {
        var builder = new ConicProblemBuilder();
        builder.AddVariables(4);
        var (lower, upper) = Box(bounds);
        for (int diagonal = 0; diagonal < 2; diagonal++)
        {
            builder.AddInequality([new(diagonal, 1)], -lower[diagonal]);
            builder.AddInequality([new(diagonal, -1)], upper[diagonal]);
        }

        // The two sides of a sector of no width leave the opposite ray too.
        var ahead = new PairCut(0, 0, 0, Math.Cos(bounds.Sector.Middle), Math.Sin(bounds.Sector.Middle));
        PairCut[] sector = [PairHull.AboveLowerSide(bounds.Sector), PairHull.BelowUpperSide(bounds.Sector), ahead];
        foreach (var cut in sector.Concat(cuts))
        {
            builder.AddInequality(Terms(cut), cut.Constant);
        }

        int block = isReal ? builder.AddSymmetricBlock(2) : builder.AddHermitianBlock(2);
        builder.AddToBlock(block, 0, 0, [new(0, 1)]);
        builder.AddToBlock(block, 1, 1, [new(1, 1)]);
        builder.AddToBlock(block, 0, 1, [new(2, 1)]);
        if (!isReal)
        {
            builder.AddToBlockImaginary(block, 0, 1, [new(3, 1)]);
        }

        return (builder, block);
    }

    private static ConicTerm[] Terms(PairCut cut) =>
        [new(0, cut.First), new(1, cut.Second), new(2, cut.Real), new(3, cut.Imaginary)];
}
