using System.Net;
using System.Numerics;
using Cqcqp.Cli.Results;
using Cqcqp.Cluster;
using Cqcqp.Cluster.Coordinating;
using Cqcqp.Cluster.Wire;
using Cqcqp.Cluster.Working;
using Cqcqp.Core;
using Cqcqp.Core.Dense;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Search;
using Cqcqp.Formats;
using Cqcqp.Tests.Checker;
using Cqcqp.Tests.Cli;
using Cqcqp.Tests.Core.Proofs;
using Cqcqp.Tests.Core.Search;
using Cqcqp.Tests.Support;
using Orleans.Runtime;

namespace Cqcqp.Tests.Cluster;

/// <summary>The coordinator and a worker's workshop in one process, with their real messages but no network.</summary>
public sealed class CoordinatorTests : IDisposable
{
    private static readonly SiloAddress Address = SiloAddress.New(IPAddress.Loopback, 1, 1);

    private readonly Sandbox _box = new();
    private readonly Coordinator _coordinator = new("version", _ => { });
    private Task _working = Task.CompletedTask;

    public static TheoryData<string> Names => ["ring", "spread", "box", "cut", "phases", "multicast", "knapsack", "admm"];

    public void Dispose()
    {
        _coordinator.Remove(Address, "is no longer needed");
        _working.Wait();
        _box.Dispose();
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void AWorkerHelpsEachLiftingToTheSameOptimum(string name)
    {
        var (model, options) = Named(name);
        Work((batch, workshop) => workshop.Answer(batch, 0));
        var counts = AssertOptimal(model, options);
        Assert.True(counts.RemoteJobs > 0, counts.ToString());
        Assert.Equal((1, 0), (counts.Workers, counts.RepeatedJobs));
    }

    [Theory]
    [InlineData("ring")]
    [InlineData("spread")]
    public void AWorkersStepsGoIntoTheProof(string name)
    {
        var (model, options) = ProofCases.Named(name);
        Work((batch, workshop) => workshop.Answer(batch, 0));
        Assert.True(AssertOptimal(model, options with { ProofPath = _box["proof"] }).RemoteJobs > 0);
        double optimum = Solver.Solve(model, options).Objective.Value;
        var proven = ProofText.Check(File.ReadAllBytes(_box["proof"]), model);
        Assert.Equal(optimum, proven.Bound, 1.01 * options.Gap * Math.Abs(optimum));
    }

    [Fact]
    public void OneWorkerServesSeveralSearches()
    {
        Work((batch, workshop) => workshop.Answer(batch, 0));
        foreach (var (model, options) in ((string[])["spread", "ring", "cut"]).Select(Named))
        {
            Assert.True(AssertOptimal(model, options).RemoteJobs > 0);
        }
    }

    [Theory]
    [InlineData("ring")]
    [InlineData("spread")]
    public void BatchesWithoutAnswersAreRepeated(string name)
    {
        int batches = 0;
        Work((batch, workshop) => batches++ % 2 == 0 ? [] : workshop.Answer(batch, 0));
        Assert.True(AssertOptimal(Named(name).Model, Named(name).Options).RepeatedJobs > 0);
    }

    /// <summary>The worker keeps its first batch for ever, and the user stops the run.</summary>
    [Fact]
    public async Task AStopWaitsForNoWorkerAndLosesNoNode()
    {
        using var stop = new CancellationTokenSource();
        _coordinator.Join(Address, "version", 1);
        var lent = _coordinator.Exchange(Address, 0, []).ContinueWith(_ => stop.Cancel(), TaskScheduler.Default);
        var options = SearchCases.Plain with { Gap = 1e-2, CheckpointPath = _box["saved"] };
        var result = Solver.Solve(SearchCases.Spread(), options with { Workers = _coordinator }, null, stop.Token);
        await lent;
        Assert.Equal(SolveStatus.Interrupted, result.Status);
        SearchCases.AssertValid(result);
        SearchCases.AssertSolved(Solver.Solve(SearchCases.Spread(), options with { ResumePath = _box["saved"] }), 1e-2);
    }

    [Fact]
    public void AWorkerThatLiftsDifferentlyDeclines()
    {
        using var run = new Cqcqp.Core.Search.Run(SearchCases.Spread(), SearchCases.Plain, null, CancellationToken.None);
        var formulation = Formulations.ForSearch(run, 2, null);
        NodeRunner Rebuild(ulong layout)
        {
            var runner = new NodeRunner(run, formulation, null, null, 1) { Tree = (new(formulation.InitialRanges, 2), layout) };
            return SearchWire.Rebuild(WireFormat.Open(SearchWire.PartOf(runner, new()).Bytes), 1, CancellationToken.None);
        }

        ulong layout = Fingerprint.OfLayout(formulation, run.Options);
        Assert.NotNull(Rebuild(layout));
        Assert.Contains("rounds differently", Assert.Throws<ClusterException>(() => Rebuild(layout + 1)).Message);
    }

    [Fact]
    public void ADenseWarmStartArrivesWhole()
    {
        var root = new Ranges([new(-1, 1), new(0, 7)]);
        WeightedCut[] cuts =
        [
            new(CliqueCut.Of([1, -2, 3]), 0.5f),
            new(CliqueCut.Of([8000, -8001, 8002, 8003, -8004, 8005, -8191]), 1e-9f),
            new(new SquareCut(0, 1, new(1, 2, 3, 4)), 3),
            new(new DiscCut(0, 2, 1), 3, -1, 2),
            new(new PolygonCut(0, 1, true, -3), 4),
        ];
        var sent = new DenseMemory(root.With(new RangeChange(1, new(2, 3))), [0.1f, -0.7f], cuts, 1.5, NeedsDouble: true);
        var wire = new MemoryWire(root, []);
        NodeMemory Pass(NodeMemory memory) => wire.Read(WireFormat.Open(WireFormat.Encode(writer => wire.Write(writer, memory))));
        var copy = (DenseMemory)SealedMemory.Open(Pass(Assert.IsType<SealedMemory>(Pass(sent))));
        Assert.Equal(cuts, copy.Cuts);
        Assert.Equal(sent.Vectors, copy.Vectors);
        Assert.Empty(copy.Ranges.ChangesFrom(sent.Ranges));
        Assert.Equal((1.5, true), (copy.Boost, copy.NeedsDouble));
    }

    [Fact]
    public void JobsThatASearchLeftOnOfferAreNotHandedOut()
    {
        var (model, options) = Named("spread");
        var left = _coordinator.Board.Open(localThreads: 0);
        Solver.Solve(model, options with { Workers = _coordinator, NodeLimit = 1 });
        Assert.True(left.IsClosed);
    }

    [Fact]
    public void AModelArrivesWhole()
    {
        var builder = new ModelBuilder();
        var residual = builder.AddReal("x") - (0.3 * builder.AddInteger("n", (0, 9))) + 1;
        builder.Minimize(residual * residual);
        foreach (var model in (Model[])[ModelFile.Read(TestPaths.Example("every-field.json")).Model, builder.Build()])
        {
            var copy = WireFormat.Open(WireFormat.Encode(writer => writer.WriteModel(model))).ReadModel();
            Assert.Equal(Fingerprint.Of(model), Fingerprint.Of(copy));
            Assert.Equal(model.Objective.Squares?.Squares[0].Root.Terms, copy.Objective.Squares?.Squares[0].Root.Terms);
        }

        Assert.NotNull(builder.Build().Objective.Squares);
    }

    private static (Model Model, SolveOptions Options) Named(string name)
    {
        var (builder, random, options) = (new ModelBuilder(), new Random(3), new SolveOptions { Threads = 1 });
        Variable[] Add(int count, Func<string, Variable> add) => [.. Enumerable.Range(0, count).Select(k => add($"x{k}"))];
        Expression Form(Variable[] x) =>
            Expression.Sum(x.Select(entry => new Complex(random.NextDouble() - 0.5, random.NextDouble() - 0.5) * entry));
        Expression Products(Expression[] x) =>
            Expression.Sum(x.SelectMany((first, k) => x[..k].Select(second => random.Next(-9, 10) * first * second)));
        switch (name)
        {
            case "cut":
                builder.Minimize(Products([.. Add(60, builder.AddBinary).Select(side => (2 * side) - 1)]));
                return (builder.Build(), options with { Omitted = Techniques.LargeCliques | Techniques.WholeCost });
            case "phases":
                var phases = Add(16, label => builder.AddComplex(label, magnitude: (1, 1)));
                builder.Minimize(Expression.Sum(phases.Select(_ => (Form(phases) - 0.3).AbsSquared())));
                return (builder.Build(), options);
            case "multicast":
                var beam = Add(6, label => builder.AddComplex(label));
                foreach (int user in Enumerable.Range(0, 14))
                {
                    builder.AddConstraint($"user{user}", Form(beam).AbsSquared(), Interval.AtLeast(1));
                }

                builder.Minimize(Expression.Sum(beam.Select(entry => entry.AbsSquared())));
                return (builder.Build(), options);
            case "knapsack":
                var items = Add(24, label => builder.AddInteger(label, (0, 3)));
                foreach (int row in Enumerable.Range(0, 8))
                {
                    var weight = Expression.Sum(items.Select(item => random.Next(10, 60) * item));
                    builder.AddConstraint($"room{row}", weight, Interval.AtMost(700));
                }

                builder.Maximize(Expression.Sum(items.Select(item => (20 + (5 * random.NextDouble())) * item)));
                return (builder.Build(), options);
            case "admm":
                var box = Add(24, label => builder.AddReal(label, (0, 1)));
                builder.AddConstraint("sum", Expression.Sum(box), Interval.AtMost(9.5));
                builder.Minimize(Products(box));
                return (builder.Build(), options with { Relaxation = RelaxationKind.Rlt });
            case "box":
                return (ProofCases.Box(), options with { Relaxation = RelaxationKind.Sdp, Gap = 1e-2 });
            default:
                return ProofCases.Named(name);
        }
    }

    /// <summary>Joins with one thread, which is waiting for a batch by the time that this returns.</summary>
    private void Work(Func<byte[], Workshop, byte[]> answer)
    {
        _coordinator.Join(Address, "version", 1);
        var workshop = new Workshop(1, _coordinator.Fetch);
        var next = _coordinator.Exchange(Address, 0, []);
        _working = Task.Factory.StartNew(
            () =>
            {
                try
                {
                    while (next.Result is { } batch)
                    {
                        next = _coordinator.Exchange(Address, 0, answer(batch, workshop));
                    }
                }
                finally
                {
                    _coordinator.Remove(Address, "has failed");
                }
            },
            TaskCreationOptions.LongRunning);
    }

    private ClusterCounts AssertOptimal(Model model, SolveOptions options)
    {
        var result = Solver.Solve(model, options with { Workers = _coordinator });
        double optimum = Solver.Solve(model, options with { ProofPath = null }).Objective.Value;
        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.Equal(optimum, result.Objective.Value, options.Gap * Math.Abs(optimum));
        Assert.True(model.Sign * result.Bound <= (model.Sign * optimum) + 1e-6, $"The bound is {result.Bound}.");
        return _coordinator.Board.Count();
    }
}
