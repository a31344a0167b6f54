using Cqcqp.Cli.Options;
using Cqcqp.Cli.Results;
using Cqcqp.Cli.Terminal;

namespace Cqcqp.Cli.Report;

/// <summary>The report: one page that needs no script and no other file, and forbids both.</summary>
internal static class ReportPage
{
    public static string Render(Run run)
    {
        var verdict = Verdict.Of(run);
        string tone = verdict.Style == Style.Green ? "settled" : verdict.Style == Style.Red ? "void" : "open";
        return Markup.Of($"""
            <!DOCTYPE html>
            <html lang="en"><head><meta charset="utf-8">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <title>{run.FileName}: {verdict.Headline}</title>
            <style>
            {StyleSheet()}</style></head><body><main>
            <header class="{tone}"><p class="file"><b>{run.FileName}</b> {Summary.Size(run)}</p>
            <h1>{verdict.Headline}</h1><p>{verdict.Detail}</p>
            {Figures(run)}</header>
            {(run.Diagnosis is { } diagnosis ? Conflict(diagnosis) : Markup.Empty)}
            {Remarks("audit", "Audit findings", "These wrongly excluded the known point.", run.Result.AuditFindings)}
            {Remarks("notes", "Notes", "How the file was read.", run.Notes)}
            {SearchSections.Convergence(run)}
            {(run.Network is { } network ? NetworkSections.Render(network) : PointSections.Render(run))}
            {SearchSections.Time(run)}
            {Settings(run)}
            </main></body></html>

            """).ToString();
    }

    private static Markup Figures(Run run)
    {
        var result = run.Result;
        return Parts.Facts("figures",
        [
            ("objective", Show.Number(result.Objective)),
            ("proven bound", Show.Number(result.Bound)),
            ("gap", Show.Percent(result.Gap)),
            ("largest violation", Show.Number(result.MaxViolation, 2)),
            ("nodes", result.Nodes > 0 ? Show.Count(result.Nodes) : Show.Unknown),
            ("time", Show.Seconds(run.TotalSeconds)),
        ]);
    }

    private static Markup Conflict(Diagnosis diagnosis)
    {
        var table = Parts.Table("Limits", diagnosis.Limits, Diagnosis.Header, limit => limit.Cells(int.MaxValue));
        string caption = $"{diagnosis.Lead} {diagnosis.Shedding}";
        return Parts.Section("conflict", "Why it is infeasible", caption, diagnosis.Limits.Count > 0 ? table : Markup.Empty);
    }

    private static Markup Remarks(string id, string title, string caption, IReadOnlyList<string> lines) =>
        lines.Count == 0 ? Markup.Empty : Parts.Section(id, title, caption, Parts.List(lines));

    private static Markup Settings(Run run)
    {
        var options = run.Options;
        var facts = Parts.Facts("settings",
        [
            ("gap", Show.Number(options.Gap)),
            ("absolute gap", Show.Number(options.AbsoluteGap)),
            ("feasibility tolerance", Show.Number(options.FeasibilityTolerance)),
            ("time limit", options.TimeLimit is { } limit ? Show.Seconds(limit.TotalSeconds) : Show.Unknown),
            ("node limit", options.NodeLimit is long nodes ? Show.Count(nodes) : Show.Unknown),
            ("relaxation", Choices.Relaxations[(int)options.Relaxation]),
            ("branching", Choices.BranchingRules[(int)options.Branching]),
            ("preset", Choices.Presets[(int)options.Preset]),
            ("seed", Show.Number(options.Seed)),
        ]);
        return Parts.Section(
            "settings", "Settings", $"Made by {Tool.NameAndVersion} {run.Request.VerbName}.", facts, isWide: false);
    }

    private static Markup StyleSheet()
    {
        using var reader = new StreamReader(typeof(ReportPage).Assembly.GetManifestResourceStream("Report.css")!);
        var sheet = Markup.Empty;
        sheet.AppendLiteral(reader.ReadToEnd());
        return sheet;
    }
}
