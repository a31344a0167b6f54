using Cqcqp.Cli.Options;
using Cqcqp.Cli.Problems;
using Cqcqp.Cli.Terminal;
using Cqcqp.Formats.Json;
using Cqcqp.Power;

namespace Cqcqp.Cli.Results;

/// <summary>Writes the result JSON. Fields may be added; a change to one that exists needs a new format version.</summary>
internal static class ResultWriter
{
    public const int FormatVersion = 1;

    public static string Render(Run run) => JsonOutput.Render(json => json.Object(null, () => AddRun(json, run)));

    /// <summary>The entry of a file that gave no result, among several.</summary>
    public static string RenderFailure(string path, Request request, string status, string error) =>
        JsonOutput.Render(json => json.Object(null, () => AddHead(json, path, request, status).Text("error", error)));

    private static void AddRun(JsonOutput json, Run run)
    {
        var result = run.Result;
        AddHead(json, run.Problem.Path, run.Request, Show.Name(result.Status))
            .Text("sense", run.Problem.Sense == Sense.Minimize ? "minimize" : "maximize")
            .Number("objective", result.Objective)
            .Number("bound", result.Bound)
            .Number("gap", result.Gap)
            .Number("rootBound", result.RootBound)
            .Number("maxViolation", result.MaxViolation)
            .Whole("nodes", result.Nodes)
            .Whole("maxDepth", result.MaxDepth)
            .Text("lifting", run.Lifting);
        json.Row("seconds", () => json
            .Number("total", Math.Round(run.TotalSeconds, 6))
            .Number("reading", Math.Round(run.ReadSeconds, 6))
            .Number("relaxation", Math.Round(result.RelaxationTime.TotalSeconds, 6))
            .Number("local", Math.Round(result.LocalTime.TotalSeconds, 6))
            .Number("probing", Math.Round(result.ProbingTime.TotalSeconds, 6)));
        if (run.Cluster is { } cluster)
        {
            json.Row("cluster", () => json
                .Whole("workers", cluster.Workers).Whole("jobs", cluster.Jobs)
                .Whole("remoteJobs", cluster.RemoteJobs).Whole("repeatedJobs", cluster.RepeatedJobs));
        }

        json.Whole("seed", run.Options.Seed);
        json.Object("options", () => AddOptions(json, run));
        json.Texts("notes", run.Notes);
        if (run.Request.AuditPath is not null)
        {
            json.Whole("auditChecks", result.AuditChecks);
            json.Texts("auditFindings", result.AuditFindings);
        }

        if (run.Diagnosis is { } diagnosis)
        {
            AddDiagnosis(json, diagnosis, run.Problem is PowerProblem);
        }

        AddVariables(json, run);
        if (run.Problem is PowerProblem)
        {
            AddNetwork(json, run.Network);
        }
    }

    private static JsonOutput AddHead(JsonOutput json, string path, Request request, string status) => json
        .Whole("formatVersion", FormatVersion)
        .Text("version", Tool.Version)
        .Text("command", request.VerbName)
        .Text("file", path)
        .Text("status", status);

    private static void AddOptions(JsonOutput json, Run run)
    {
        var options = run.Options;
        json.Number("gap", options.Gap)
            .Number("absGap", options.AbsoluteGap)
            .Number("feasibilityTolerance", options.FeasibilityTolerance)
            .Number("timeLimit", options.TimeLimit?.TotalSeconds)
            .Whole("nodeLimit", options.NodeLimit)
            .Whole("threads", options.Threads)
            .Text("relaxation", Choices.Relaxations[(int)options.Relaxation])
            .Text("branching", Choices.BranchingRules[(int)options.Branching])
            .Text("preset", Choices.Presets[(int)options.Preset]);
        if (options.MemoryLimit is { } bytes)
        {
            json.Whole("memoryLimit", bytes);
        }

        AddPath(json, "start", run.Request.StartPath);
        AddPath(json, "audit", run.Request.AuditPath);
        AddPath(json, "resume", options.ResumePath);
        AddPath(json, "proof", run.ProofError is null ? options.ProofPath : null);
        if (run.Problem is PowerProblem { Flow.Options: var power })
        {
            json.Text("objective", Choices.Objectives[(int)power.Objective])
                .Text("flowLimit", Choices.FlowLimits[(int)power.FlowLimit])
                .Number("defaultAngleLimit", power.DefaultAngleLimit)
                .Text("dispatchableLoads", Choices.Switch(power.DispatchableLoads))
                .Text("dcLines", Choices.Switch(power.DcLines))
                .Text("holdVoltages", Choices.Switch(power.HoldVoltages));
        }
    }

    private static void AddPath(JsonOutput json, string name, string? path)
    {
        if (path is not null)
        {
            json.Text(name, path);
        }
    }

    private static void AddDiagnosis(JsonOutput json, Diagnosis diagnosis, bool isNetwork)
    {
        json.Table("conflict", diagnosis.Limits, limit => json
            .Text("name", limit.Name).Text("element", limit.Element).Text("limit", limit.Limit)
            .Number("value", limit.Value).Number("ease", limit.Ease).Number("eased", limit.Eased));
        json.Flag("conflictCutShort", diagnosis.IsCutShort);
        if (isNetwork)
        {
            json.Number("loadShed", diagnosis.LoadShed).Number("leastLoadShed", diagnosis.LeastLoadShed);
        }
    }

    private static void AddVariables(JsonOutput json, Run run) => json.Table("variables", run.OwnPoint?.Index(), entry =>
    {
        var (index, value) = entry;
        json.Text("name", run.Problem.VariableName(index));
        _ = run.Problem.IsComplex(index)
            ? json.Number("re", value.Real).Number("im", value.Imaginary)
            : json.Number("value", value.Real);
    });

    private static void AddNetwork(JsonOutput json, PowerSolution? network)
    {
        json.Table("buses", network?.Buses, bus => json
            .Whole("id", bus.Id).Number("vm", bus.Vm).Number("va", bus.Va)
            .Number("price", bus.Price).Number("reactivePrice", bus.ReactivePrice)
            .Number("muVmin", bus.MuVmin).Number("muVmax", bus.MuVmax));
        json.Table("generators", network?.Generators, unit => json
            .Whole("row", unit.Row).Whole("bus", unit.Bus).Number("pg", unit.Pg).Number("qg", unit.Qg)
            .Number("muPmin", unit.MuPmin).Number("muPmax", unit.MuPmax)
            .Number("muQmin", unit.MuQmin).Number("muQmax", unit.MuQmax));
        json.Table("branches", network?.Branches, branch => json
            .Whole("row", branch.Row).Whole("from", branch.From).Whole("to", branch.To)
            .Number("pf", branch.Pf).Number("qf", branch.Qf).Number("pt", branch.Pt).Number("qt", branch.Qt)
            .Number("loading", branch.Loading).Number("angle", branch.Angle)
            .Number("muSf", branch.MuSf).Number("muSt", branch.MuSt)
            .Number("muAngmin", branch.MuAngmin).Number("muAngmax", branch.MuAngmax));
        json.Table("dcLines", network?.DcLines, line => json
            .Whole("row", line.Row).Whole("from", line.From).Whole("to", line.To)
            .Number("pf", line.Pf).Number("qf", line.Qf).Number("pt", line.Pt).Number("qt", line.Qt)
            .Number("muPmin", line.MuPmin).Number("muPmax", line.MuPmax)
            .Number("muQminF", line.MuQminF).Number("muQmaxF", line.MuQmaxF)
            .Number("muQminT", line.MuQminT).Number("muQmaxT", line.MuQmaxT));
        json.Table("bindingLimits", network?.BindingLimits, limit => json
            .Text("element", limit.Element).Text("limit", limit.Limit).Number("value", limit.Value));
        json.Number("generation", network?.Generation).Number("demand", network?.Demand).Number("losses", network?.Losses);
    }
}
