using System.Diagnostics;

namespace Cqcqp.Core.Search;

/// <summary>Adds up the time that any thread spends on one kind of work.</summary>
internal sealed class TimeAccount
{
    private long _ticks;

    public TimeSpan Total => TimeSpan.FromTicks(Interlocked.Read(ref _ticks));

    public void Add(TimeSpan time) => Interlocked.Add(ref _ticks, time.Ticks);

    public T Measure<T>(Func<T> work)
    {
        long started = Stopwatch.GetTimestamp();
        var result = work();
        Add(Stopwatch.GetElapsedTime(started));
        return result;
    }
}
