using System.Numerics;
using Cqcqp.Core;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Core.Dense;

public sealed class DenseSearchTests : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("cqcqp-");

    public void Dispose() => _folder.Delete(recursive: true);

    [Theory]
    [InlineData(0.001)]
    [InlineData(0.05)]
    [InlineData(0.4)]
    [InlineData(1.3)]
    [InlineData(4)]
    public void ArcsOfEveryWidthCloseInFewNodes(double halfWidth)
    {
        var result = Audited.Solve(Code(16, halfWidth), new() { Threads = 1, NodeLimit = 200 });
        Assert.Equal((SolveStatus.Optimal, LiftingKind.Dense), (result.Status, result.Lifting));
    }

    [Fact]
    public void AGapBeyondSinglePrecisionCloses()
    {
        var result = Audited.Solve(Code(12, 4), new() { Gap = 1e-8, AbsoluteGap = 0, Threads = 1, NodeLimit = 500 });
        Assert.Equal(SolveStatus.Optimal, result.Status);
    }

    [Fact]
    public void CirclesInRealVariablesGetTheSameLiftingAndOptimum()
    {
        var builder = new ModelBuilder();
        var parts = builder.AddRealVector("part", 24, (-1, 1));
        Expression[] x = [.. parts.Chunk(2).Select(pair => pair[0] + (Complex.ImaginaryOne * pair[1]))];
        foreach (var (index, entry) in x.Index())
        {
            builder.AddConstraint($"unit{index}", entry.AbsSquared(), Interval.Exactly(1));
        }

        builder.Minimize(Cost(x, new(12)));
        var result = Audited.Solve(builder.Build());
        Assert.Equal((SolveStatus.Optimal, LiftingKind.Dense), (result.Status, result.Lifting));
        Assert.Equal(Solver.Solve(Code(12, 4)).Objective.Value, result.Objective.Value, 2e-4 * Math.Abs(result.Objective.Value));
    }

    /// <summary>A cut of the complete graph on 21 vertices has at most 10 · 11 edges, and the relaxation says 110.25.</summary>
    [Theory]
    [InlineData(false, SolveStatus.Optimal)]
    [InlineData(true, SolveStatus.NodeLimit)]
    public void AWholeCostRoundsItsBound(bool isOmitted, SolveStatus status)
    {
        var builder = new ModelBuilder();
        var side = Expression.Sum(builder.AddBinaryVector("x", 21));
        builder.Maximize(side * (21 - side));
        var omitted = isOmitted ? Techniques.WholeCost : Techniques.None;
        var result = Solver.Solve(builder.Build(), new() { NodeLimit = 1, Omitted = omitted });
        Assert.Equal((status, 110), (result.Status, result.Objective));
        Assert.InRange(result.Bound.Value, 110, 110.3);
    }

    [Fact]
    public void TheAuditCatchesACutThatIsSlightlyTooStrong()
    {
        var builder = new ModelBuilder();
        builder.Minimize(Cost(builder.AddBinaryVector("x", 30), new(1)));
        var model = builder.Build();
        var options = new SolveOptions { AuditPoint = Solver.Solve(model).Point, Threads = 1 };
        Audited.AssertSound(Solver.Solve(model, options));
        Assert.NotEmpty(Solver.Solve(model, options with { Fault = new(FaultSite.TriangleCut, 1e-5) }).AuditFindings);
    }

    [Fact]
    public void SymbolsBesideASignKeepTheirHalfTurn()
    {
        var builder = new ModelBuilder();
        var (symbol, sign) = (builder.AddDiscrete("symbol", Constellation.Psk(8)), builder.AddDiscrete("sign", [1, -1]));
        builder.Minimize((symbol * sign).Real);
        Assert.Equal(-1, Audited.Solve(builder.Build()).Objective);
    }

    [Fact]
    public void ThreadsRepeatTheirSearch()
    {
        var first = Solver.Solve(Code(24, 4), new() { Threads = 3 });
        var second = Solver.Solve(Code(24, 4), new() { Threads = 3 });
        Assert.True(first.Nodes > 3);
        Assert.Equal((first.Nodes, first.Bound), (second.Nodes, second.Bound));
    }

    /// <summary>Earlier releases saved trees of such models in the other liftings.</summary>
    [Theory]
    [InlineData(false, LiftingKind.Dense)]
    [InlineData(true, LiftingKind.Hermitian)]
    public void ACheckpointGoesOnInTheLiftingThatWroteIt(bool isEarlier, LiftingKind lifting)
    {
        string path = Path.Combine(_folder.FullName, "search.checkpoint");
        var omitted = isEarlier ? Techniques.DenseLifting : Techniques.None;
        var first = Solver.Solve(Code(24, 4), new() { NodeLimit = 2, CheckpointPath = path, Omitted = omitted });
        var second = Solver.Solve(Code(24, 4), new() { NodeLimit = 3, ResumePath = path });
        Assert.Equal((lifting, 3, first.RootBound), (second.Lifting, second.Nodes, second.RootBound));
    }

    private static Model Code(int length, double halfWidth)
    {
        var builder = new ModelBuilder();
        var x = Enumerable.Range(0, length)
            .Select(k => builder.AddComplex($"x{k}", magnitude: (1, 1), phase: (k - halfWidth, k + halfWidth))).ToList();
        builder.Minimize(Cost(x, new(length)));
        return builder.Build();
    }

    private static Expression Cost(IReadOnlyList<Expression> x, Random random) => Expression.Sum(
        from a in x
        from b in x
        select new Complex(random.NextDouble() - 0.5, random.NextDouble() - 0.5) * a.Conjugate() * b).Real;
}
