using Cqcqp.Cluster.Scheduling;
using Cqcqp.Core;
using Cqcqp.Core.Search;

namespace Cqcqp.Bench.Scaling;

/// <summary>
/// Replays a recording on a simulated clock. The tree search and the scheduler are the real ones; the workers only let the
/// recorded times pass. A node that the recording did not reach is dropped.
/// </summary>
/// <param name="recording">The nodes.</param>
/// <param name="threads">The workers, with one thread each.</param>
/// <param name="latency">The seconds that a message takes, each way.</param>
/// <param name="secondsPerJob">What the coordinator spends on each job, one after another.</param>
internal sealed class Simulation(Recording recording, int threads, double latency, double secondsPerJob)
    : IWorkers, IJobPool<NodeJob, NodeOutcome>
{
    private readonly JobBoard<NodeJob> _board = new();
    private readonly PriorityQueue<Action, double> _events = new();
    private readonly Queue<NodeJob> _doneHere = new();
    private JobQueue<NodeJob> _queue = null!;
    private double _coordinatorIsFree;

    public int Threads => threads;

    public double Now { get; private set; }

    /// <summary>What one thread would have taken.</summary>
    public double Work { get; private set; }

    public int Jobs { get; private set; }

    public double Efficiency => Work / (threads * Now);

    public int InFlight => _queue.InFlight + _doneHere.Count;

    public bool HasRoom => _board.HasRoom(_queue);

    public bool HasResult => _doneHere.Count > 0 || _board.HasResult(_queue);

    public IJobPool<TJob, TResult> Share<TJob, TResult>(IJobRunner<TJob, TResult> runner, int local, CancellationToken token)
    {
        _queue = _board.Open(local);
        Array.ForEach(_board.AddWorker(threads), Ask);
        return (IJobPool<TJob, TResult>)(object)this;
    }

    public void Submit(NodeJob job)
    {
        var node = recording.Find(job);
        (Work, Jobs) = (Work + (node?.Seconds ?? 0), Jobs + (node is null ? 0 : 1));
        if (node is null || job.Request.Workers is not null)
        {
            // A node that is alone stays with the solve, and the workers wait for it.
            Now += node?.Seconds ?? 0;
            _doneHere.Enqueue(job);
        }
        else
        {
            _board.Post(_queue, job, staysHere: false);
        }
    }

    public (NodeJob Job, NodeOutcome Result) Take()
    {
        NodeJob? job;
        while (!_doneHere.TryDequeue(out job) && (job = _board.Take(_queue, waits: false)) is null)
        {
            _events.TryDequeue(out var next, out double time);
            Now = time;
            next!();
        }

        var dropped = new NodeOutcome(job.Request.Ranges, new(job.Request.KnownBound), double.PositiveInfinity, null, [], [])
        {
            Work = new(job.Effort, 0, 0, 0),
        };
        return (job, recording.Find(job)?.Outcome ?? dropped);
    }

    public void Dispose() => _board.Close(_queue);

    private void Ask(Slot<NodeJob> slot) => _board.Ask(slot, batch =>
    {
        double seconds = batch!.Jobs.Sum(job => recording.Find(job)!.Seconds);
        _events.Enqueue(() => Arrive(slot, seconds), Now + latency + seconds + latency);
    });

    private void Arrive(Slot<NodeJob> slot, double seconds)
    {
        _coordinatorIsFree = Math.Max(_coordinatorIsFree, Now) + (secondsPerJob * slot.Batch!.Jobs.Length);
        _events.Enqueue(
            () =>
            {
                _board.Finish(_board.Collect(slot)!, seconds, isRemote: true);
                Ask(slot);
            },
            _coordinatorIsFree);
    }
}
