using System.Globalization;

namespace Cqcqp.Bench.Paper;

/// <summary>What a trial measured.</summary>
/// <param name="Status">Null if the solver refused the instance.</param>
internal sealed record TrialResult(
    SolveStatus? Status,
    double? Objective = null,
    double? Bound = null,
    long Nodes = 0,
    int Depth = 0,
    double RelaxationSeconds = 0,
    double LocalSeconds = 0,
    double TotalSeconds = 0)
{
    private const string Refused = "Refused";

    public static IReadOnlyList<string> Columns { get; } =
        ["status", "objective", "bound", "nodes", "depth", "relaxation_seconds", "local_seconds", "total_seconds"];

    public bool Solved => Status is SolveStatus.Optimal or SolveStatus.Infeasible;

    public string StatusName => Status?.ToString() ?? Refused;

    public IEnumerable<string> Fields =>
        new double?[] { Objective, Bound, Nodes, Depth, RelaxationSeconds, LocalSeconds, TotalSeconds }
            .Select(value => value?.ToString("R", CultureInfo.InvariantCulture) ?? "")
            .Prepend(StatusName);

    public static TrialResult Of(SolveResult result) => new(
        result.Status, result.Objective, result.Bound, result.Nodes, result.MaxDepth, result.RelaxationTime.TotalSeconds,
        result.LocalTime.TotalSeconds, result.TotalTime.TotalSeconds);

    /// <summary>Reads <see cref="Fields"/> back; null if they are damaged.</summary>
    public static TrialResult? Parse(string[] fields)
    {
        double?[] numbers = [.. fields.Skip(1).Select(field =>
            double.TryParse(field, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
                ? value
                : (double?)null)];
        bool known = Enum.TryParse(fields[0], out SolveStatus status) && Enum.IsDefined(status);
        return (known || fields[0] == Refused)
            && numbers is [var objective, var bound, { } nodes, { } depth, { } relaxation, { } local, { } total]
            && (objective is not null || fields[1] == "") && (bound is not null || fields[2] == "")
            ? new TrialResult(known ? status : null, objective, bound, (long)nodes, (int)depth, relaxation, local, total)
            : null;
    }
}
