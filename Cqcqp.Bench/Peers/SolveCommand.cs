using System.CommandLine;
using Cqcqp.Bench.Support;

namespace Cqcqp.Bench.Peers;

internal static class SolveCommand
{
    public static Command Create()
    {
        Option<string?> tool = Workbench.ToolOption(), csv = Options.Csv();
        Option<double> limit = Options.TimeLimit(120), gap = Options.Number("--gap", "The relative gap.", 1e-4, 0, 1);
        Option<int> threads = Options.Threads();
        var local = new Option<bool>("--local") { Description = "Run 'cqcqp local' instead." };
        var command = new Command("solve", "Run 'cqcqp solve' on each file, and compare its answer with the best known value.")
        {
            tool, limit, gap, threads, local, csv,
        };
        var instances = new InstanceFiles(command, Workbench.IsModel);
        command.SetAction(parsed =>
        {
            var runs = instances.List(parsed).SelectMany(Reference.Of, (file, published) => (file, published)).ToList();
            string verb = parsed.GetValue(local) ? "local" : "solve";
            string[] options = parsed.GetValue(local) ? [] : ["--gap", Workbench.Text(parsed.GetValue(gap))];
            using var bench = new Workbench(parsed, parsed.GetValue(tool), parsed.GetValue(limit));
            List<ReferenceComparison> rows = [];
            foreach ((string file, Reference published) in runs)
            {
                string[] own = published.Text("options").Split(' ', StringSplitOptions.RemoveEmptyEntries);
                string name = string.Join(' ', [Path.GetFileName(file), .. own]);
                ChildProcess run = bench.RunTool(verb, file, parsed.GetValue(threads), [.. options, .. own], watchMemory: true);
                rows.Add(new ReferenceComparison(name, published, Outcome.OfCqcqp(run), run.PeakBytes / 1e6));
                bench.Say($"[{rows.Count}/{runs.Count}] {name}: {rows[^1].Ours}");
            }

            bench.Show(ReferenceComparison.Tabulate(rows), parsed.GetValue(csv));
            ReferenceComparison.Summarise(rows, bench.Output);
            return rows.Any(row => row.IsRefuted) ? 1 : 0;
        });
        return command;
    }
}
