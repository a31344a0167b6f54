using Cqcqp.Cli.Results;

namespace Cqcqp.Cluster.Scheduling;

/// <summary>
/// The scheduler: it decides which thread gets which jobs, and how many. A job is in exactly one place until it is done. It has
/// no clock, threads or network of its own, so a simulation can drive it. Thread-safe.
/// </summary>
internal sealed class JobBoard<T>
    where T : class
{
    // A batch lasts long enough to hide a round trip, and is short enough to keep cutoffs fresh and the last ones even.
    private const double BatchSeconds = 0.03;
    private const int LargestBatch = 64;

    // The batches that wait, as a share of those at work. They feed the threads that come back before the search has caught up.
    private const double Stock = 0.25;

    private const double LearningRate = 0.05;

    private readonly object _gate = new();
    private readonly List<JobQueue<T>> _queues = [];
    private readonly List<Slot<T>> _slots = [];
    private readonly LinkedList<Slot<T>> _idle = [];
    private ClusterCounts _counts;
    private int _workers;

    /// <summary>Those of all workers.</summary>
    public int Threads => _slots.Count;

    /// <summary>What has happened since the last call.</summary>
    public ClusterCounts Count()
    {
        lock (_gate)
        {
            var counts = _counts;
            _counts = new() { Workers = _workers };
            return counts;
        }
    }

    /// <summary>Later queues are served first, since an earlier one's jobs wait for them, or are spare.</summary>
    public JobQueue<T> Open(int localThreads)
    {
        var queue = new JobQueue<T>(localThreads);
        Change(() => _queues.Insert(0, queue));
        return queue;
    }

    public void Close(JobQueue<T> queue) => Change(() =>
    {
        Recall(queue);
        queue.IsClosed = true;
        _queues.Remove(queue);
    });

    public void CloseAll() => Change(() => Array.ForEach([.. _queues], Close));

    public bool HasResult(JobQueue<T> queue)
    {
        lock (_gate)
        {
            return queue.Done.Count > 0;
        }
    }

    public bool HasRoom(JobQueue<T> queue) =>
        queue.InFlight < (2 * queue.LocalThreads) + (Math.Ceiling((1 + Stock) * Threads) * BatchSize(queue));

    /// <summary>The job waits for the next <see cref="Take"/>, so that jobs which are posted together go together.</summary>
    public void Post(JobQueue<T> queue, T job, bool staysHere)
    {
        lock (_gate)
        {
            queue.InFlight++;
            if (staysHere || queue.IsRecalled)
            {
                queue.Staying.Enqueue(job);
            }
            else
            {
                queue.Waiting.AddLast(job);
            }
        }
    }

    /// <summary>A job that is done; null if there is none, and the caller does not wait.</summary>
    public T? Take(JobQueue<T> queue, bool waits)
    {
        lock (_gate)
        {
            Dispatch();
            while (waits && queue.Done.Count == 0)
            {
                Monitor.Wait(_gate);
            }

            queue.InFlight -= queue.Done.TryDequeue(out var job) ? 1 : 0;
            return job;
        }
    }

    /// <summary>Waits for a job for a thread of this process; null once the queue is closed.</summary>
    public T? Start(JobQueue<T> queue)
    {
        lock (_gate)
        {
            while (!queue.IsClosed && queue.Staying.Count + queue.Waiting.Count == 0)
            {
                Monitor.Wait(_gate);
            }

            return queue.IsClosed ? null : queue.Staying.TryDequeue(out var job) ? job : RemoveFirst(queue.Waiting);
        }
    }

    public void Finish(Batch<T> batch, double seconds, bool isRemote) => Change(() =>
    {
        var (queue, jobs) = batch;
        Array.ForEach(jobs, queue.Done.Enqueue);
        double mean = seconds / jobs.Length;
        double weight = 1 - Math.Pow(1 - LearningRate, jobs.Length);
        queue.MeanSeconds = double.IsNaN(queue.MeanSeconds) ? mean : queue.MeanSeconds + (weight * (mean - queue.MeanSeconds));
        _counts = _counts with
        {
            Jobs = _counts.Jobs + jobs.Length,
            RemoteJobs = _counts.RemoteJobs + (isRemote ? jobs.Length : 0),
        };
    });

    /// <summary>Brings all of a queue's jobs to this process, where they end at once after a stop.</summary>
    public void Recall(JobQueue<T> queue) => Change(() =>
    {
        queue.IsRecalled = true;
        foreach (var slot in _slots.Where(slot => slot.Batch?.Queue == queue))
        {
            Array.ForEach(Collect(slot)!.Jobs, queue.Staying.Enqueue);
        }

        while (queue.Waiting.Count > 0)
        {
            queue.Staying.Enqueue(RemoveFirst(queue.Waiting));
        }
    });

    public Slot<T>[] AddWorker(int threads)
    {
        Slot<T>[] slots = [.. Enumerable.Range(0, threads).Select(_ => new Slot<T>())];
        Change(() =>
        {
            _slots.AddRange(slots);
            _workers++;
            _counts = _counts with { Workers = _counts.Workers + 1 };
        });
        return slots;
    }

    /// <summary>Its jobs are handed out again, and what it may still send is ignored.</summary>
    public void RemoveWorker(Slot<T>[] slots) => Change(() =>
    {
        _workers--;
        Array.ForEach(slots, slot => slot.IsLost = true);
        Array.ForEach(slots, Withdraw);
        _slots.RemoveAll(slot => slot.IsLost);
        Array.ForEach(slots, slot => Repeat(Collect(slot)));
    });

    /// <summary>Gives a slot its next batch as soon as there is one. The receiver is called once, and must be quick.</summary>
    public void Ask(Slot<T> slot, Action<Batch<T>?> receiver) => Change(() =>
    {
        slot.Receiver = receiver;
        _idle.AddLast(slot);
        if (slot.IsLost)
        {
            Withdraw(slot);
        }
    });

    /// <summary>Ends a slot's wait without a batch, if it still waits.</summary>
    public void Withdraw(Slot<T> slot)
    {
        lock (_gate)
        {
            if (_idle.Remove(slot))
            {
                Give(slot, null);
            }
        }
    }

    /// <summary>Takes a slot's batch from it, to be finished or repeated; null if that was recalled.</summary>
    public Batch<T>? Collect(Slot<T> slot)
    {
        lock (_gate)
        {
            (var batch, slot.Batch) = (slot.Batch, null);
            return batch;
        }
    }

    /// <summary>Puts a batch back, ahead of all that waits.</summary>
    public void Repeat(Batch<T>? batch) => Change(() =>
    {
        foreach (var job in Enumerable.Reverse(batch?.Jobs ?? []))
        {
            batch!.Queue.Waiting.AddFirst(job);
            _counts = _counts with { RepeatedJobs = _counts.RepeatedJobs + 1 };
        }
    });

    /// <summary>The jobs that workers hold.</summary>
    public T[] Lent()
    {
        lock (_gate)
        {
            return [.. _slots.SelectMany(slot => slot.Batch?.Jobs ?? [])];
        }
    }

    private static int BatchSize(JobQueue<T> queue) =>
        double.IsNaN(queue.MeanSeconds) ? 1 : (int)Math.Clamp(Math.Ceiling(BatchSeconds / queue.MeanSeconds), 1, LargestBatch);

    private static TItem RemoveFirst<TItem>(LinkedList<TItem> list)
    {
        var first = list.First!.Value;
        list.RemoveFirst();
        return first;
    }

    private static void Give(Slot<T> slot, Batch<T>? batch)
    {
        (var receiver, slot.Receiver, slot.Batch) = (slot.Receiver!, null, batch);
        receiver(batch);
    }

    private void Change(Action change)
    {
        lock (_gate)
        {
            change();
            Dispatch();
        }
    }

    /// <summary>Serves the slots that wait, and wakes the threads of this process.</summary>
    private void Dispatch()
    {
        foreach (var queue in _queues)
        {
            while (!queue.IsRecalled && queue.Waiting.Count > 0 && _idle.Count > 0)
            {
                // While jobs are few, each thread gets its share of them.
                int share = Math.Max(1, (queue.InFlight - queue.Done.Count) / (Threads + queue.LocalThreads));
                int count = Math.Min(Math.Min(share, BatchSize(queue)), queue.Waiting.Count);
                Give(RemoveFirst(_idle), new(queue, [.. Enumerable.Range(0, count).Select(_ => RemoveFirst(queue.Waiting))]));
            }
        }

        Monitor.PulseAll(_gate);
    }
}
