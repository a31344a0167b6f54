using System.Numerics;
using Cqcqp.Core;
using Cqcqp.Core.Heuristics;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Presolve;
using Cqcqp.Core.Search;

namespace Cqcqp.Tests.Core.Search;

public class HeuristicTests
{
    private const double Work = 3e7;

    [Fact]
    public void AWalkFindsAnAssignmentAndChainsFindTheBestOne()
    {
        var (model, optimum) = Assignment(6);
        var space = Workspace(model);
        space.Point.Reset(new double[model.Variables.Count]);
        Assert.True(new RepairSearch(space.Model, space.Point).Run(1e5, new(1), default));
        Assert.True(space.Point.Cost > optimum);
        new ChainSearch(space.Model, space.Point).Run(3e6, new(1), default);
        Assert.True(space.Offer(space.Point.Values));
        Assert.Equal(optimum, space.Best.Cost);
    }

    [Fact]
    public void RoundingKeepsTheRowsThatNearestValuesWouldBreak()
    {
        var (model, _) = Assignment(6);
        double[] even = [.. model.Variables.Select(_ => 1.0 / 6)];
        Assert.True(new PrimalSearch(Workspace(model)).Round(even));
        Assert.Equal(1, model.Check(new Complex[36]).MaxViolation);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void ADiveAndAPumpEachMakeARelaxedPointWhole(bool dives)
    {
        var space = Workspace(Facilities(8, 12));
        var (relaxed, isFeasible) = space.Solve(null, null, 100);
        Assert.True(isFeasible && !space.Offer(relaxed));
        var rounding = new RelaxationRounding(space);
        Assert.True(dives ? rounding.Dive(relaxed, Work) : rounding.Pump(relaxed, Work));
        Assert.NotNull(space.Best);
    }

    [Theory]
    [InlineData((int)Heuristic.Diving)]
    [InlineData((int)Heuristic.Neighbourhood)]
    [InlineData((int)Heuristic.Restart)]
    public void AHeuristicOfTheTreeImprovesAPointThatOpensEverything(int heuristic)
    {
        using var run = new Run(Facilities(8, 12), new() { Threads = 1 }, null, default);
        var finder = new PointFinder(run);
        var poor = finder.SolveFrom([.. run.Model.Variables.Select(_ => Complex.One)], thorough: false);
        var formulation = Formulations.ForSearch(run, poor.Cost, null);
        var root = new NodeRequest(formulation.InitialRanges.Clone(), poor.Cost);
        var solution = formulation.CreateNodeSolver().Solve(root, default);
        var effort = new PointEffort(false, (Heuristic)heuristic, Work, poor) { FreeShare = 0.5 };
        Assert.True(new PrimalHeuristics(run, run.PrimalForm, finder).Run(effort, root, solution).Cost < 0.95 * poor.Cost);
    }

    [Fact]
    public void ThreadsDoNotChangeWhatTheHeuristicsFindFromRunToRun()
    {
        var options = new SolveOptions { Threads = 3, NodeLimit = 150 };
        var (first, second) = (Solver.Solve(Facilities(16, 20), options), Solver.Solve(Facilities(16, 20), options));
        Assert.Equal(first.Point, second.Point);
        Assert.Equal((first.Bound, first.Nodes), (second.Bound, second.Nodes));
    }

    [Fact]
    public void TheLocalCommandFallsBackOnTheHeuristics()
    {
        var builder = new ModelBuilder();
        var n = builder.AddIntegerVector("n", 3, (0, 20));
        builder.AddConstraint("change", (6 * n[0]) + (10 * n[1]) + (15 * n[2]), (49, 49));
        builder.Minimize(n[0] + n[1] + n[2]);
        Assert.Null(Solver.SolveLocally(builder.Build(), new() { Omitted = Techniques.PrimalHeuristics }).Point);
        Assert.Equal(6, Solver.SolveLocally(builder.Build()).Objective);
    }

    private static PrimalWorkspace Workspace(Model model)
    {
        var space = new PrimalWorkspace(
            new SparseModel(model), 1e-6, x => FeasiblePoint.Check(model, [.. x.Select(value => (Complex)value)], 1e-6), default);
        space.Begin(0, Work, double.PositiveInfinity);
        return space;
    }

    /// <summary>A quadratic assignment problem, and the least cost of all permutations.</summary>
    private static (Model Model, double Optimum) Assignment(int size)
    {
        var (builder, random) = (new ModelBuilder(), new Random(3));
        int[] all = [.. Enumerable.Range(0, size)];
        var x = all.Select(i => builder.AddBinaryVector($"x{i}", size)).ToArray();
        int[][] flows = [.. all.Select(_ => all.Select(_ => random.Next(9)).ToArray())];
        foreach (int i in all)
        {
            builder.AddConstraint($"item{i}", Expression.Sum(x[i]), (1, 1));
            builder.AddConstraint($"place{i}", Expression.Sum(x.Select(row => row[i])), (1, 1));
        }

        builder.Minimize(Expression.Sum(
            from i in all from j in all from p in all from q in all select flows[i][j] * Math.Abs(p - q) * x[i][p] * x[j][q]));
        var orders = all.Aggregate(
            (IEnumerable<int[]>)[[]], (starts, _) => starts.SelectMany(all.Except, (start, next) => (int[])[.. start, next]));
        return (builder.Build(), orders.Min(at => all.Sum(i => all.Sum(j => flows[i][j] * Math.Abs(at[i] - at[j])))));
    }

    /// <summary>Sites with a fixed charge and a capacity serve customers at a quadratic cost.</summary>
    private static Model Facilities(int sites, int customers)
    {
        var (builder, random) = (new ModelBuilder(), new Random(5));
        var open = builder.AddBinaryVector("open", sites);
        var serves = open.Select(site => builder.AddRealVector($"serves{site.Index}", customers, (0, 1))).ToArray();
        foreach (var site in open)
        {
            builder.AddConstraint($"capacity{site.Index}", Expression.Sum(serves[site.Index]) <= random.Next(4, 9) * site);
        }

        for (int customer = 0; customer < customers; customer++)
        {
            builder.AddConstraint($"demand{customer}", Expression.Sum(serves.Select(row => row[customer])), (1, 1));
        }

        builder.Minimize(Expression.Sum(open.Select(site => random.Next(10, 30) * site)
            .Concat(serves.SelectMany(row => row).Select(share => random.Next(1, 9) * share * share))));
        return builder.Build();
    }
}
