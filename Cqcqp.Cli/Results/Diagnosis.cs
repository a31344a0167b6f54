using Cqcqp.Cli.Terminal;
using Cqcqp.Power;

namespace Cqcqp.Cli.Results;

/// <summary>One limit of a conflict, of a model or of a network.</summary>
internal sealed record NamedLimit(string Element, string Limit, double Value, double Ease, bool IsUpper)
{
    public string Name => $"{Element} {Limit}";

    public double Eased => IsUpper ? Value + Ease : Value - Ease;

    public string[] Cells(int longestName) =>
    [
        $"{Show.Text(Element, longestName)} {Limit}",
        Show.Number(Value, 7),
        Ease > 0 ? Show.Number(Ease, 7) : "may stay",
        Ease > 0 ? Show.Number(Eased, 10) : "",
    ];
}

/// <summary>Why a problem is infeasible.</summary>
internal sealed record Diagnosis(IReadOnlyList<NamedLimit> Limits, bool IsCutShort)
{
    public static string[] Header => ["limit", "value", "ease by", "to"];

    public double? LoadShed { get; init; }

    public double? LeastLoadShed { get; init; }

    /// <summary>What the limits mean, and whether the search for them was complete.</summary>
    public string Lead => (Limits.Count, IsCutShort) switch
    {
        (0, true) => "The search for the cause was cut short.",
        (0, false) => "No limits were found whose easing would make it feasible.",
        _ => "With the rest as it is, these limits cannot hold together. Easing them as shown makes it feasible."
            + (IsCutShort ? " The search for the cause was cut short, so less may do." : ""),
    };

    /// <summary>A sentence on the load to shed; null when nothing is known.</summary>
    public string? Shedding => (LoadShed, LeastLoadShed) switch
    {
        (double enough, double least and < double.PositiveInfinity) =>
            $"Or shed {Up(enough)} MW of load; less than {Down(least)} MW will not do.",
        (double enough, _) => $"Or shed {Up(enough)} MW of load.",
        (_, double.PositiveInfinity) => "Shedding load cannot make it feasible.",
        (_, double least and > 0) => $"Shedding less than {Down(least)} MW of load will not do.",
        _ => null,
    };

    public static Diagnosis Of(Conflict conflict) => new([.. conflict.Limits.Select(Named)], conflict.IsCutShort);

    public static Diagnosis Of(PowerConflict conflict) => new(
        [.. conflict.Limits.Select(limit => new NamedLimit(limit.Element, limit.Limit, limit.Value, limit.Ease, limit.IsUpper))],
        conflict.IsCutShort)
    {
        LoadShed = conflict.LoadShed,
        LeastLoadShed = conflict.LeastLoadShed,
    };

    private static string Up(double power) => Show.Fixed(Math.Ceiling(100 * power) / 100, 2);

    private static string Down(double power) => Show.Fixed(Math.Floor(100 * power) / 100, 2);

    private static NamedLimit Named(ConflictLimit found)
    {
        var limit = found.Limit;
        string part = limit.Part switch
        {
            LimitPart.Real => "re ",
            LimitPart.Imaginary => "im ",
            LimitPart.Magnitude => "magnitude ",
            LimitPart.Phase => "phase ",
            _ => "",
        };
        string side = (limit.IsUpper ? "upper" : "lower") + (limit.IsVariable ? " bound" : "");
        return new(limit.Name, part + side, limit.Value, found.Ease, limit.IsUpper);
    }
}
