using System.Numerics;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Core.Real;

/// <summary>Whole solves of real models, against optima that were found without any relaxation.</summary>
public sealed class BoxSearchTests
{
    private static readonly SolveOptions Quick = new() { Threads = 1, NodeLimit = 3000 };

    [Fact]
    public void TinyModelsBracketTheBruteForceOptimum() => RealCase.ForAll(120, random =>
    {
        var sample = new RealCase(random, random.Next(1, 5), random.Next(4));
        double[] best = sample.BruteForce(6);
        var result = Solver.Solve(sample.ToModel(boundsAsRows: true), Quick with { AuditPoint = RealCase.AsPoint(best) });
        AssertProven(result, sample.Cost(best));
    });

    [Fact]
    public void NoConfigurationExcludesTheAuditPoint() => RealCase.ForAll(100, random =>
    {
        var sample = new RealCase(random, random.Next(2, 6), random.Next(4));
        double[] best = sample.BruteForce(3);
        var result = Solver.Solve(sample.ToModel(), Quick with
        {
            Relaxation = (RelaxationKind)random.Next(4),
            Branching = (BranchingRule)random.Next(4),
            Gap = 0,
            AbsoluteGap = 0,
            NodeLimit = 8,
            AuditPoint = RealCase.AsPoint(best),
        });
        Audited.AssertSound(result);
        Assert.InRange(result.UnclippedBound!.Value, double.MinValue, sample.Cost(best) + 1e-9);
    });

    [Fact]
    public void ScalingAndReorderingKeepTheOptimum() => RealCase.ForAll(80, random =>
    {
        var sample = new RealCase(random, random.Next(2, 7), random.Next(4), isRoomy: true);
        var plain = Solver.Solve(sample.ToModel(), Quick);
        var scaled = Solver.Solve(sample.ToModel(exponent: 4), Quick with { FeasibilityTolerance = 1e-9 });
        Assert.Equal(SolveStatus.Optimal, plain.Status);
        Assert.Equal(SolveStatus.Optimal, scaled.Status);
        Assert.Equal(plain.Objective!.Value, scaled.Objective!.Value, 2e-4 * (1 + Math.Abs(plain.Objective.Value)));
    });

    /// <summary>Large enough for ADMM. The minimum of a concave function over a box is at a corner.</summary>
    [Theory]
    [InlineData(RelaxationKind.Auto, BranchingRule.Auto)]
    [InlineData(RelaxationKind.Rlt, BranchingRule.Mvwb)]
    [InlineData(RelaxationKind.Rlt, BranchingRule.Mvsb)]
    public void DenseModelsMatchTheBestCorner(RelaxationKind relaxation, BranchingRule branching) => RealCase.ForAll(2, random =>
    {
        const int Size = 20;
        var builder = new ModelBuilder();
        var x = builder.AddRealVector("x", Size, (-1, 1));
        var weights = new double[Size, Size];
        var terms = new List<Expression>();
        for (int i = 0; i < Size; i++)
        {
            for (int j = 0; j < i; j++)
            {
                terms.Add((weights[i, j] = weights[j, i] = random.Next(-9, 10)) * x[i] * x[j]);
            }

            terms.Add((weights[i, i] = random.Next(-3, 4)) * x[i]);
        }

        builder.Minimize(Expression.Sum(terms));
        var model = builder.Build();
        double[] corner = BestCorner(weights);
        var options = Quick with { Relaxation = relaxation, Branching = branching, AuditPoint = RealCase.AsPoint(corner) };
        AssertProven(Audited.Solve(model, options), model.Check(RealCase.AsPoint(corner)).Objective);
    });

    /// <summary>
    /// The variable's range is a thousand times the others', which must not keep ADMM from moving.
    /// </summary>
    [Fact]
    public void AVariableThatCarriesTheCostLeavesTheRootBoundStrong()
    {
        var random = new Random(3);
        var builder = new ModelBuilder();
        var x = builder.AddRealVector("x", 24, (-1, 1));
        var cost = builder.AddReal("cost");
        for (int row = 0; row < 3; row++)
        {
            var products = from i in Enumerable.Range(0, x.Count)
                           from j in Enumerable.Range(0, i + 1)
                           select random.Next(-9, 10) * x[i] * x[j];
            builder.AddConstraint($"row{row}", Expression.Sum(products) - cost, Interval.AtMost(0));
        }

        builder.Minimize(cost);
        double exact = Solver.Relax(builder.Build(), Quick with { Relaxation = RelaxationKind.Rlt }).Bound!.Value;
        Assert.InRange(Solver.Solve(builder.Build(), Quick with { NodeLimit = 1 }).Bound!.Value, 1.02 * exact, 0);
    }

    /// <summary>By Motzkin and Straus, the maximum is (1 − 1/ω)/2, where ω is the size of the graph's largest clique.</summary>
    [Fact]
    public void AStandardQuadraticProgramFindsTheLargestClique()
    {
        const int Size = 24;
        var builder = new ModelBuilder();
        var x = builder.AddRealVector("x", Size, Interval.AtLeast(0));
        builder.AddConstraint("sum", Expression.Sum(x), (1, 1));

        // Vertices with the same remainder by 4 are not joined, and any others are.
        builder.Maximize(Expression.Sum(
            from i in Enumerable.Range(0, Size) from j in Enumerable.Range(0, i) where i % 4 != j % 4 select x[i] * x[j]));
        var result = Audited.Solve(builder.Build(), Quick);
        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.Equal(0.375, result.Objective!.Value, 1e-5);
        Assert.InRange(result.UnclippedBound!.Value, 0.375 - 1e-9, 0.3751);
    }

    /// <summary>The terms x_k·x_(k+1) of an odd ring cannot all be −1, so the least sum is 2 − n.</summary>
    [Theory]
    [InlineData(RelaxationKind.Auto)]
    [InlineData(RelaxationKind.Rlt)]
    public void ASparseModelIsSolvedOnItsCliques(RelaxationKind relaxation)
    {
        const int Size = 41;
        var builder = new ModelBuilder();
        var x = builder.AddRealVector("x", Size, (-1, 1));
        builder.Minimize(Expression.Sum(Enumerable.Range(0, Size).Select(k => x[k] * x[(k + 1) % Size])));
        var options = Quick with { Relaxation = relaxation };
        Assert.True(Solver.RootRelaxation(builder.Build(), options).BlockCount != 1);
        double bound = Solver.Relax(builder.Build(), options).Bound!.Value;
        Assert.Equal(relaxation == RelaxationKind.Rlt ? -Size * Math.Cos(Math.PI / Size) : 2 - Size, bound, 1e-4);
    }

    [Fact]
    public void TheSameSeedGivesTheSameSearch()
    {
        var model = new RealCase(new Random(5), 20, 3, isRoomy: true).ToModel();
        var options = new SolveOptions { Threads = 2, NodeLimit = 6 };
        var (first, second) = (Solver.Solve(model, options), Solver.Solve(model, options));
        Assert.Equal((first.Nodes, first.Bound), (second.Nodes, second.Bound));
        Assert.Equal<Complex>(first.Point!, second.Point!);
    }

    private static void AssertProven(SolveResult result, double knownCost)
    {
        Assert.Empty(result.AuditFindings);
        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.InRange(result.UnclippedBound!.Value, double.MinValue, knownCost + 1e-9);
        Assert.InRange(result.Objective!.Value, result.Bound.Value - 1e-5, knownCost + (1e-4 * Math.Abs(knownCost)) + 2e-6);
    }

    /// <summary>Walks all corners of [−1, 1]ⁿ, one flip at a time. The diagonal holds the linear terms.</summary>
    private static double[] BestCorner(double[,] weights)
    {
        int size = weights.GetLength(0);
        double[] corner = [.. Enumerable.Repeat(1.0, size)];
        double[] best = [.. corner];
        double change = 0;
        double least = 0;
        for (int step = 1; step < 1 << size; step++)
        {
            int flipped = BitOperations.TrailingZeroCount(step);
            for (int other = 0; other < size; other++)
            {
                change -= 2 * corner[flipped] * weights[flipped, other] * (other == flipped ? 1 : corner[other]);
            }

            corner[flipped] = -corner[flipped];
            if (change < least)
            {
                (least, best) = (change, [.. corner]);
            }
        }

        return best;
    }
}
