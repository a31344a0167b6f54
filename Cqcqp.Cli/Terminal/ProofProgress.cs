using System.Diagnostics;

namespace Cqcqp.Cli.Terminal;

/// <summary>Shows how much of a proof is checked: in place on a terminal, and elsewhere as a line now and then.</summary>
internal sealed class ProofProgress(Channel channel) : IProgress<double>, IDisposable
{
    private const string ClearLine = "\r\e[K";

    private readonly long _started = Stopwatch.GetTimestamp();
    private double _dueSeconds;

    public void Report(double value)
    {
        double seconds = Stopwatch.GetElapsedTime(_started).TotalSeconds;
        if (seconds >= _dueSeconds)
        {
            string line = $"checking the proof  {Show.Seconds(seconds)}  {Show.Fixed(Math.Floor(100 * value), 0)}%";
            channel.Log(channel.IsTerminal ? ClearLine + line : line + "\n");
            _dueSeconds = seconds + (channel.IsTerminal ? 0.1 : Math.Clamp(seconds / 4, 2, 60));
        }
    }

    public void Dispose() => channel.Log(channel.IsTerminal ? ClearLine : "");
}
