using System.Diagnostics;

namespace Cqcqp.Cli.Terminal;

/// <summary>
/// Shows a run as a table on standard error: a row when a phase first begins, and ever more rarely after that. On a terminal
/// the last row is live. A thread of its own keeps the clock going while the solver is inside one long step.
/// </summary>
internal sealed class ProgressView : IProgress<SolveProgress>, IDisposable
{
    private const int TickMilliseconds = 100;
    private const string ClearLine = "\r\e[K";

    private readonly Channel _channel;
    private readonly long _started;
    private readonly Lock _gate = new();
    private readonly ManualResetEventSlim _ended = new();
    private SolveProgress _latest;
    private double? _loggedObjective;
    private double _loggedSeconds;
    private int _loggedPhases;
    private bool _hasHeader;

    public ProgressView(Channel channel, SolvePhase firstPhase, long startTimestamp)
    {
        _channel = channel;
        _started = startTimestamp;
        _latest = new SolveProgress { Phase = firstPhase };
        new Thread(Tick) { IsBackground = true, Name = "Progress" }.Start();
    }

    public void Report(SolveProgress value)
    {
        lock (_gate)
        {
            _latest = value;
            if ((_loggedPhases & (1 << (int)value.Phase)) == 0)
            {
                Draw();
            }
        }
    }

    public void Dispose()
    {
        lock (_gate)
        {
            _ended.Set();
            if (_hasHeader && _channel.IsTerminal)
            {
                _channel.Log(ClearLine + "\n");
            }
        }
    }

    private static string Row(string phase, string time, string nodes, string open, string objective, string bound, string gap) =>
        $"{phase,-10} {time,8} {nodes,9} {open,7} {objective,15} {bound,15} {gap,9}";

    private static string Name(SolvePhase phase) => phase switch
    {
        SolvePhase.Local => "local",
        SolvePhase.Root => "root",
        SolvePhase.Tightening => "tightening",
        _ => "tree",
    };

    private void Tick()
    {
        while (!_ended.Wait(TickMilliseconds))
        {
            lock (_gate)
            {
                Draw();
            }
        }
    }

    private void Draw()
    {
        double seconds = Stopwatch.GetElapsedTime(_started).TotalSeconds;
        bool stays = IsDue(seconds);
        if (_ended.IsSet || !(stays || _channel.IsTerminal))
        {
            return;
        }

        if (stays)
        {
            _loggedPhases |= 1 << (int)_latest.Phase;
            _loggedObjective = _latest.Objective;
            _loggedSeconds = seconds;
        }

        string header = Row("phase", "time", "nodes", "open", "incumbent", "bound", "gap");
        string row = Row(
            Name(_latest.Phase),
            Show.Seconds(seconds),
            Show.Count(_latest.Nodes),
            Show.Count(_latest.OpenNodes),
            Show.Number(_latest.Objective, 9),
            Show.Number(_latest.Bound, 9),
            Show.Percent(_latest.Gap));
        string text = (_hasHeader ? "" : _channel.Paint(Style.Dim, header) + "\n") + (stays ? row + "\n" : Live(row));
        _channel.Log(_channel.IsTerminal ? ClearLine + text : text);
        _hasHeader = true;
    }

    /// <summary>Wrapping is off while the row is drawn, as only the last line of a wrapped row could be redrawn.</summary>
    private string Live(string row) => $"\e[?7l{_channel.Paint(Style.Bold, row)}\e[?7h";

    private bool IsDue(double seconds)
    {
        double pause = _latest.Objective != _loggedObjective ? 1 : Math.Clamp(seconds / 4, 2, 60);
        return (_loggedPhases & (1 << (int)_latest.Phase)) == 0 || seconds - _loggedSeconds >= pause;
    }
}
