using Cqcqp.Core;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Real;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Core.Real;

/// <summary>
/// Each technique of the linear nodes gives the root the bound that it should, on a model whose optimum is plain.
/// </summary>
public sealed class LinearNodeTests
{
    [Fact]
    public void PerspectiveCutsGiveTheHullOfASwitchedSquare()
    {
        // Without them, z = x/10 gives −4.2 at x = 2.05.
        var builder = new ModelBuilder();
        var (x, z) = (builder.AddReal("x", (0, 10)), builder.AddBinary("z"));
        builder.AddConstraint("switch", x - (10 * z), Interval.AtMost(0));
        builder.Minimize((x * x) - (5 * x) + (9 * z));
        Assert.Equal(0, Root(builder, Techniques.RoundingCuts).Bound, 1e-4);
    }

    [Fact]
    public void ChordsGiveTheHullOfAnIntegersSquare()
    {
        var builder = new ModelBuilder();
        var n = builder.AddInteger("n", (-20, 20));
        builder.Minimize((n - 3.4) * (n - 3.4));
        Assert.Equal(0.16, Root(builder, Techniques.RoundingCuts).Bound, 1e-6);
    }

    [Theory]
    [InlineData(true, -4)]
    [InlineData(false, -5)]
    public void AnOddCycleCannotBeCutWhole(bool withCuts, double bound)
    {
        var builder = new ModelBuilder();
        var z = builder.AddBinaryVector("z", 5);
        builder.Minimize(Expression.Sum(z.Select((own, k) => (2 * own * z[(k + 1) % 5]) - (2 * own))));
        Assert.Equal(bound, Root(builder, Techniques.RoundingCuts | (withCuts ? 0 : Techniques.CycleCuts)).Bound, 1e-6);
    }

    [Theory]
    [InlineData(true, -2)]
    [InlineData(false, -2.8)]
    public void RoundingFindsACover(bool withCuts, double bound)
    {
        var builder = new ModelBuilder();
        var sum = Expression.Sum(builder.AddBinaryVector("z", 4));
        builder.AddConstraint("knapsack", 5 * sum, Interval.AtMost(14));
        builder.Minimize(-sum);
        Assert.Equal(bound, Root(builder, withCuts ? 0 : Techniques.RoundingCuts).Bound, 1e-6);
    }

    [Fact]
    public void OneMoreProductLetsABalanceTieTheOthers()
    {
        // c·f and c·g sum to c·h, which is 2·d·h.
        var builder = new ModelBuilder();
        var (c, d) = (builder.AddReal("c", (0, 2)), builder.AddReal("d", (0, 1)));
        var (f, g, h) = (builder.AddReal("f", (0, 1)), builder.AddReal("g", (0, 1)), builder.AddReal("h", (0, 2)));
        builder.AddEquality("flow", f + g - h, 0);
        builder.AddEquality("removal", c - (2 * d), 0);
        builder.Minimize((c * f) + (c * g) - (2 * d * h));
        Assert.Equal(0, Root(builder).Bound, 1e-6);
    }

    [Theory]
    [InlineData(true, 1, -0.25)]
    [InlineData(false, 0, -3)]
    public void AHarmonicMeanIsAConeOnlyIfItsTipIsHeld(bool isHeld, int cones, double optimum)
    {
        var builder = new ModelBuilder();
        var (x, y, z) = (builder.AddReal("x", (0, 9)), builder.AddReal("y", (0, 3)), builder.AddBinary("z"));
        builder.AddConstraint("queue", (y * (x + z)) - (x * z), Interval.AtMost(0));
        builder.AddConstraint("tip", y - z, Interval.AtMost(isHeld ? 0 : 5));
        builder.Minimize((0.25 * x) - y);
        Assert.Equal(cones, Lift(builder).Lifting.Presolved.Norms.Length);
        Assert.Equal(optimum, Audited.Solve(builder.Build()).Objective!.Value, 1e-4);
    }

    [Fact]
    public void FivePointsSpreadToTheCornersAndTheMiddleOfASquare()
    {
        var builder = new ModelBuilder();
        var (x, y) = (builder.AddRealVector("x", 5, (0, 1)), builder.AddRealVector("y", 5, (0, 1)));
        var least = builder.AddReal("least", (0, 2));
        foreach (var (i, j) in from i in Enumerable.Range(0, 5) from j in Enumerable.Range(0, i) select (i, j))
        {
            var distance = ((x[i] - x[j]) * (x[i] - x[j])) + ((y[i] - y[j]) * (y[i] - y[j]));
            builder.AddConstraint($"apart{i}{j}", distance - least, Interval.AtLeast(0));
            builder.AddConstraint($"order{i}{j}", x[i] - x[j], Interval.AtLeast(0));
        }

        builder.Maximize(least);
        Assert.Equal(11 + 20, Lift(builder).InitialRanges.Count);
        var result = Audited.Solve(builder.Build(), new() { Threads = 1 });
        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.Equal(0.5, result.Objective!.Value, 1e-4);
    }

    [Fact]
    public void ANodeDoesNotDependOnWhatItsSolverDidBeforeOrOnPacking()
    {
        var random = new Random(1);
        var builder = new ModelBuilder();
        var z = builder.AddBinaryVector("z", 30);
        for (int row = 0; row < 5; row++)
        {
            builder.AddConstraint($"c{row}", Expression.Sum(z.Select(item => random.Next(1, 30) * item)), Interval.AtMost(150));
        }

        builder.Minimize(Expression.Sum(z.Select((item, k) => (random.Next(-9, 9) * item * z[(k + 7) % 30]) - (9 * item))));
        var formulation = Lift(builder);
        var used = formulation.CreateNodeSolver();
        var request = new NodeRequest(formulation.InitialRanges.Clone(), double.PositiveInfinity) { Round = 1 };
        var root = used.Solve(request, default);
        var split = root.Candidates[0];
        NodeSolution Child(INodeSolver solver, Interval half, NodeMemory memory)
        {
            var ranges = request.Ranges.With(new RangeChange(split.Range, half));
            return solver.Solve(request with { Ranges = ranges, Depth = 1, Cuts = root.Cuts, WarmStart = memory }, default);
        }

        Child(used, split.Up, root.WarmStart);
        var first = Child(used, split.Down, root.WarmStart);
        var second = Child(formulation.CreateNodeSolver(), split.Down, new PackedMemory(root.WarmStart.Pack()));
        Assert.NotEmpty(((BasisMemory)root.WarmStart).Pool);
        Assert.Equal((first.Bound, first.Work), (second.Bound, second.Work));
        Assert.Equal(first.Cuts, second.Cuts);
        Assert.True(first.Work < Child(used, split.Down, null).Work);
    }

    private static RealFormulation Lift(ModelBuilder builder, Techniques omitted = Techniques.None)
    {
        var options = new SolveOptions { Omitted = omitted, KeepsNodesCheap = true };
        return (RealFormulation)RealFormulation.Create(builder.Build(), options, double.PositiveInfinity, isForSearch: true);
    }

    private static NodeSolution Root(ModelBuilder builder, Techniques omitted = Techniques.None)
    {
        var formulation = Lift(builder, omitted);
        return formulation.CreateNodeSolver().Solve(new(formulation.InitialRanges.Clone(), double.PositiveInfinity), default);
    }
}
