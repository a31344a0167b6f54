using System.Buffers.Binary;
using Cqcqp.Core.Search;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Core.Search;

public sealed class CheckpointTests : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("cqcqp-");

    private static string Stored => Path.Combine(TestPaths.Root, "Cqcqp.Tests", "Core", "Search", "spread-version-1.checkpoint");

    private string Saved => Path.Combine(_folder.FullName, "search.checkpoint");

    private SolveOptions Saving => SearchCases.Plain with { CheckpointPath = Saved };

    private SolveOptions Resuming => SearchCases.Plain with { ResumePath = Saved };

    public void Dispose() => _folder.Delete(recursive: true);

    [Theory]
    [InlineData(RelaxationKind.Cvi, Preset.Default, 1)]
    [InlineData(RelaxationKind.Cvi, Preset.Paper, 1)]
    [InlineData(RelaxationKind.Auto, Preset.Default, 3)]
    public void AStoppedSearchGoesOnToTheSameOptimum(RelaxationKind relaxation, Preset preset, int threads)
    {
        var options = Saving with { Relaxation = relaxation, Preset = preset, Threads = threads };
        var first = Solver.Solve(SearchCases.Spread(), options with { NodeLimit = 3 });
        var second = Solver.Solve(SearchCases.Spread(), options with { NodeLimit = 5, ResumePath = Saved });
        Assert.Equal((SolveStatus.NodeLimit, 5, first.RootBound), (second.Status, second.Nodes, second.RootBound));
        Assert.True(second.Bound >= first.Bound);
        var last = Solver.Solve(SearchCases.Spread(), options with { ResumePath = Saved });
        SearchCases.AssertSolved(last);

        // A finished search resumes to its result with no further work.
        var again = Solver.Solve(SearchCases.Spread(), options with { ResumePath = Saved });
        Assert.Equal((SolveStatus.Optimal, last.Nodes), (again.Status, again.Nodes));
        Assert.Single(_folder.GetFiles());
    }

    [Theory]
    [InlineData(SolvePhase.Root)]
    [InlineData(SolvePhase.Tightening)]
    public void ANetworkThatIsInterruptedAtTheRootResumes(SolvePhase phase)
    {
        var options = new SolveOptions { Threads = 2 };
        var whole = Solver.Solve(SearchCases.Network(), options);
        using var source = new CancellationTokenSource();
        var listener = new Listener(state => (state.Phase == phase ? source : null)?.Cancel());
        var stopped = Solver.Solve(SearchCases.Network(), options with { CheckpointPath = Saved }, listener, source.Token);
        var resumed = Solver.Solve(SearchCases.Network(), options with { ResumePath = Saved });
        Assert.Equal((SolveStatus.Interrupted, SolveStatus.Optimal), (stopped.Status, resumed.Status));
        Assert.Equal(whole.Objective.Value, resumed.Objective.Value, 1e-4 * whole.Objective.Value);
    }

    [Fact]
    public void AStopDuringSetUpLosesNothing()
    {
        var stopped = Solver.Solve(SearchCases.Spread(), Saving with { TimeLimit = TimeSpan.Zero });
        Assert.Equal((SolveStatus.TimeLimit, 0), (stopped.Status, stopped.Nodes));
        var both = Saving with { ResumePath = Saved };
        var before = Solver.Solve(SearchCases.Spread(), both with { NodeLimit = 20 });
        var after = Solver.Solve(SearchCases.Spread(), both with { TimeLimit = TimeSpan.Zero });
        Assert.Equal((SolveStatus.TimeLimit, 20, before.Bound), (after.Status, after.Nodes, after.Bound));
        Assert.True(after.Objective <= before.Objective);
        Assert.Equal(21, Solver.Solve(SearchCases.Spread(), both with { NodeLimit = 21 }).Nodes);
        SearchCases.AssertSolved(Solver.Solve(SearchCases.Spread(), both));
    }

    [Fact]
    public void TheDefaultSearchResumesToo()
    {
        var options = new SolveOptions { Threads = 1, CheckpointPath = Saved };
        Solver.Solve(SearchCases.Spread(), options with { NodeLimit = 10 });
        SearchCases.AssertSolved(Solver.Solve(SearchCases.Spread(), options with { ResumePath = Saved, NodeLimit = 1000 }));
    }

    /// <summary>This is what a killed process leaves: a periodic checkpoint, with nodes that were being solved.</summary>
    [Fact]
    public void APeriodicCheckpointCoversTheNodesInFlight()
    {
        var options = Saving with { Threads = 3, CheckpointInterval = TimeSpan.Zero };
        Assert.Throws<InvalidOperationException>(() => FaultyFormulation.Search(
            SearchCases.Spread(), options,
            (request, solve) => request.Depth == 2 ? throw new InvalidOperationException() : solve(request)));

        // The leaves of a binary tree cover its root exactly when their shares add up to one.
        var checkpoint = CheckpointFile.Read(Saved, SearchCases.Spread());
        Assert.True(checkpoint.State.Nodes > 1);
        Assert.Equal(1, checkpoint.Nodes.Sum(node => Math.ScaleB(1, -node.Depth)));
        SearchCases.AssertSolved(Solver.Solve(SearchCases.Spread(), Resuming));
    }

    [Fact]
    public void ATighterGapSearchesAgainWhatTheLooserOneClosed()
    {
        var loose = Solver.Solve(SearchCases.Spread(), Saving with { Gap = 0.3, Relaxation = RelaxationKind.Auto });
        Assert.Equal(SolveStatus.Optimal, loose.Status);
        Assert.True(loose.Gap > 0.01);
        SearchCases.AssertSolved(Solver.Solve(SearchCases.Spread(), Resuming with { Relaxation = RelaxationKind.Auto }));
    }

    [Fact]
    public void AnotherRelaxationKeepsThePointAndTheBound()
    {
        var first = Solver.Solve(SearchCases.Spread(), Saving with { NodeLimit = 20 });
        var second = Solver.Solve(SearchCases.Spread(), Resuming with { Relaxation = RelaxationKind.Rlt, NodeLimit = 1 });
        Assert.True(second.Bound >= first.Bound && second.Objective <= first.Objective);
        SearchCases.AssertValid(second);
    }

    /// <summary>The saved point is feasible only to a loose tolerance, and the bound on y was inferred from its cost.</summary>
    [Fact]
    public void ATighterToleranceDoesNotRelyOnThePointThatItLoses()
    {
        var builder = new ModelBuilder();
        var x = builder.AddComplex("x", magnitude: (1, 2));
        var y = builder.AddReal("y");
        builder.AddConstraint("above", y - x.AbsSquared(), Interval.AtLeast(0));
        builder.Minimize(y);
        Solver.Solve(builder.Build(), Saving with { FeasibilityTolerance = 0.2, Start = [1, 0.9] });
        var result = Solver.Solve(builder.Build(), Resuming);
        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.Equal(1, result.Objective.Value, 1e-4);
    }

    [Fact]
    public void TheCheckpointOfAnotherModelIsRefused()
    {
        Solver.Solve(SearchCases.Spread(), Saving with { NodeLimit = 1 });
        AssertRefused("another model", SearchCases.Spread(Math.BitIncrement(SearchCases.SpreadOptimum)));
    }

    [Fact]
    public void DamageAtAnyByteAndAnyTruncationAreRefused()
    {
        var model = SearchCases.Spread();
        byte[] bytes = File.ReadAllBytes(Stored);
        for (int position = 0; position < bytes.Length; position++)
        {
            byte[] damaged = [.. bytes];
            damaged[position] ^= (byte)(1 << (position % 8));
            foreach (byte[] content in new[] { damaged, bytes[..position] })
            {
                File.Delete(Saved);
                File.WriteAllBytes(Saved, content);
                var error = Assert.Throws<CheckpointException>(() => CheckpointFile.Read(Saved, model));
                Assert.Contains("damaged", error.Message, StringComparison.Ordinal);
            }
        }

        File.WriteAllBytes(Saved, [.. bytes, 0]);
        AssertRefused("damaged", model);
    }

    [Fact]
    public void ALaterFormatIsRefusedAsSuch()
    {
        byte[] bytes = File.ReadAllBytes(Stored);
        BinaryPrimitives.WriteInt32LittleEndian(bytes.AsSpan(Array.IndexOf(bytes, (byte)'\n') + 1), 999);
        BinaryPrimitives.WriteUInt64LittleEndian(bytes.AsSpan(^8), Fingerprint.Of(bytes.AsSpan(..^8)));
        File.WriteAllBytes(Saved, bytes);
        AssertRefused("format version 999", SearchCases.Spread());
    }

    [Fact]
    public void AMissingFileOrFolderIsNamed()
    {
        AssertRefused("cannot be read", SearchCases.Spread());
        string nowhere = Path.Combine(_folder.FullName, "missing", "search.checkpoint");
        var error = Assert.Throws<CheckpointException>(
            () => Solver.Solve(SearchCases.Spread(), Saving with { CheckpointPath = nowhere }));
        Assert.StartsWith($"{nowhere}: the checkpoint cannot be written", error.Message, StringComparison.Ordinal);
    }

    /// <summary>The file was saved after three nodes with <see cref="SearchCases.Plain"/>. It must never be made again.</summary>
    [Fact]
    public void TheStoredCheckpointOfVersionOneStillResumes()
    {
        var checkpoint = CheckpointFile.Read(Stored, SearchCases.Spread());
        Assert.Equal((3, 4), (checkpoint.State.Nodes, checkpoint.Nodes.Length));
        Assert.Equal(2.0 / 3, checkpoint.State.RootBound, 1e-4);
        Assert.NotNull(checkpoint.Incumbent);
        SearchCases.AssertSolved(Solver.Solve(SearchCases.Spread(), SearchCases.Plain with { ResumePath = Stored }));

        // The tree goes on: a fresh one would count one node.
        Assert.Equal(3, Solver.Solve(SearchCases.Spread(), SearchCases.Plain with { ResumePath = Stored, NodeLimit = 1 }).Nodes);
    }

    private void AssertRefused(string cause, Model model)
    {
        var error = Assert.Throws<CheckpointException>(() => Solver.Solve(model, Resuming));
        Assert.StartsWith($"{Saved}: ", error.Message, StringComparison.Ordinal);
        Assert.Contains(cause, error.Message, StringComparison.Ordinal);
    }
}
