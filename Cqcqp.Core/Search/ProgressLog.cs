namespace Cqcqp.Core.Search;

/// <summary>Passes progress on at a bounded rate, and keeps a history of bounded length.</summary>
internal sealed class ProgressLog(IProgress<SolveProgress>? listener)
{
    private const int LongestHistory = 400;
    private static readonly TimeSpan ReportInterval = TimeSpan.FromMilliseconds(50);

    private readonly List<SolveProgress> _history = [];
    private TimeSpan _historyInterval;
    private SolveProgress? _reported;
    private SolveProgress? _latest;

    public void Add(SolveProgress state)
    {
        _latest = state;
        if (IsNews(state, _reported, ReportInterval))
        {
            _reported = state;
            listener?.Report(state);
        }

        if (IsNews(state, _history.Count > 0 ? _history[^1] : null, _historyInterval))
        {
            _history.Add(state);
        }

        if (_history.Count > LongestHistory)
        {
            int position = 0;
            _history.RemoveAll(_ => position++ % 2 == 1);
            _historyInterval = 2 * state.Elapsed / LongestHistory;
        }
    }

    /// <summary>Makes sure that the last state is reported and recorded.</summary>
    public IReadOnlyList<SolveProgress> Finish()
    {
        if (_latest is not null && !ReferenceEquals(_latest, _reported))
        {
            listener?.Report(_latest);
        }

        if (_latest is not null && !ReferenceEquals(_latest, _history[^1]))
        {
            _history.Add(_latest);
        }

        return _history.AsReadOnly();
    }

    private static bool IsNews(SolveProgress state, SolveProgress? last, TimeSpan interval) =>
        last is null || state.Phase != last.Phase || state.Objective != last.Objective
            || state.Elapsed - last.Elapsed >= interval;
}
