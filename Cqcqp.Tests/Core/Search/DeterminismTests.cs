namespace Cqcqp.Tests.Core.Search;

public class DeterminismTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void TheSameInputGivesTheSameResult(int threads)
    {
        foreach (var (model, options) in Runs(threads))
        {
            AssertSame(Solver.Solve(model, options), Solver.Solve(model, options));
        }
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void MoreThreadsProveTheSameOptimum(int threads) =>
        SearchCases.AssertSolved(Solver.Solve(SearchCases.Spread(), SearchCases.Plain with { Threads = threads }));

    [Fact]
    public async Task SolvesThatRunAtOnceDoNotDisturbEachOther()
    {
        var runs = Runs(threads: 2);
        var alone = Array.ConvertAll(runs, run => Solver.Solve(run.Model, run.Options));
        using var start = new Barrier(runs.Length);
        var together = await Task.WhenAll(runs.Select(run => Task.Factory.StartNew(
            () =>
            {
                start.SignalAndWait();
                return Solver.Solve(run.Model, run.Options);
            },
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default)));
        foreach (var (expected, actual) in alone.Zip(together))
        {
            AssertSame(expected, actual);
        }
    }

    private static (Model Model, SolveOptions Options)[] Runs(int threads) =>
    [
        (SearchCases.Network(), new() { Threads = threads, Seed = 5, NodeLimit = 2 }),
        (SearchCases.Spread(), new() { Threads = threads, Seed = 5, NodeLimit = 20 }),
        (
            SearchCases.Spread(),
            new() { Threads = threads, NodeLimit = 6, Relaxation = RelaxationKind.Rlt, Branching = BranchingRule.Mvsb }),
    ];

    private static void AssertSame(SolveResult expected, SolveResult actual)
    {
        Assert.NotNull(expected.Bound);
        Assert.Equal(
            (expected.Status, expected.Nodes, expected.MaxDepth, expected.Bound, expected.RootBound, expected.Objective),
            (actual.Status, actual.Nodes, actual.MaxDepth, actual.Bound, actual.RootBound, actual.Objective));
        Assert.Equal(expected.Point, actual.Point);
    }
}
