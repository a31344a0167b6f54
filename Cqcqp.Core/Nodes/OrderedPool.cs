using System.Runtime.ExceptionServices;

namespace Cqcqp.Core.Nodes;

/// <summary>
/// Runs jobs on several threads and hands the results back in the order of submission. A caller that keeps a fixed number
/// of jobs in flight, and submits only after taking a result, is deterministic and yet keeps every thread busy.
/// </summary>
/// <param name="runner">Does the jobs.</param>
/// <param name="threads">With one, jobs run on the caller's thread.</param>
internal sealed class OrderedPool<TJob, TResult>(IJobRunner<TJob, TResult> runner, int threads) : IJobPool<TJob, TResult>
{
    private readonly object _gate = new();
    private readonly Queue<Job> _waiting = new();
    private readonly Queue<Job> _inFlight = new();
    private readonly List<Thread> _threads = [];
    private bool _isClosed;

    public int InFlight => _inFlight.Count;

    /// <summary>Slack in the window lets the other threads go on while one long job holds up the results.</summary>
    public bool HasRoom => InFlight < (threads == 1 ? 1 : 3 * threads);

    public bool HasResult => _inFlight.TryPeek(out var job) && job.IsDone;

    public void Submit(TJob work)
    {
        var job = new Job(work);
        _inFlight.Enqueue(job);
        lock (_gate)
        {
            _waiting.Enqueue(job);
            Monitor.PulseAll(_gate);
        }
    }

    /// <summary>Waits for the oldest job.</summary>
    public (TJob Job, TResult Result) Take()
    {
        var job = _inFlight.Dequeue();
        if (threads == 1 || (_threads.Count == 0 && _inFlight.Count == 0))
        {
            // Until two jobs meet, no thread is needed.
            Execute(_waiting.Dequeue(), 0);
        }

        while (!job.IsDone && _threads.Count < Math.Min(threads, _inFlight.Count + 1))
        {
            int index = _threads.Count;
            _threads.Add(new Thread(() => Serve(index)) { IsBackground = true });
            _threads[index].Start();
        }

        lock (job)
        {
            while (!job.IsDone)
            {
                Monitor.Wait(job);
            }
        }

        job.Failure?.Throw();
        return (job.Work, job.Result);
    }

    public void Dispose()
    {
        lock (_gate)
        {
            _isClosed = true;
            Monitor.PulseAll(_gate);
        }

        _threads.ForEach(thread => thread.Join());
    }

    private void Serve(int index)
    {
        while (Next() is Job job)
        {
            Execute(job, index);
        }
    }

    private Job? Next()
    {
        lock (_gate)
        {
            while (!_isClosed && _waiting.Count == 0)
            {
                Monitor.Wait(_gate);
            }

            return _isClosed ? null : _waiting.Dequeue();
        }
    }

    private void Execute(Job job, int index)
    {
        try
        {
            job.Result = runner.Run(job.Work, index);
        }
        catch (Exception failure)
        {
            job.Failure = ExceptionDispatchInfo.Capture(failure);
        }

        lock (job)
        {
            job.IsDone = true;
            Monitor.Pulse(job);
        }
    }

    private sealed class Job(TJob work)
    {
        public TJob Work { get; } = work;

        public TResult Result { get; set; } = default!;

        public ExceptionDispatchInfo? Failure { get; set; }

        public bool IsDone { get; set; }
    }
}
