using System.Globalization;
using System.Text.Json;
using Cqcqp.Bench.Support;

namespace Cqcqp.Bench.Peers;

/// <summary>What a solver made of one instance, read from its output, in Cqcqp's words for the status.</summary>
internal sealed record Outcome(string Status, double Seconds, double? Objective = null, double? Bound = null)
{
    public const string TimeLimit = "time_limit", Failed = "failed";

    // A conic solver that stops short of its own tolerance still counts as done within the gap that Cqcqp asks by default.
    private const double AcceptedGap = 1e-4;

    public double? Gap { get; init; }

    public double? Nodes { get; init; }

    public bool Maximises { get; init; }

    public bool Solved => Status is "optimal" or "infeasible" or "unbounded";

    /// <summary>Whether the solver came to an end by itself, if only to give up.</summary>
    public bool Finished => Status is not (TimeLimit or Failed);

    public static Outcome OfCqcqp(ChildProcess run)
    {
        if (run.ExitCode != 0)
        {
            return Broken(run);
        }

        using JsonDocument document = JsonDocument.Parse(run.Output);
        JsonElement root = document.RootElement;
        double? Field(string name) =>
            root.TryGetProperty(name, out JsonElement value) && value.ValueKind == JsonValueKind.Number
                ? value.GetDouble()
                : null;
        return new Outcome(root.GetProperty("status").GetString()!, run.Seconds, Field("objective"), Field("bound"))
        {
            Gap = Field("gap"),
            Nodes = Field("nodes"),
            Maximises = root.TryGetProperty("sense", out JsonElement sense) && sense.ValueEquals("maximize"),
        };
    }

    /// <summary>CSDP's primal is the file's dual, and its exit code is its status.</summary>
    public static Outcome OfCsdp(ChildProcess run)
    {
        double? objective = Number(run.After("Dual objective value")), bound = Number(run.After("Primal objective value"));
        return run.ExitCode switch
        {
            1 => new Outcome("unbounded", run.Seconds),
            2 => new Outcome("infeasible", run.Seconds),
            0 or 3 => new Outcome(IsClosed(objective, bound) ? "optimal" : "stalled", run.Seconds, objective, bound),
            >= 4 and <= 9 => new Outcome("stalled", run.Seconds),
            _ => Broken(run),
        };
    }

    public static Outcome OfSdpa(ChildProcess run)
    {
        double? objective = Number(run.After("objValPrimal")), bound = Number(run.After("objValDual"));
        return run.After("phase.value") switch
        {
            null => Broken(run),
            "pINF_dFEAS" or "dUNBD" => new Outcome("infeasible", run.Seconds),
            "pFEAS_dINF" or "pUNBD" => new Outcome("unbounded", run.Seconds),
            "pdOPT" or "pdFEAS" or "pFEAS" or "dFEAS" when IsClosed(objective, bound) =>
                new Outcome("optimal", run.Seconds, objective, bound),
            _ => new Outcome("stalled", run.Seconds),
        };
    }

    public static Outcome OfScip(ChildProcess run)
    {
        if (run.After("SCIP Status") is not { } words)
        {
            return Broken(run);
        }

        string status = words[(words.IndexOf('[', StringComparison.Ordinal) + 1)..].TrimEnd(']') switch
        {
            "optimal solution found" or "gap limit reached" => "optimal",
            "infeasible" => "infeasible",
            "unbounded" => "unbounded",
            "time limit reached" => TimeLimit,
            _ => "stalled",
        };
        return new Outcome(status, run.Seconds, Number(run.After("Primal Bound")), Number(run.After("Dual Bound")));
    }

    /// <summary>Whether both claim to have solved the instance, but with answers that cannot both be right.</summary>
    public bool Contradicts(Outcome other, double gap) =>
        Solved && other.Solved && (Status != other.Status || (Objective is { } ours && other.Objective is { } theirs
            && Math.Abs(ours - theirs) > 2 * Math.Max(gap, AcceptedGap) * Math.Max(1, Math.Abs(ours))));

    public override string ToString() => $"{Status} in {Seconds:F2} s";

    private static Outcome Broken(ChildProcess run) => new(run.ExitCode is null ? TimeLimit : Failed, run.Seconds);

    private static bool IsClosed(double? objective, double? bound) =>
        objective is { } value && bound is { } limit && Math.Abs(value - limit) <= AcceptedGap * Math.Max(1, Math.Abs(value));

    /// <summary>The first word as a number. SCIP writes 1e20 for what is infinite.</summary>
    private static double? Number(string? text) =>
        double.TryParse(text?.Split(' ')[0], CultureInfo.InvariantCulture, out double value) && Math.Abs(value) < 1e20
            ? value
            : null;
}
