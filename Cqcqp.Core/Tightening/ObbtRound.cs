using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Tightening;

/// <summary>One job of a round: a target, and one end of its range or, for null, both.</summary>
internal readonly record struct ObbtJob(ObbtTarget Target, Side? Side)
{
    public bool Covers(Side side) => Side is null || Side == side;
}

/// <summary>
/// OBBT for interior-point solves, which gain nothing from each other. All jobs see the ranges from before the round, so they
/// run in parallel and give the same result on any number of threads. Compare <see cref="ObbtSweep"/>.
/// </summary>
internal static class ObbtRound
{
    /// <param name="targets">What the plan chose.</param>
    /// <param name="plan">Is told how each went.</param>
    /// <param name="solvers">One for each thread.</param>
    /// <param name="prove">A range that holds the job's quantity at every point below the cutoff; it may be empty.</param>
    /// <param name="narrow">Applies a proven range, and returns the share of the old width that is left.</param>
    public static void Run<TSolver>(
        ObbtTarget[] targets,
        ObbtPlan plan,
        IReadOnlyList<TSolver> solvers,
        Func<TSolver, ObbtJob, Interval> prove,
        Func<int, Interval, double> narrow)
        where TSolver : class
    {
        // The dearest go first, and end by end where the ends share no set-up, so that no thread is left with a long job.
        ObbtJob[] JobsOf(ObbtTarget target) =>
            plan.IsOnWholeRelaxation(target) ? [new(target, Side.Lower), new(target, Side.Upper)] : [new(target, null)];
        targets = [.. targets.OrderByDescending(target => target.Level)];
        using var pool = new OrderedPool<TSolver, Interval>(solvers.Count, thread => solvers[thread]);
        foreach (var job in targets.SelectMany(JobsOf))
        {
            pool.Submit(solver => prove(solver, job));
        }

        foreach (var target in targets)
        {
            var proven = JobsOf(target).Aggregate(Interval.All, (sofar, _) => sofar.Intersect(pool.Take()));
            plan.Record(target, narrow(target.Range, proven));
        }
    }
}
