using System.Numerics;

namespace Cqcqp.Tests.Core.Search;

public class MemoryLimitTests
{
    private const long Megabyte = 1 << 20;

    /// <summary>On a grid of phasors that can all agree, every relaxation is exact, however thin.</summary>
    [Theory]
    [InlineData(RelaxationKind.Auto, 1)]
    [InlineData(RelaxationKind.Cvi, 20 * Megabyte)]
    [InlineData(RelaxationKind.Sdp, 60 * Megabyte)]
    public void AModelWhoseCliquesDoNotFitIsStillSolved(RelaxationKind relaxation, long limit)
    {
        const int Side = 16;
        var builder = new ModelBuilder();
        var z = builder.AddComplexVector("z", Side * Side, magnitude: (0.5, 1));
        var edges = Enumerable.Range(0, Side * Side)
            .SelectMany(k => new[] { (k, k % Side < Side - 1 ? k + 1 : -1), (k, k + Side < Side * Side ? k + Side : -1) })
            .Where(edge => edge.Item2 >= 0)
            .ToList();
        builder.Maximize(Expression.Sum(edges.Select(edge => (z[edge.k] + z[edge.Item2]).AbsSquared())));
        var options = new SolveOptions { Relaxation = relaxation, MemoryLimit = limit, Threads = 1 };
        var result = Solver.Solve(builder.Build(), options with { Start = [.. z.Select(_ => Complex.One)] });
        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.Equal(4.0 * edges.Count, result.Bound.Value, 0.2);
    }

    [Fact]
    public void ANetworkKeepsAValidBoundUnderAnyLimit()
    {
        var options = new SolveOptions { Threads = 2, NodeLimit = 1 };
        var free = Solver.Solve(SearchCases.Network(), options);
        var starved = Solver.Solve(SearchCases.Network(), options with { MemoryLimit = 1, AuditPoint = free.Point });
        Assert.Empty(starved.AuditFindings);
        Assert.InRange(starved.Bound.Value, 0.5 * free.Bound.Value, free.Objective.Value * (1 + 1e-7));
    }

    [Fact]
    public void RealBlocksThatDoNotFitAreLeftOutWithANote()
    {
        var builder = new ModelBuilder();
        var x = builder.AddReal("x", (-1, 2));
        var y = builder.AddReal("y", (-1, 2));
        builder.AddConstraint("sum", x + y, Interval.AtMost(1));
        builder.Maximize(x * y);
        var result = Solver.Solve(builder.Build(), new() { Relaxation = RelaxationKind.Rlt, MemoryLimit = 1 });
        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.Equal(1, result.Objective.Value, 1e-6);
        Assert.Contains(result.Notes, note => note.Contains("would not fit in memory", StringComparison.Ordinal));
    }

    [Fact]
    public void TheLimitMustBePositive() =>
        Assert.Throws<ArgumentException>(() => Solver.Solve(SearchCases.Spread(), new() { MemoryLimit = 0 }));
}
