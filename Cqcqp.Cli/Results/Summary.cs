using System.Text;
using Cqcqp.Cli.Options;
using Cqcqp.Cli.Problems;
using Cqcqp.Cli.Terminal;
using Cqcqp.Power;

namespace Cqcqp.Cli.Results;

/// <summary>The account of one run on standard output.</summary>
internal static class Summary
{
    private const int MostRows = 12;
    private const int MostLimits = 4;
    private const int LongestName = 40;

    public static string Render(Run run, Channel channel)
    {
        var result = run.Result;
        var verdict = Verdict.Of(run);
        var text = new StringBuilder($"{channel.Paint(Style.Bold, Show.Text(run.FileName))}: {Size(run)}\n");
        text.Append(channel.Paint(verdict.Style, verdict.Headline + ".")).Append(' ').Append(verdict.Detail).Append("\n\n");
        Line("status", Show.Name(result.Status));
        Line("objective", Show.Number(result.Objective));
        Line("bound", Show.Number(result.Bound));
        Line("gap", Show.Percent(result.Gap));
        Line("root bound", result.Nodes > 1 ? Show.Number(result.RootBound) : Show.Unknown);
        Line("violation", Show.Number(result.MaxViolation, 2));
        if (run.Request.Verb == Verb.Solve && run.Problem is not SdpaProblem)
        {
            Line("nodes", $"{Show.Count(result.Nodes)} (depth {Show.Count(result.MaxDepth)})");
        }

        Line("lifting", run.Lifting ?? Show.Unknown);
        Line("time", Show.Seconds(run.TotalSeconds));
        if (run.Cluster is { } cluster)
        {
            Line("cluster", $"{Show.Count(cluster.Workers, "worker")} did {Show.Count(cluster.RemoteJobs)} of "
                + $"{Show.Count(cluster.Jobs, "job")}; {Show.Count(cluster.RepeatedJobs)} repeated");
        }

        if (run.Request.AuditPath is not null)
        {
            Line("audit", $"{Show.Count(result.AuditFindings.Count, "finding")} in {Show.Count(result.AuditChecks, "check")}");
        }

        if (run.Network is { } network)
        {
            text.Append('\n');
            AddNetwork(network, Line);
        }
        else if (result.Point is { Count: > 0 })
        {
            text.Append('\n').Append(Variables(run, channel));
        }

        if (run.Diagnosis is { } diagnosis)
        {
            text.Append('\n').Append(Conflict(diagnosis, channel));
        }

        if (run.Request.IsQuiet)
        {
            // Notes can change what the answer means, so silence on standard error moves them here.
            foreach (string note in run.Notes)
            {
                Line("note", Show.Text(note));
            }
        }

        return text.ToString();

        void Line(string label, string value)
        {
            if (value != Show.Unknown)
            {
                text.Append("  ").Append(channel.Paint(Style.Dim, label.PadRight(12))).Append(value).Append('\n');
            }
        }
    }

    public static string Size(Run run) => run.Network is { } network
        ? $"{Show.Count(network.Buses.Count, "bus", "buses")}, {Show.Count(network.Generators.Count, "generator")}, "
            + Show.Count(network.Branches.Count, "branch", "branches")
        : $"{(run.Problem.Sense == Sense.Minimize ? "minimise" : "maximise")}, {run.Problem.Size}";

    private static void AddNetwork(PowerSolution network, Action<string, string> line)
    {
        var voltage = new Extent();
        var price = new Extent();
        foreach (var bus in network.Buses)
        {
            voltage.Include(bus.Vm);
            price.Include(bus.Price);
        }

        line("generation", $"{Show.Fixed(network.Generation, 2)} MW");
        line("demand", $"{Show.Fixed(network.Demand, 2)} MW");
        line("losses", $"{Show.Fixed(network.Losses, 2)} MW");
        line("voltages", $"{Show.Fixed(voltage.Least, 4)} to {Show.Fixed(voltage.Most, 4)} p.u.");
        line("prices", price.IsEmpty ? Show.Unknown : $"{Show.Fixed(price.Least, 2)} to {Show.Fixed(price.Most, 2)} per MWh");
        var limits = network.BindingLimits;
        var shown = new List<string>();
        for (int index = 0; index < Math.Min(limits.Count, MostLimits); index++)
        {
            shown.Add(Show.Text($"{limits[index].Element} {limits[index].Limit}"));
        }

        string more = limits.Count > MostLimits ? $" and {Show.Count(limits.Count - MostLimits)} more" : "";
        line("binding", limits.Count == 0 ? "no limit" : string.Join(", ", shown) + more);
    }

    private static string Conflict(Diagnosis diagnosis, Channel channel)
    {
        var table = new TextTable(1, Diagnosis.Header);
        foreach (var limit in diagnosis.Limits.Take(MostRows))
        {
            table.Add(limit.Cells(LongestName));
        }

        return $"{diagnosis.Lead}\n"
            + (diagnosis.Limits.Count > 0 ? $"\n{table.Render(channel)}{More(diagnosis.Limits.Count)}" : "")
            + (diagnosis.Shedding is { } shedding ? $"\n{shedding}\n" : "");
    }

    private static string More(int rows) =>
        rows > MostRows ? $"  and {Show.Count(rows - MostRows)} more; --json writes them all\n" : "";

    /// <summary>Fixed decimals line up, and are kept for all but very large and very small values.</summary>
    private static string Value(double value) =>
        Math.Abs(value) is 0 or (>= 1e-3 and < 1e9) ? Show.Fixed(value, 6) : Show.Number(value, 4);

    private static string Variables(Run run, Channel channel)
    {
        var point = run.OwnPoint!;
        int count = Math.Min(point.Count, MostRows);
        var table = Enumerable.Range(0, count).Any(run.Problem.IsComplex)
            ? new TextTable(1, "variable", "real", "imaginary", "magnitude", "degrees")
            : new TextTable(1, "variable", "value");
        for (int index = 0; index < count; index++)
        {
            var value = point[index];
            string[] rest = run.Problem.IsComplex(index)
                ? [Value(value.Imaginary), Value(value.Magnitude), Show.Fixed(double.RadiansToDegrees(value.Phase), 2)]
                : [];
            table.Add([Show.Text(run.Problem.VariableName(index), LongestName), Value(value.Real), .. rest]);
        }

        return table.Render(channel) + More(point.Count);
    }
}
