using System.Runtime.ExceptionServices;

namespace Cqcqp.Numerics;

/// <summary>
/// Threads for work that forks and joins thousands of times a second. They spin between forks, so a team should live no longer
/// than one solve. A part that its own thread is late for is done by the caller, which keeps a busy machine from holding the work
/// up.
/// </summary>
internal sealed class Team : IDisposable
{
    private readonly Thread[] _helpers;

    /// <summary>For each part, the last fork in which some thread has taken it.</summary>
    private readonly int[] _taken;
    private Action<int>? _work;
    private ExceptionDispatchInfo? _failure;
    private volatile int _fork;
    private volatile bool _isClosed;
    private int _unfinished;

    public Team(int size)
    {
        _taken = new int[size];
        _helpers = [.. Enumerable.Range(1, size - 1).Select(part => new Thread(() => Serve(part)) { IsBackground = true })];
        Array.ForEach(_helpers, helper => helper.Start());
    }

    public int Size => _taken.Length;

    /// <summary>Does the parts 0 to Size − 1, and throws what any of them threw once all have ended.</summary>
    public void Run(Action<int> work)
    {
        (_work, _failure, _unfinished) = (work, null, Size);
        int fork = ++_fork;
        for (int part = 0; part < Size; part++)
        {
            TryPart(part, fork);
        }

        for (var wait = default(SpinWait); Volatile.Read(ref _unfinished) > 0;)
        {
            wait.SpinOnce(sleep1Threshold: -1);
        }

        _failure?.Throw();
    }

    /// <summary>One part's even share of a count.</summary>
    public Range Share(int part, int count) => (int)((long)count * part / Size)..(int)((long)count * (part + 1) / Size);

    public void Dispose()
    {
        _isClosed = true;
        Array.ForEach(_helpers, helper => helper.Join());
    }

    private void Serve(int part)
    {
        var wait = default(SpinWait);
        for (int seen = 0; !_isClosed;)
        {
            if (_fork == seen)
            {
                wait.SpinOnce(sleep1Threshold: -1);
                continue;
            }

            TryPart(part, seen = _fork);
            wait.Reset();
        }
    }

    private void TryPart(int part, int fork)
    {
        if (Interlocked.CompareExchange(ref _taken[part], fork, fork - 1) != fork - 1)
        {
            return;
        }

        try
        {
            _work!(part);
        }
        catch (Exception failure)
        {
            _failure = ExceptionDispatchInfo.Capture(failure);
        }

        Interlocked.Decrement(ref _unfinished);
    }
}
