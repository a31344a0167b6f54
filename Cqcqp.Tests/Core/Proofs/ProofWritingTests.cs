using Cqcqp.Checker;
using Cqcqp.Checker.Format;
using Cqcqp.Core;
using Cqcqp.Power;
using Cqcqp.Tests.Checker;
using Cqcqp.Tests.Cli;
using Cqcqp.Tests.Core.Search;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Core.Proofs;

/// <summary>However a solve ends, the checker confirms what its result states; and of a faulty solver it does not.</summary>
public sealed class ProofWritingTests : IDisposable
{
    private readonly Sandbox _box = new();

    public static TheoryData<string> Names => [.. ProofCases.Names];

    public void Dispose() => _box.Dispose();

    [Theory]
    [MemberData(nameof(Names))]
    public void AnOptimumIsProvenOnAnyNumberOfThreads(string name)
    {
        var (model, options) = ProofCases.Named(name);
        double optimum = Solver.Solve(model, options).Objective.Value;
        foreach (int threads in (int[])[1, 3])
        {
            var result = Prove(model, options with { Threads = threads });
            Assert.Equal(SolveStatus.Optimal, result.Status);
            Assert.Equal(optimum, result.Objective.Value, options.Gap * Math.Abs(optimum));
            Assert.Equal(File.ReadAllBytes(_box["proof"]), ProofText.Solve(model, options with { Threads = threads }).File);
        }
    }

    [Fact]
    public void TheCasesUseEveryRule()
    {
        var used = ProofCases.Names.Select(ProofCases.Named)
            .SelectMany(named => ProofText.Parse(ProofText.Solve(named.Model, named.Options).File).Steps)
            .Select(step => step.GetType());
        Assert.Empty(typeof(Step).Assembly.GetTypes().Where(type => type.BaseType == typeof(Step)).Except(used));
    }

    [Fact]
    public void InfeasibilityIsProven()
    {
        var model = OptimalPowerFlow.Build(PowerCase.Read(TestPaths.Example("overloaded.m"))).Model;
        Assert.Equal(SolveStatus.Infeasible, Prove(model, new()).Status);
    }

    [Fact]
    public void AStoppedRunProvesTheBoundThatItReached()
    {
        var model = SearchCases.Spread();
        Assert.NotNull(Prove(model, SearchCases.Plain with { NodeLimit = 9 }).Bound);
        Assert.Null(Prove(model, SearchCases.Plain with { TimeLimit = TimeSpan.Zero }).Bound);
        using var stop = new CancellationTokenSource();
        var listener = new Listener(progress => (progress.Nodes >= 7 ? stop : null)?.Cancel());
        var result = Solver.Solve(model, SearchCases.Plain with { Threads = 3, ProofPath = _box["proof"] }, listener, stop.Token);
        Assert.Equal(SolveStatus.Interrupted, result.Status);
        AssertProven(model, result);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void AProofGrowsAcrossResumedRuns(int threads)
    {
        var model = SearchCases.Spread();
        var options = SearchCases.Plain with { Threads = threads, CheckpointPath = _box["saved"] };
        var first = Prove(model, options with { NodeLimit = 5 });
        options = options with { ResumePath = _box["saved"] };
        File.Delete(_box["proof"]);
        Assert.Equal(first.Bound, Prove(model, options with { TimeLimit = TimeSpan.Zero }).Bound);
        Assert.Equal(6, Prove(model, options with { NodeLimit = 6 }).Nodes);
        SearchCases.AssertSolved(Prove(model, options with { Gap = 1e-4 }));

        // A smaller gap searches again what the larger one closed.
        SearchCases.AssertSolved(Prove(model, options with { Gap = 1e-5 }), 1e-5);
    }

    [Fact]
    public void CheckpointsPassBetweenRunsWithAndWithoutAProof()
    {
        var model = SearchCases.Spread();
        var options = SearchCases.Plain with { CheckpointPath = _box["saved"], NodeLimit = 9 };
        Solver.Solve(model, options);
        options = options with { ResumePath = _box["saved"] };
        var afresh = Prove(model, options with { NodeLimit = 3 });
        Assert.Equal(3, afresh.Nodes);
        Assert.Contains("without a proof", Assert.Single(afresh.Notes));
        Solver.Solve(model, options with { TimeLimit = TimeSpan.Zero });
        Assert.Equal(5, Prove(model, options with { NodeLimit = 5 }).Nodes);
        SearchCases.AssertSolved(Solver.Solve(model, options with { NodeLimit = null }));
    }

    [Theory]
    [InlineData("network", FaultSite.CurrentCut, 1e-4, "(current)")]
    [InlineData("ring", FaultSite.Obbt, 0.02, "(combine)")]
    [InlineData("ring", FaultSite.Kron, 1e-4, "(combine)")]
    [InlineData("pool", FaultSite.Obbt, 1e-3, "(combine)")]
    [InlineData("box", FaultSite.TriangleCut, 1e-9, "(evaluate)")]
    internal void TheProofOfAFaultySolverIsRejected(string name, FaultSite site, double share, string rule)
    {
        var (model, options) = ProofCases.Named(name);
        var refusal = ProofText.Refusal(ProofText.Solve(model, options with { Fault = new(site, share) }).File, model);
        Assert.Equal(ProofFault.Invalid, refusal.Fault);
        Assert.Contains(rule, refusal.Message);
    }

    /// <summary>The first widens the checker's intervals far more than it does the solver's errors.</summary>
    [Theory]
    [InlineData(1.7, 25)]
    [InlineData(2.3, 20)]
    [InlineData(3.3, 16)]
    public void AChainOfEliminationsIsProvenUnlessItsErrorsAreIgnored(double growth, int links)
    {
        var model = Hermitian.EliminationTests.Chain(growth, links);
        var options = new SolveOptions { Threads = 1, NodeLimit = 20 };
        Assert.Equal(SolveStatus.Optimal, Prove(model, options).Status);
        var careless = ProofText.Solve(model, options with { Fault = new(FaultSite.Kron, 0) });
        Assert.Equal(ProofFault.Invalid, ProofText.Refusal(careless.File).Fault);
    }

    [Fact]
    public void AProofThatCannotBeWrittenCostsNeitherTheRunNorItsResult()
    {
        string folder = Directory.CreateDirectory(_box["folder"]).FullName;
        var options = new SolveOptions { ProofPath = Path.Combine(folder, "proof") };
        var late = Assert.Throws<ProofWriteException>(() => Solver.Solve(
            SearchCases.Network(), options,
                new Listener(_ => Array.ForEach(Directory.GetDirectories(_box[""]), Directory.Delete))));
        Assert.Equal(SolveStatus.Optimal, late.Result.Status);
        var early = Assert.Throws<ProofWriteException>(() => Solver.Solve(SearchCases.Network(), options));
        Assert.Null(early.Result);
        Assert.StartsWith(options.ProofPath, early.Message);
    }

    [Fact]
    public void AnUnboundedModelGetsAProofOfNothing()
    {
        var builder = new ModelBuilder();
        builder.Minimize(builder.AddReal("x", Interval.AtMost(1)));
        Assert.Equal(SolveStatus.Unbounded, Prove(builder.Build(), new()).Status);
    }

    /// <summary>Both other buses are eliminated, and the one magnitude that is left is in no block.</summary>
    [Fact]
    public void ALoneVertexIsProvenToTheLastDigits()
    {
        var powerCase = PowerCase.Parse("""
            mpc.baseMVA = 100;
            mpc.bus = [1 3 16.9 25.5 0.8 9.2 1 1 0 230 1 1.054 0.9; 2 1 0 0 0 0 1 1 0 230 1 1.045 0.976;
                       3 1 0 0 1.45 -5.1 1 1 0 230 1 1.032 1.016];
            mpc.gen = [1 0 0 39 -10.5 1 100 1 19.71 0];
            mpc.gencost = [2 0 0 3 -0.02 31.8 0];
            mpc.branch = [1 2 0 0.3146 0 0 0 0 1 0 1 -11.7 8.3; 1 3 0.0642 0.1086 0.2 0 0 0 1 4.9 1 1.28 22.5;
                          3 2 0.0267 0.1687 0 0 0 0 1 0 1 -35.8 -1.46];
            """);
        Assert.NotNull(Prove(OptimalPowerFlow.Build(powerCase).Model, new() { Gap = 0, AbsoluteGap = 0, NodeLimit = 12 }).Bound);
    }

    [Fact]
    public void ConvexTermsOnOneSidedRangesAreProven()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 30; trial++)
        {
            var builder = new ModelBuilder();
            var (x, y) = (builder.AddReal("x", (0.25, 1)), builder.AddReal("y", (-1, -0.25)));
            var z = builder.AddRealVector("z", 3, (-1, 1));
            var linear = Expression.Sum(z.Concat([x, y]).Select(variable => 4 * (random.NextDouble() - 0.5) * variable));
            builder.AddConstraint("row", z[0] + z[1] + z[2], Interval.AtMost(0.5));
            builder.Minimize((0.15 * x * x) + (0.6 * x * y) + (0.7 * y * y) + (z[0] * z[1]) - (z[1] * z[2]) + linear);
            Assert.Equal(SolveStatus.Optimal, Prove(builder.Build(), new() { Threads = 1 }).Status);
        }
    }

    [Fact]
    public void AWideArcInTheRealLiftingIsRefusedByName()
    {
        var builder = new ModelBuilder();
        builder.Minimize(builder.AddComplex("wide", real: (-1, 1), magnitude: (0, 2), phase: (-2, 2)).Real);
        Assert.Contains("'wide'", Assert.Throws<ModelException>(() => Prove(builder.Build(), new())).Message);
    }

    [Fact]
    public void AListOfValuesIsRefusedByName()
    {
        var builder = new ModelBuilder();
        builder.Minimize(builder.AddDiscrete("symbol", Constellation.Psk(8)).Real);
        Assert.Contains("'symbol'", Assert.Throws<ModelException>(() => Prove(builder.Build(), new())).Message);
    }

    private SolveResult Prove(Model model, SolveOptions options)
    {
        var result = Solver.Solve(model, options with { ProofPath = _box["proof"] });
        AssertProven(model, result);
        return result;
    }

    private void AssertProven(Model model, SolveResult result)
    {
        var proven = ProofText.Check(File.ReadAllBytes(_box["proof"]), model);
        Assert.Equal(result.Status == SolveStatus.Infeasible, proven.IsInfeasible);
        Assert.Equal(result.Bound, double.IsFinite(proven.Bound) ? proven.Bound : null);
    }
}
