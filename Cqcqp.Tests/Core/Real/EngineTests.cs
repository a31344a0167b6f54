using Cqcqp.Conic;
using Cqcqp.Conic.Admm;
using Cqcqp.Conic.Dualisation;
using Cqcqp.Conic.Simplex;

namespace Cqcqp.Tests.Core.Real;

/// <summary>The other ways to solve a relaxation agree with the interior-point method on the problem as it stands.</summary>
public sealed class EngineTests
{
    [Fact]
    public void TheSimplexMethodAgreesForOneCostAfterAnother()
    {
        int infeasible = 0;
        var simplex = new ConicSimplex();
        RealCase.ForAll(80, random =>
        {
            var builder = new ConicProblemBuilder();
            int count = random.Next(2, 16);
            builder.AddVariables(count);
            for (int side = 0; side < 2 * count; side++)
            {
                builder.AddInequality([new(side / 2, 1 - (2 * (side % 2)))], 1);
            }

            // Small integers make many vertices degenerate.
            for (int row = random.Next(2 * count); row > 0; row--)
            {
                ConicTerm[] terms =
                    [.. Enumerable.Range(0, 3).Select(_ => new ConicTerm(random.Next(count), random.Next(-2, 3)))];
                _ = random.Next(6) == 0
                    ? builder.AddEquality(terms, random.Next(-1, 2))
                    : builder.AddInequality(terms, random.Next(-1, 4));
            }

            var problem = builder.Build();
            for (int trial = 0; trial < 3; trial++)
            {
                var options = InBox(problem) with
                {
                    Costs = Enumerable.Range(0, count).Select(_ => (double)random.Next(-2, 3)).ToArray(),
                };
                var expected = new ConicSolver().Solve(problem, options);
                var actual = simplex.Solve(problem, options, CancellationToken.None);
                bool isFeasible = expected.Status == ConicStatus.Optimal;
                Assert.Equal(isFeasible ? ConicStatus.Optimal : ConicStatus.Infeasible, actual.Status);
                Assert.Equal(isFeasible ? expected.SafeBound : double.PositiveInfinity, actual.SafeBound, 1e-5);
                infeasible += actual.Status == ConicStatus.Infeasible ? 1 : 0;
            }
        });
        Assert.True(infeasible > 0);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void TheDualisedProblemAgrees(bool isHermitian) => RealCase.ForAll(15, random =>
    {
        var builder = new ConicProblemBuilder();
        int[,] entries = AddBlock(builder, random, random.Next(2, 7), isHermitian);
        builder.AddEquality([new(entries[1, 1], 1), new(0, 0.1)], -0.7);
        int free = builder.AddVariable(1);
        int cone = builder.AddSecondOrderCone(2);
        builder.AddToCone(cone, 0, [new(free, 1)], 0.5);
        builder.AddToCone(cone, 1, [new(0, 1)], 0.1);
        AddRows(builder, random, free);
        var problem = builder.Build();
        var expected = new ConicSolver().Solve(problem, InBox(problem));
        var actual = new DualisingSolver().SolveDualised(problem, EntryMap.Of(problem)!, InBox(problem), CancellationToken.None);
        Assert.Equal(ConicStatus.Optimal, actual.Status);
        Assert.Equal(expected.SafeBound, actual.SafeBound, 1e-5);
        Assert.Equal(expected.Objective, actual.Objective, 1e-5);
        Assert.All(expected.Point.Zip(actual.Point), pair => Assert.Equal(pair.First, pair.Second, 0.02));

        var stopped = InBox(problem) with { Cutoff = expected.Objective - 0.5 };
        Assert.InRange(
            new DualisingSolver().SolveDualised(problem, EntryMap.Of(problem)!, stopped, CancellationToken.None).SafeBound,
            stopped.Cutoff,
            expected.Objective + 1e-6);

        builder.AddInequality([new(0, 1)], -1.1);
        problem = builder.Build();
        actual = new DualisingSolver().SolveDualised(problem, EntryMap.Of(problem)!, InBox(problem), CancellationToken.None);
        Assert.Equal(double.PositiveInfinity, actual.SafeBound);
    });

    [Fact]
    public void AdmmRisesToTheOptimumFromBelow() => RealCase.ForAll(15, random =>
    {
        int order = random.Next(4, 10);
        var builder = new ConicProblemBuilder();
        int[,] entries = AddBlock(builder, random, order, isHermitian: false);
        var nullVectors = new NullVector[random.Next(3)];
        for (int index = 0; index < nullVectors.Length; index++)
        {
            double[] vector = [0, .. Enumerable.Range(1, order - 1).Select(_ => random.NextDouble() - 0.5)];
            vector[0] = -0.2 * vector.Sum();
            nullVectors[index] = new(vector, index * order);
            for (int row = 0; row < order; row++)
            {
                var columns = Enumerable.Range(0, order).Where(column => row + column > 0);
                builder.AddEquality(
                    [.. columns.Select(column => new ConicTerm(entries[row, column], vector[column]))], row == 0 ? vector[0] : 0);
            }
        }

        builder.AddInequality([new(entries[1, 2], 1), new(entries[1, 3], 1), new(entries[2, 3], 1)], 0.5);
        var problem = builder.Build();
        var expected = new ConicSolver().Solve(problem, InBox(problem));
        var state = new AdmmState
        {
            NullVectors = nullVectors,
            Origin = [.. Enumerable.Range(0, problem.VariableCount).Select(_ => random.NextDouble() - 0.5)],
        };
        var solver = new AdmmSolver();
        var multipliers = new double[problem.EqualityCount + problem.InequalityCount];
        double best = double.NegativeInfinity;
        for (int round = 0; round < 200 && best < expected.Objective - 1e-4; round++)
        {
            var result =
                solver.Run(problem, InBox(problem) with { IterationLimit = 30 }, state, multipliers, CancellationToken.None);
            multipliers = result.Multipliers[..multipliers.Length];
            best = Math.Max(best, result.SafeBound);
        }

        Assert.InRange(best, expected.Objective - 1e-4, expected.Objective + 1e-5);
    });

    private static ConicOptions InBox(ConicProblem problem) => new()
    {
        Lower = Enumerable.Repeat(-1.0, problem.VariableCount).ToArray(),
        Upper = Enumerable.Repeat(1.0, problem.VariableCount).ToArray(),
    };

    /// <summary>
    /// A block with corner one, a diagonal of at most one and random costs. Returns the variables of its real parts.
    /// </summary>
    private static int[,] AddBlock(ConicProblemBuilder builder, Random random, int order, bool isHermitian)
    {
        int block = isHermitian ? builder.AddHermitianBlock(order) : builder.AddSymmetricBlock(order);
        var entries = new int[order, order];
        builder.AddToBlock(block, 0, 0, [], 1);
        builder.AddToObjective([], 3);
        for (int row = 1; row < order; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                entries[row, column] = entries[column, row] = builder.AddVariable(random.NextDouble() - 0.5);
                builder.AddToBlock(block, row, column, [new(entries[row, column], 1)]);
                if (isHermitian && column < row)
                {
                    builder.AddToBlockImaginary(block, row, column, [new(builder.AddVariable(random.NextDouble() - 0.5), -2)]);
                }
            }

            builder.AddInequality([new(entries[row, row], -1)], 1);
        }

        return entries;
    }

    /// <summary>Rows on the first variables that the middle of the block satisfies.</summary>
    private static void AddRows(ConicProblemBuilder builder, Random random, int count)
    {
        for (int row = 0; row < 3; row++)
        {
            builder.AddInequality(
                [.. Enumerable.Range(0, count).Select(k => new ConicTerm(k, (random.NextDouble() - 0.5) / count))], 0.3);
        }
    }
}
