namespace Cqcqp.Core.Search;

/// <summary>Cancels a source after a time, from a thread of its own: a timer fires late when the thread pool is busy.</summary>
internal sealed class Deadline : IDisposable
{
    private static readonly TimeSpan LongestWait = TimeSpan.FromDays(1);

    private readonly ManualResetEventSlim _finished = new(initialState: false, spinCount: 0);
    private readonly Thread? _thread;

    public Deadline(TimeSpan limit, CancellationTokenSource source)
    {
        if (limit <= TimeSpan.Zero)
        {
            source.Cancel();
            return;
        }

        _thread = new Thread(() => Watch(limit, source)) { IsBackground = true };
        _thread.Start();
    }

    public void Dispose()
    {
        _finished.Set();
        _thread?.Join();
        _finished.Dispose();
    }

    private void Watch(TimeSpan limit, CancellationTokenSource source)
    {
        for (var left = limit; left > TimeSpan.Zero; left -= LongestWait)
        {
            if (_finished.Wait(left < LongestWait ? left : LongestWait))
            {
                return;
            }
        }

        source.Cancel();
    }
}
