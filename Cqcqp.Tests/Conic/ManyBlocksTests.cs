using Cqcqp.Conic;

namespace Cqcqp.Tests.Conic;

/// <summary>Problems of many small blocks, which a team of threads shares, and whose entries may have many terms.</summary>
public sealed class ManyBlocksTests
{
    private const int Order = 5;

    [Theory]
    [InlineData(1, 1)]
    [InlineData(1, 2)]
    [InlineData(8, 1)]
    [InlineData(8, 3)]
    public void ThePlantedOptimumIsFoundAgainAndAgain(int termsInEntry, int threads)
    {
        var (problem, optimum) = Chain(500, termsInEntry);
        var solver = new ConicSolver();
        var options = new ConicOptions { Threads = threads, ChordalConversion = false };
        var result = solver.Solve(problem, options);
        Assert.Equal(ConicStatus.Optimal, result.Status);
        Assert.Equal(optimum, result.Objective, 1e-6 * Math.Abs(optimum));
        Assert.Equal(optimum, solver.Solve(problem, options with { Threads = 4 - threads }).Objective, 1e-6 * Math.Abs(optimum));
        Assert.Equal<double>(result.Point, solver.Solve(problem, options).Point);
    }

    [Fact]
    public void ASolveThatWouldPassItsLimitThrowsAndTheSolverGoesOn()
    {
        var (problem, optimum) = Chain(40, 2);
        var solver = new ConicSolver();
        double bytes = new ConicSolver().Solve(problem).Bytes;
        Assert.Throws<InsufficientMemoryException>(() => solver.Solve(problem, new() { MemoryLimit = 0.99 * bytes }));
        Assert.Equal(optimum, solver.Solve(problem, new() { MemoryLimit = bytes }).Objective, 1e-6 * Math.Abs(optimum));
    }

    /// <summary>
    /// Block b is diag(0, 1, …, 1) at y = 0, on variables near 3b. The costs make the first diagonal entries the multipliers, so
    /// the optimum is the objective's constant.
    /// </summary>
    private static (ConicProblem Problem, double Optimum) Chain(int blocks, int termsInEntry)
    {
        const double Optimum = 7;
        var random = new Random(termsInEntry);
        var builder = new ConicProblemBuilder();
        builder.AddVariables((3 * blocks) + 12);
        builder.AddToObjective([], Optimum);
        for (int variable = 0; variable < builder.VariableCount; variable++)
        {
            builder.AddInequality([new(variable, 1)], 1);
            builder.AddInequality([new(variable, -1)], 1);
        }

        for (int b = 0; b < blocks; b++)
        {
            ConicTerm[] Terms() =>
                [.. Enumerable.Range(0, termsInEntry)
                    .Select(_ => new ConicTerm((3 * b) + random.Next(12), random.NextDouble() - 0.5))];
            int block = b % 2 == 0 ? builder.AddHermitianBlock(Order) : builder.AddSymmetricBlock(Order);
            for (int i = 0; i < Order; i++)
            {
                for (int j = 0; j <= i; j++)
                {
                    var terms = Terms();
                    builder.AddToBlock(block, i, j, terms, i == j && i > 0 ? 1 : 0);
                    builder.AddToObjective(i == 0 ? terms : []);
                    if (b % 2 == 0 && j < i)
                    {
                        builder.AddToBlockImaginary(block, i, j, Terms());
                    }
                }
            }
        }

        return (builder.Build(), Optimum);
    }
}
