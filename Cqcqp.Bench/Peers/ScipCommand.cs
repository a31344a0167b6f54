using System.CommandLine;
using Cqcqp.Bench.Support;

namespace Cqcqp.Bench.Peers;

internal static class ScipCommand
{
    private const string Settings = "settings.set", Converted = "model.lp";

    public static Command Create()
    {
        Option<string?> tool = Workbench.ToolOption(), csv = Options.Csv();
        Option<double> limit = Options.TimeLimit(60), gap = Options.Number("--gap", "The relative gap for both.", 1e-4, 0, 1);
        Option<double> shift = Options.Number("--shift", "Seconds added to each time in the geometric means.", 1.0, 0, 1e6);
        Option<int> threads = Options.Threads();
        var peer = new Option<string>("--scip") { Description = "SCIP's executable.", DefaultValueFactory = _ => "scip" };
        var command = new Command("scip", "Solve models beside SCIP, which reads them as 'cqcqp convert' writes them.")
        {
            tool, peer, limit, gap, threads, shift, csv,
        };
        var instances = new InstanceFiles(command, Workbench.IsModel);
        command.SetAction(parsed =>
        {
            string[] files = instances.List(parsed);
            using var bench = new Workbench(parsed, parsed.GetValue(tool), parsed.GetValue(limit));
            string? scip = bench.FindPeer(parsed.GetRequiredValue(peer));
            List<ScipComparison> rows = Compare(bench, scip, files, parsed.GetValue(gap), parsed.GetValue(threads));
            bench.Show(ScipComparison.Tabulate(rows), parsed.GetValue(csv));
            ScipComparison.Summarise(rows, bench.TimeLimit, parsed.GetValue(shift), parsed.GetValue(gap), bench.Output);
        });
        return command;
    }

    private static List<ScipComparison> Compare(Workbench bench, string? scip, string[] files, double gap, int threads)
    {
        bench.WriteFile(
            Settings,
            $"limits/time = {Workbench.Text(bench.TimeLimit)}",
            $"limits/gap = {Workbench.Text(gap)}",
            $"limits/absgap = {Workbench.Text(new SolveOptions().AbsoluteGap)}");
        string[] arguments = ["-s", Settings, "-c", $"read {Converted}", "-c", "optimize", "-c", "quit"];
        List<ScipComparison> rows = [];
        foreach ((int index, string file) in files.Index())
        {
            Outcome ours = Outcome.OfCqcqp(bench.RunTool("solve", file, threads, ["--gap", Workbench.Text(gap)]));
            Outcome? theirs = scip is null || bench.Convert(file, Converted) is null
                ? null
                : Outcome.OfScip(bench.RunPeer(scip, arguments, keepsLimit: true));
            rows.Add(new ScipComparison(Path.GetFileName(file), ours, theirs));
            bench.Say($"[{index + 1}/{files.Length}] {rows[^1].Name}: {ours}" + (theirs is null ? "" : $", SCIP {theirs}"));
        }

        return rows;
    }
}
