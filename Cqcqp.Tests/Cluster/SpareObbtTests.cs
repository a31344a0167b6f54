using Cqcqp.Core;
using Cqcqp.Core.Nodes;
using Cqcqp.Tests.Core.Proofs;

namespace Cqcqp.Tests.Cluster;

/// <summary>Spare jobs of OBBT, with workers that are as fast or as slow as can be.</summary>
public sealed class SpareObbtTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void TheOptimumIsTheSameWhetherOrNotTheyAreDone(bool areDone)
    {
        var (model, options) = ProofCases.Named("ring");
        var workers = new Workers(areDone);
        var result = Solver.Solve(model, options with { Workers = workers });
        double optimum = Solver.Solve(model, options).Objective.Value;
        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.InRange(result.UnclippedBound.Value, optimum - (2 * options.Gap * Math.Abs(optimum)), optimum);
        Assert.True(workers.Offered > 0);
        Assert.Equal(areDone, workers.Taken > 0);
        Assert.Equal(0, workers.OpenPools);
    }

    private sealed class Workers(bool doSpareJobs) : IWorkers
    {
        public int Threads => 1;

        public int Offered { get; set; }

        public int Taken { get; set; }

        public int OpenPools { get; set; }

        public IJobPool<TJob, TResult> Share<TJob, TResult>(
            IJobRunner<TJob, TResult> runner, int threads, CancellationToken token)
        {
            OpenPools += threads == 0 ? 1 : 0;
            return threads > 0 ? new OrderedPool<TJob, TResult>(runner, 1) : new Spare<TJob, TResult>(this, runner, doSpareJobs);
        }
    }

    private sealed class Spare<TJob, TResult>(Workers owner, IJobRunner<TJob, TResult> runner, bool works)
        : IJobPool<TJob, TResult>
    {
        private readonly Queue<(TJob, TResult)> _done = [];

        public int InFlight => _done.Count;

        public bool HasRoom => true;

        public bool HasResult => _done.Count > 0;

        public void Submit(TJob job)
        {
            owner.Offered++;
            if (works)
            {
                _done.Enqueue((job, runner.Run(job, 0)));
            }
        }

        public (TJob Job, TResult Result) Take()
        {
            owner.Taken++;
            return _done.Dequeue();
        }

        public void Dispose() => owner.OpenPools--;
    }
}
