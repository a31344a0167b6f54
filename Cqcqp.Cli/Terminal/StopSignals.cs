using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Cqcqp.Cli.Terminal;

/// <summary>Turns the first Ctrl-C or SIGTERM into a cancellation. A second signal ends the process at once.</summary>
internal sealed class StopSignals : IDisposable
{
    // Wrappers such as timeout and dotnet run deliver one signal twice, which must not count as a second key press.
    private static readonly TimeSpan Echo = TimeSpan.FromMilliseconds(500);

    private readonly CancellationTokenSource _source = new();
    private readonly PosixSignalRegistration _interrupt;
    private readonly PosixSignalRegistration _terminate;
    private long _firstTimestamp;

    public StopSignals()
    {
        _interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Handle);
        _terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Handle);
    }

    public CancellationToken Token => _source.Token;

    public bool WasTerminated { get; private set; }

    public void Dispose()
    {
        _interrupt.Dispose();
        _terminate.Dispose();
    }

    private void Handle(PosixSignalContext context)
    {
        long first = Interlocked.CompareExchange(ref _firstTimestamp, Stopwatch.GetTimestamp(), 0);
        context.Cancel = first == 0 || Stopwatch.GetElapsedTime(first) < Echo;
        if (first == 0)
        {
            WasTerminated = context.Signal == PosixSignal.SIGTERM;
            _source.Cancel();
        }
    }
}
