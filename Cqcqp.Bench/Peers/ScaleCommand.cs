using System.CommandLine;
using Cqcqp.Bench.Support;

namespace Cqcqp.Bench.Peers;

internal static class ScaleCommand
{
    public static Command Create()
    {
        Option<string?> tool = Workbench.ToolOption(), csv = Options.Csv();
        Option<double> limit = Options.TimeLimit(600);
        Option<int> threads = Options.Threads();
        var relaxation = new Option<RelaxationKind>("--relaxation")
        {
            Description = "The relaxation to solve.",
            DefaultValueFactory = _ => RelaxationKind.Sdp,
        };
        var command = new Command("scale", "Measure the time and peak memory of 'cqcqp relax', smallest file first.")
        {
            tool, limit, threads, relaxation, csv,
        };
        var instances = new InstanceFiles(command, Workbench.IsModel);
        command.SetAction(parsed =>
        {
            string[] files = [.. instances.List(parsed).OrderBy(file => new FileInfo(file).Length)];
            string[] options = ["--relaxation", parsed.GetValue(relaxation).ToString().ToLowerInvariant()];
            using var bench = new Workbench(parsed, parsed.GetValue(tool), parsed.GetValue(limit));
            var table = new Table("case", "status", "bound", "% from best known", "seconds", "peak MB");
            foreach ((int index, string file) in files.Index())
            {
                ChildProcess run = bench.RunTool("relax", file, parsed.GetValue(threads), options, watchMemory: true);
                Outcome outcome = Outcome.OfCqcqp(run);
                string name = Path.GetFileName(file);
                bench.Say($"[{index + 1}/{files.Length}] {name}: {outcome}");
                double? gap = Reference.GapPercent(Reference.Of(file)[0].Value("best_known"), outcome.Bound);
                table.Add(name, outcome.Status, Table.Precise(outcome.Bound), gap, outcome.Seconds, run.PeakBytes / 1e6);
            }

            bench.Show(table, parsed.GetValue(csv));
        });
        return command;
    }
}
