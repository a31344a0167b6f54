namespace Cqcqp.Cluster.Scheduling;

/// <summary>The jobs of one pool on a <see cref="JobBoard{T}"/>, which alone changes it.</summary>
internal sealed class JobQueue<T>(int localThreads)
{
    public int LocalThreads => localThreads;

    /// <summary>For any thread, here or on a worker.</summary>
    public LinkedList<T> Waiting { get; } = [];

    /// <summary>For the threads of this process.</summary>
    public Queue<T> Staying { get; } = [];

    public Queue<T> Done { get; } = [];

    /// <summary>Posted, and not yet taken.</summary>
    public int InFlight { get; set; }

    /// <summary>A running average of the time of a job; not a number until one is done.</summary>
    public double MeanSeconds { get; set; } = double.NaN;

    /// <summary>Whether its run has stopped, so that no job goes to a worker.</summary>
    public bool IsRecalled { get; set; }

    public bool IsClosed { get; set; }
}

/// <summary>Jobs of one queue that a worker's thread has been given.</summary>
internal sealed record Batch<T>(JobQueue<T> Queue, T[] Jobs);

/// <summary>One thread of a worker.</summary>
internal sealed class Slot<T>
{
    public Batch<T>? Batch { get; set; }

    /// <summary>Takes its next batch, while it waits for one.</summary>
    public Action<Batch<T>?>? Receiver { get; set; }

    public bool IsLost { get; set; }
}
