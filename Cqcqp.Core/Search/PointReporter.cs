namespace Cqcqp.Core.Search;

/// <summary>Passes progress on, and with each new objective the point that has it.</summary>
internal sealed class PointReporter(IProgress<SolveProgress>? progress, IProgress<FoundPoint>? points) : IProgress<SolveProgress>
{
    private double? _objective;

    /// <summary>Set once the run exists.</summary>
    public Incumbent? Incumbent { get; set; }

    public void Report(SolveProgress value)
    {
        progress?.Report(value);
        if (value.Objective is double objective && objective != _objective && Incumbent?.Best is { } best)
        {
            _objective = objective;
            points?.Report(new() { Point = best.Values.AsReadOnly(), Objective = objective, Elapsed = value.Elapsed });
        }
    }
}
