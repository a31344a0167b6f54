using System.Numerics;
using Cqcqp.Conic;
using Cqcqp.Conic.Bounds;

namespace Cqcqp.Tests.Conic;

public sealed class SafeBoundTests
{
    /// <summary>Every double times 2 to this power is a whole number.</summary>
    private const int Shift = 1074;

    [Fact]
    public void TheBoundHoldsInExactArithmeticForAnyMultipliers() => Seeds.ForAll(25, seed =>
    {
        var planted = new PlantedProblem(seed, Plant.Optimum);
        ConicProblem problem = planted.Build();
        ConicOptions box = planted.Box;
        var random = new Random(seed);
        double[] solved = new ConicSolver().Solve(problem, box with { Tolerance = 1e-13 }).Multipliers;
        foreach (double noise in (double[])[1e-15, 1e-9, 1e3])
        {
            double[] z = Array.ConvertAll(solved, value => value + (noise * (random.NextDouble() - 0.5)));
            double bound = new SafeBound().Bound(problem, [], z, box.Lower.Span, box.Upper.Span, []);
            Assert.InRange(bound, noise < 1 ? planted.Value - 1e-3 : double.MinValue, planted.Value + 1e-11);
            Assert.True(Exact(bound) << (2 * Shift) <= ExactBound(problem, z, box));
            AssertInCones(problem, z);
        }
    });

    [Fact]
    public void WithABoxTheSolverProvesItsBoundAndInfeasibility() => Seeds.ForAll(20, seed =>
    {
        var planted = new PlantedProblem(seed, Plant.Optimum);
        var solver = new ConicSolver();
        ConicResult full = solver.Solve(planted.Build(), planted.Box);
        Assert.Equal(ConicStatus.Optimal, full.Status);
        Assert.InRange(planted.Value - full.SafeBound, -1e-11, 1e-6 * (1 + Math.Abs(planted.Value)));

        ConicResult cut = solver.Solve(planted.Build(), planted.Box with { Cutoff = planted.Value - 1 });
        Assert.Equal(InternalStatus.Stopped, cut.Status);
        Assert.InRange(cut.SafeBound, planted.Value - 1, planted.Value);
        Assert.True(cut.Iterations < full.Iterations);

        var empty = new PlantedProblem(seed, Plant.InfeasibilityCertificate);
        ConicResult proof = solver.Solve(empty.Build(), empty.Box);
        Assert.Equal((ConicStatus.Infeasible, double.PositiveInfinity), (proof.Status, proof.SafeBound));
    });

    [Theory]
    [InlineData(0.5, 1)]
    [InlineData(-3, 0)]
    [InlineData(double.NaN, 0)]
    [InlineData(double.PositiveInfinity, 0)]
    [InlineData(2, double.NegativeInfinity)]
    public void AnInfiniteSideCountsOnlyWhereTheReducedCostPointsAtIt(double multiplier, double expected)
    {
        var builder = new ConicProblemBuilder();
        builder.AddInequality([new(builder.AddVariable(1), 1)], -2);
        double[] reducedCosts = [0];
        double bound = new SafeBound().Bound(builder.Build(), [], [multiplier], [0], [double.PositiveInfinity], reducedCosts);
        Assert.InRange(bound, expected - 1e-12, expected);
        Assert.Equal(double.IsFinite(multiplier) ? 1 - Math.Max(0, multiplier) : 1, reducedCosts[0], 1e-12);
    }

    private static BigInteger Exact(double value)
    {
        int exponent = value == 0 ? 0 : Math.ILogB(value) - 52;
        return new BigInteger(Math.ScaleB(value, -exponent)) << (exponent + Shift);
    }

    private static BigInteger ExactBound(ConicProblem problem, double[] z, ConicOptions box)
    {
        BigInteger bound = 0;
        for (int j = 0; j <= problem.VariableCount; j++)
        {
            BigInteger reduced = j < problem.VariableCount ? Exact(problem.Costs[j]) << Shift : 0;
            for (int place = problem.ColumnStarts[j]; place < problem.ColumnStarts[j + 1]; place++)
            {
                reduced -= Exact(problem.Values[place]) * Exact(z[problem.Rows[place]]);
            }

            bound += reduced * Exact(j == problem.VariableCount ? 1 : reduced > 0 ? box.Lower.Span[j] : box.Upper.Span[j]);
        }

        return bound;
    }

    private static void AssertInCones(ConicProblem problem, double[] z)
    {
        Assert.All(z.Skip(problem.EqualityCount).Take(problem.InequalityCount), value => Assert.True(value >= 0));
        foreach ((int offset, int dimension) in problem.SecondOrderCones)
        {
            BigInteger squares =
                z.Skip(offset + 1).Take(dimension - 1).Aggregate(BigInteger.Zero, (sum, x) => sum + (Exact(x) * Exact(x)));
            Assert.True(z[offset] >= 0 && Exact(z[offset]) * Exact(z[offset]) >= squares);
        }

        var result = new ConicResult(problem, [], z);
        for (int block = 0; block < problem.BlockCount; block++)
        {
            // Whole numbers grow with the order, so only small blocks are checked.
            int order = problem.Blocks[block].Order;
            if (order <= 4)
            {
                AssertDefinite([.. Enumerable.Range(0, 2 * order).Select(i => Enumerable.Range(0, 2 * order).Select(j =>
                {
                    Complex entry = result.BlockMultiplier(block, i % order, j % order);
                    return Exact(
                        i / order == j / order ? entry.Real : i > j ? entry.Imaginary : -entry.Imaginary) >> (Shift - 200);
                }).ToArray())]);
            }
        }
    }

    /// <summary>Bareiss's elimination, whose pivots are the leading minors.</summary>
    private static void AssertDefinite(BigInteger[][] matrix)
    {
        for (int k = 0; k < matrix.Length; k++)
        {
            Assert.True(matrix[k][k] > 0);
            for (int i = k + 1; i < matrix.Length; i++)
            {
                for (int j = k + 1; j < matrix.Length; j++)
                {
                    matrix[i][j] =
                        ((matrix[i][j] * matrix[k][k]) - (matrix[i][k] * matrix[k][j])) / (k > 0 ? matrix[k - 1][k - 1] : 1);
                }
            }
        }
    }
}
