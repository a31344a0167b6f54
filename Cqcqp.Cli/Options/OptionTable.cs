using Cqcqp.Cli.Problems;
using Cqcqp.Power;

namespace Cqcqp.Cli.Options;

/// <summary>Every option. The grammar, the help, shell completion and the AMPL keywords all come from here.</summary>
internal static class OptionTable
{
    private const long MostNodes = 1_000_000_000_000_000;

    public static OptionSpec[] Search =>
    [
        new("--gap", "G", Verb.Runs, "Relative gap to prove (1e-4)",
            (request, value) => request.Solver = request.Solver with { Gap = value.NotNegative() }),
        new("--abs-gap", "A", Verb.Runs, "Absolute gap that is also enough (1e-6)",
            (request, value) => request.Solver = request.Solver with { AbsoluteGap = value.NotNegative() }),
        new("--feasibility-tolerance", "F", Verb.Runs | Verb.Check, "Largest violation of a point (1e-6)",
            (request, value) => request.Solver = request.Solver with { FeasibilityTolerance = value.Positive() }),
        new("--time-limit", "S", Verb.Runs, "Seconds for each file, reading included",
            (request, value) => request.Solver = request.Solver with { TimeLimit = value.Seconds() }),
        new("--node-limit", "N", Verb.Runs, "Most nodes to solve",
            (request, value) => request.Solver = request.Solver with { NodeLimit = value.Whole(1, MostNodes) }),
        new("--memory-limit", "SIZE", Verb.Runs, "Memory to stay under, as 2G or 500M (75%)",
            (request, value) => request.Solver = request.Solver with { MemoryLimit = value.Bytes() }),
        new("--threads", "T", Verb.Runs, "Threads to use (all cores)",
            (request, value) => request.Solver = request.Solver with { Threads = (int)value.Whole(1, 1024) }),
        new("--seed", "K", Verb.Runs, "Seed of the heuristics (0)",
            (request, value) => request.Solver = request.Solver with { Seed = (int)value.Whole(int.MinValue, int.MaxValue) }),
        new("--relaxation", "auto|sdp|rlt|cvi", Verb.Runs | Verb.Convert, "What bounds a node (auto: all that helps)",
            (request, value) => request.Solver = request.Solver with
            {
                Relaxation = (RelaxationKind)value.Choice(Choices.Relaxations),
            }),
        new("--branching", "auto|mvwb|mvsb|rbeb", Verb.Runs, "How a node is split (auto)",
            (request, value) => request.Solver = request.Solver with
            {
                Branching = (BranchingRule)value.Choice(Choices.BranchingRules),
            }),
        new("--conflict", "on|off", Verb.Solve, "Say why a model is infeasible (on)",
            (request, value) => request.FindsConflict = value.Choice("on", "off") == 0),
        new("--preset", "paper", Verb.All, "The paper's search and nothing beyond it",
            (request, value) => request.Solver = request.Solver with { Preset = (Preset)value.Choice(Choices.Presets) }),
    ];

    public static OptionSpec[] Input =>
    [
        new("--format", "NAME", Verb.All, "The format, when the ending does not say",
            (request, value) => request.Format = FileFormats.Parse(value)),
        new("--start", "RESULT.json", Verb.Solve | Verb.Local, "Start from the point of an earlier result",
            (request, value) => request.StartPath = value.Path) { IsForOneModel = true },
        new("--audit", "RESULT.json", Verb.Solve, "Report what wrongly excludes that point",
            (request, value) => request.AuditPath = value.Path) { IsForOneModel = true },
    ];

    public static OptionSpec[] Output =>
    [
        new("--json", "PATH", Verb.Runs, "Write the result (-: to standard output)",
            (request, value) => request.JsonPath = value.Path),
        new("--csv", "PATH", Verb.Runs, "Write one row for each file",
            (request, value) => request.CsvPath = value.Path),
        new("--report", "OUT.html", Verb.Runs, "Write a page with charts",
            (request, value) => request.ReportPath = value.Path) { IsForOneModel = true },
        new("--proof", "FILE", Verb.Solve | Verb.Check, "Write, or check, a proof of the bound",
            (request, value) => request.Solver = request.Solver with { ProofPath = value.Path }) { IsForOneModel = true },
        new("--to", "json|lp|matpower|sdpa", Verb.Convert, "What convert writes, if OUT does not say",
            (request, value) => request.TargetFormat = FileFormats.Parse(value)),
        new("--quiet", "", Verb.All, "Only errors on standard error",
            (request, _) => request.IsQuiet = true) { Alias = "-q" },
    ];

    public static OptionSpec[] LongRuns =>
    [
        new("--checkpoint", "FILE", Verb.Solve, "Save the search regularly and at any stop",
            (request, value) => request.Solver = request.Solver with { CheckpointPath = value.Path }) { IsForOneModel = true },
        new("--checkpoint-interval", "S", Verb.Solve, "Seconds between checkpoints (30)",
            (request, value) => request.Solver = request.Solver with
            {
                CheckpointInterval = value.Seconds() ?? TimeSpan.MaxValue,
            }),
        new("--resume", "FILE", Verb.Solve, "Go on from a checkpoint",
            (request, value) => request.Solver = request.Solver with { ResumePath = value.Path }) { IsForOneModel = true },
    ];

    public static OptionSpec[] Power =>
    [
        new("--objective", "cost|losses", Verb.All, "What is minimised (cost)",
            (request, value) => request.PowerChanges.Add(
                power => power with { Objective = (PowerObjective)value.Choice(Choices.Objectives) })),
        new("--flow-limit", "s|p|i", Verb.All, "Rate apparent or real power, or current (s)",
            (request, value) => request.PowerChanges.Add(
                power => power with { FlowLimit = (FlowLimit)value.Choice(Choices.FlowLimits) })),
        new("--default-angle-limit", "DEG", Verb.All, "Angle limit of branches without one (none)",
            (request, value) => request.PowerChanges.Add(
                power => power with { DefaultAngleLimit = value.Is("none") ? null : value.Degrees() })),
        new("--dispatchable-loads", "auto|on|off", Verb.All, "Hold their power factor (auto)",
            (request, value) => request.PowerChanges.Add(power => power with { DispatchableLoads = value.Switch() })),
        new("--dc-lines", "on|off", Verb.All, "Model the dc lines (off)",
            (request, value) => request.PowerChanges.Add(power => power with { DcLines = value.Choice("on", "off") == 0 })),
        new("--hold-voltages", "on|off", Verb.All, "Hold generators' buses at Vg (off)",
            (request, value) => request.PowerChanges.Add(power => power with { HoldVoltages = value.Choice("on", "off") == 0 })),
        new("--solved-case", "OUT.m", Verb.Solve | Verb.Local, "Write the case with its solution",
            (request, value) => request.SolvedCasePath = value.Path) { IsForOneModel = true },
    ];

    public static OptionSpec[] All => [.. Search, .. Input, .. Output, .. LongRuns, .. Power];
}
