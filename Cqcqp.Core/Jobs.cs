namespace Cqcqp.Core;

/// <summary>Does jobs of one kind, with all that they have in common. An answer depends on the job alone.</summary>
internal interface IJobRunner<in TJob, out TResult>
{
    /// <summary>Calls with different thread numbers may run at once.</summary>
    TResult Run(TJob job, int thread);
}

/// <summary>Jobs in flight. One thread submits them and takes their results.</summary>
internal interface IJobPool<TJob, TResult> : IDisposable
{
    int InFlight { get; }

    /// <summary>Whether another job would keep more threads busy.</summary>
    bool HasRoom { get; }

    /// <summary>Whether <see cref="Take"/> would return at once.</summary>
    bool HasResult { get; }

    void Submit(TJob job);

    /// <summary>Waits for a job to end. Its exception, if any, is thrown here.</summary>
    (TJob Job, TResult Result) Take();
}

/// <summary>Other processes that take jobs. They come and go.</summary>
internal interface IWorkers
{
    /// <summary>How many threads they have at present.</summary>
    int Threads { get; }

    /// <summary>
    /// A pool on these workers and on some threads of this process, whose results come in any order. Later pools are served
    /// first.
    /// </summary>
    /// <param name="runner">Does the jobs here.</param>
    /// <param name="threads">How many it may do at once. With none, a job may never be done.</param>
    /// <param name="token">The runner's. Once it is cancelled, no worker is waited for.</param>
    IJobPool<TJob, TResult> Share<TJob, TResult>(IJobRunner<TJob, TResult> runner, int threads, CancellationToken token);
}
