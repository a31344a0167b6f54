using System.Diagnostics;
using Cqcqp.Cluster.Wire;

namespace Cqcqp.Cluster.Working;

/// <summary>Answers a worker's batches, for one search after another. Thread-safe.</summary>
/// <param name="threads">The worker's.</param>
/// <param name="fetch">Gets a part from the solve.</param>
internal sealed class Workshop(int threads, Func<long, byte[]?> fetch) : IDisposable
{
    private readonly Lock _gate = new();
    private Replica? _replica;
    private long _jobs;

    public long Jobs => _jobs;

    /// <summary>The copy of a search, which ends any earlier one; null if a later one has begun.</summary>
    public Replica? Enter(long search)
    {
        lock (_gate)
        {
            if (search > (_replica?.Number ?? 0))
            {
                _replica?.Dispose();
                _replica = new(search, threads, fetch);
            }

            return _replica?.Number == search ? _replica : null;
        }
    }

    /// <summary>The answers and the time that they took; empty if there is no batch, or its search has moved on.</summary>
    public byte[] Answer(byte[] batch, int thread)
    {
        if (batch.Length == 0)
        {
            return [];
        }

        long started = Stopwatch.GetTimestamp();
        using var jobs = WireFormat.Open(batch);
        int left = jobs.Read7BitEncodedInt();
        byte[] answers = WireFormat.Encode(writer =>
        {
            while (left > 0 && Enter(jobs.ReadInt64())?.TryAnswer(jobs.ReadInt64(), jobs, writer, thread) == true)
            {
                left--;
                Interlocked.Increment(ref _jobs);
            }

            writer.Write(Stopwatch.GetElapsedTime(started).TotalSeconds);
        });
        return left == 0 ? answers : [];
    }

    /// <summary>Makes the jobs at hand end early.</summary>
    public void Dispose() => _replica?.Dispose();
}
