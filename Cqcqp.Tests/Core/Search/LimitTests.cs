using System.Numerics;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Tests.Core.Search;

public class LimitTests
{
    private static readonly Complex[] Square = [1, Complex.ImaginaryOne, -1, -Complex.ImaginaryOne, 0];

    [Fact]
    public void AStopDuringStrongBranchingStartsNoFurtherSolve()
    {
        using var stop = new CancellationTokenSource();
        int trials = 0;
        NodeSolution StopAtFirstTrial(NodeRequest request, Func<NodeRequest, NodeSolution> solve)
        {
            if (request.Purpose == NodePurpose.StrongBranching)
            {
                trials++;
                stop.Cancel();
            }

            return solve(request);
        }

        var options = SearchCases.Plain with { Branching = BranchingRule.Rbeb };
        var result = FaultyFormulation.Search(SearchCases.Spread(), options, StopAtFirstTrial, token: stop.Token);
        Assert.Equal((SolveStatus.Interrupted, 1), (result.Status, trials));
        SearchCases.AssertValid(result);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(4, 1)]
    [InlineData(4, 3)]
    public void TheNodeLimitIsKeptExactly(int limit, int threads)
    {
        var result = Solver.Solve(SearchCases.Spread(), SearchCases.Plain with { NodeLimit = limit, Threads = threads });
        Assert.Equal((SolveStatus.NodeLimit, limit), (result.Status, result.Nodes));
        Assert.Equal(2.0 / 3, result.RootBound.Value, 1e-4);
        Assert.True(result.Bound >= result.RootBound);
        SearchCases.AssertValid(result);
    }

    [Theory]
    [InlineData(RelaxationKind.Auto)]
    [InlineData(RelaxationKind.Rlt)]
    public void ARunThatIsStoppedFromTheStartClaimsNothing(RelaxationKind relaxation)
    {
        var options = new SolveOptions { Relaxation = relaxation };
        Func<Model, SolveOptions, IProgress<SolveProgress>, CancellationToken, SolveResult>[] verbs =
            [Solver.Solve, Solver.Relax, Solver.SolveLocally];
        foreach (var verb in verbs)
        {
            var timedOut = verb(SearchCases.Spread(), options with { TimeLimit = TimeSpan.Zero }, null, CancellationToken.None);
            var cancelled = verb(SearchCases.Spread(), options, null, new CancellationToken(canceled: true));
            Assert.Equal((SolveStatus.TimeLimit, SolveStatus.Interrupted), (timedOut.Status, cancelled.Status));
            SearchCases.AssertValid(timedOut);
            SearchCases.AssertValid(cancelled);
        }
    }

    [Theory]
    [InlineData(SolvePhase.Local, 1)]
    [InlineData(SolvePhase.Root, 1)]
    [InlineData(SolvePhase.Tree, 1)]
    [InlineData(SolvePhase.Tree, 3)]
    public void CancellationInAnyPhaseLeavesAValidResult(SolvePhase phase, int threads)
    {
        using var source = new CancellationTokenSource();
        var listener = new Listener(state => (state.Phase == phase ? source : null)?.Cancel());
        var result = Solver.Solve(SearchCases.Spread(), SearchCases.Plain with { Threads = threads }, listener, source.Token);
        Assert.Equal(SolveStatus.Interrupted, result.Status);
        Assert.True(phase != SolvePhase.Tree || result.Bound > 0.66);
        SearchCases.AssertValid(result);
    }

    [Fact]
    public void TheLongestTimeLimitIsNoLimit() =>
        SearchCases.AssertSolved(Solver.Solve(SearchCases.Spread(), SearchCases.Plain with { TimeLimit = TimeSpan.MaxValue }));

    [Fact]
    public void ProgressIsTrueAtEveryMomentAndEndsWithTheResult()
    {
        var states = new List<SolveProgress>();
        var result = Solver.Solve(SearchCases.Spread(), SearchCases.Plain, new Listener(states.Add));
        Assert.Equal([SolvePhase.Local, SolvePhase.Root, SolvePhase.Tree], states.Select(state => state.Phase).Distinct());
        foreach (var sequence in new[] { states, result.History })
        {
            Assert.All(sequence, state => Assert.False(state.Bound > SearchCases.SpreadOptimum + 1e-12));
            Assert.All(sequence.Zip(sequence.Skip(1)), step => Assert.False(
                step.Second.Elapsed < step.First.Elapsed || step.Second.Nodes < step.First.Nodes
                    || step.Second.Objective > step.First.Objective));
            Assert.Equal(
                (result.Objective, result.Bound, result.Nodes), (sequence[^1].Objective, sequence[^1].Bound, sequence[^1].Nodes));
        }
    }

    [Fact]
    public void AnExceptionOfTheListenerReachesTheCaller()
    {
        var listener = new Listener(state => _ = state.Phase == SolvePhase.Tree ? throw new FormatException() : 0);
        Assert.Throws<FormatException>(
            () => Solver.Solve(SearchCases.Spread(), SearchCases.Plain with { Threads = 3 }, listener));
    }

    [Fact]
    public void AFeasibleStartIsKeptEvenWithoutTime()
    {
        var result = Solver.Solve(SearchCases.Spread(), new SolveOptions { Start = Square, TimeLimit = TimeSpan.Zero });
        Assert.Equal(SearchCases.SpreadOptimum, result.Objective.Value, 1e-6);
    }

    [Fact]
    public void AnInfeasibleStartIsNeverReported()
    {
        var options = SearchCases.Plain with { Start = [0, 0, 0, 0, -1] };
        SearchCases.AssertValid(Solver.Solve(SearchCases.Spread(), options with { TimeLimit = TimeSpan.Zero }));
        SearchCases.AssertSolved(Solver.Solve(SearchCases.Spread(), options));
    }

    [Theory]
    [InlineData(-0.9, -1)]
    [InlineData(1.5, 2)]
    public void TheStartChoosesTheLocalOptimum(double start, double end)
    {
        var builder = new ModelBuilder();
        var x = builder.AddReal("x", (-1, 2));
        builder.Maximize(x * x);
        var result = Solver.SolveLocally(builder.Build(), new SolveOptions { Start = [start] });
        Assert.Equal(SolveStatus.LocallyOptimal, result.Status);
        Assert.Equal(end, result[x].Real, 1e-5);
        Assert.Null(result.Bound);
    }

    [Fact]
    public void ABadOptionIsRefusedByName()
    {
        (string Name, SolveOptions Options)[] cases =
        [
            ("Gap", new() { Gap = -1 }),
            ("Gap", new() { Gap = double.NaN }),
            ("AbsoluteGap", new() { AbsoluteGap = double.PositiveInfinity }),
            ("FeasibilityTolerance", new() { FeasibilityTolerance = 0 }),
            ("FeasibilityTolerance", new() { FeasibilityTolerance = double.NaN }),
            ("TimeLimit", new() { TimeLimit = TimeSpan.FromSeconds(-1) }),
            ("NodeLimit", new() { NodeLimit = 0 }),
            ("Threads", new() { Threads = 0 }),
            ("Threads", new() { Threads = 1025 }),
            ("CheckpointInterval", new() { CheckpointInterval = TimeSpan.FromSeconds(-1) }),
            ("Relaxation", new() { Relaxation = (RelaxationKind)9 }),
            ("Branching", new() { Branching = (BranchingRule)9 }),
            ("Preset", new() { Preset = (Preset)9 }),
            ("Start", new() { Start = [1] }),
            ("Start", new() { Start = [1, 1, 1, 1, double.NaN] }),
            ("AuditPoint", new() { AuditPoint = [] }),
        ];
        foreach (var (name, options) in cases)
        {
            var error = Assert.Throws<ArgumentException>(() => Solver.Solve(SearchCases.Spread(), options));
            Assert.StartsWith(name + " ", error.Message, StringComparison.Ordinal);
        }

        Assert.Throws<ArgumentNullException>(() => Solver.Solve(null));
    }
}
