using System.CommandLine;
using Cqcqp.Bench.Support;
using Cqcqp.Formats;
using Cqcqp.Formats.Files;

namespace Cqcqp.Bench.Paper;

internal static class PaperCommand
{
    private static readonly TimeSpan WarmUp = TimeSpan.FromSeconds(15);

    public static Command Create()
    {
        var data = new Argument<string>("data") { Description = "The folder that holds the two sets." };
        Option<string> Folder(string name, string description, string initial) =>
            new(name) { Description = description, DefaultValueFactory = _ => initial };
        Option<string> acopf = Folder("--acopf", "The MATPOWER cases, within the data folder.", "nesta");
        Option<string> boxqp = Folder("--boxqp", "The BoxQP files, within the data folder.", "boxqp");
        Option<string> target =
            Folder("--out", "Where the results go, and are resumed from.", Path.Combine("artifacts", "paper"));
        var tables = new Option<int[]>("--table") { Description = "Only this table. May be repeated." };
        tables.AcceptOnlyFromAmong("1", "2", "3");
        Option<string[]> match = InstanceFiles.MatchOption();
        Option<int> size = Options.Number("--boxqp-size", "The most variables in a BoxQP file.", 100, 1, int.MaxValue);
        Option<long> nodes = Options.Number("--node-limit", "Nodes for each run.", 10_000, 1, long.MaxValue);
        Option<double> limit = Options.TimeLimit(5400);
        Option<int> threads = Options.Threads();
        var command = new Command("paper", "Reproduce the tables and performance profiles of Chen, Atamtürk and Oren.")
        {
            data, acopf, boxqp, target, tables, match, size, limit, nodes, threads,
        };
        command.SetAction(parsed =>
        {
            var limits = new SolveOptions
            {
                TimeLimit = TimeSpan.FromSeconds(parsed.GetValue(limit)),
                NodeLimit = parsed.GetValue(nodes),
                Threads = parsed.GetValue(threads),
            };
            string[] List(Option<string> set, Func<string, bool> accepts) => InstanceFiles.List(
                [Path.Combine(parsed.GetRequiredValue(data), parsed.GetRequiredValue(set))], parsed.GetValue(match), accepts);
            IEnumerable<string> Files(Experiment experiment) => experiment == Experiment.BoxQp
                ? List(boxqp, path => ModelFile.FormatOf(path) == ModelFormat.BoxQp)
                    .Where(file => experiment.Read(file).Variables.Count <= parsed.GetValue(size))
                : List(acopf, path => InputFile.Ending(path) == ".m");
            Trial[] trials =
            [
                .. from experiment in Experiment.All
                   where parsed.GetValue(tables) is not [_, ..] chosen || chosen.Contains(experiment.Table)
                   from file in Files(experiment)
                   from configuration in experiment.Configurations
                   select new Trial(experiment, file, configuration, limits),
            ];
            InvocationConfiguration streams = parsed.InvocationConfiguration;
            return Run(trials, parsed.GetRequiredValue(target), streams.Output, streams.Error);
        });
        return command;
    }

    private static int Run(Trial[] trials, string folder, TextWriter output, TextWriter progress)
    {
        if (trials.Length == 0)
        {
            throw new BenchException("The data folder holds no matching instance.");
        }

        Directory.CreateDirectory(folder);
        using var journal = new Journal(Path.Combine(folder, "runs.csv"));
        Complete(trials, journal, progress);

        var report = new PaperReport([.. trials.Select(trial => (trial, journal.Find(trial)!))]);
        using var text = new StringWriter();
        report.WriteTables(text);
        Trial[] refuted = [.. report.Refuted()];
        foreach (Trial trial in refuted)
        {
            text.WriteLine(UserText.Printable($"WRONG: another run's point refutes {trial.Configuration} on {trial.Instance}."));
        }

        output.Write(text);
        foreach ((string name, string content) in report.Figures().Append(("tables.md", text.ToString())))
        {
            OutputFile.WriteText(Path.Combine(folder, name), content);
        }

        progress.WriteLine(UserText.Printable($"The tables, figures and runs.csv are in {folder}."));
        return refuted.Length > 0 ? 1 : 0;
    }

    /// <summary>Runs the trials that the journal lacks.</summary>
    private static void Complete(Trial[] trials, Journal journal, TextWriter progress)
    {
        Trial[] pending = [.. trials.Where(trial => journal.Find(trial) is null)];
        int done = trials.Length - pending.Length;
        if (journal.Count > 0)
        {
            progress.WriteLine(
                $"{done} of {trials.Length} runs are already done with these limits, this version and this hardware.");
        }

        if (pending.Any(trial => trial.Experiment != Experiment.BoxQp))
        {
            progress.WriteLine("As in the paper, lines without an angle limit get one of 30 degrees.");
        }

        // A file that cannot be read should stop the command now, not hours later.
        Dictionary<string, Model> models = pending.DistinctBy(trial => trial.File)
            .ToDictionary(trial => trial.File, trial => trial.Experiment.Read(trial.File));
        HashSet<(Experiment, Configuration)> warm = [];
        foreach (Trial trial in pending)
        {
            progress.Write(UserText.Printable(
                $"[{++done}/{trials.Length}] table {trial.Experiment.Table}, {trial.Instance}, {trial.Configuration}: "));
            TrialResult result = Measure(trial, models[trial.File], warm.Add((trial.Experiment, trial.Configuration)), progress);
            journal.Add(trial, result);
            progress.WriteLine($"{result.StatusName}, {result.Nodes} nodes, {result.TotalSeconds:F2} s");
        }
    }

    private static TrialResult Measure(Trial trial, Model model, bool cold, TextWriter progress)
    {
        try
        {
            if (cold)
            {
                // Otherwise a configuration's first instance would be charged for compiling the solver.
                trial.Experiment.Solve(model, trial.Options with { NodeLimit = 5, TimeLimit = WarmUp });
            }

            return TrialResult.Of(trial.Experiment.Solve(model, trial.Options));
        }
        catch (ModelException refusal)
        {
            progress.Write(UserText.Printable($"({refusal.Message}) "));
            return new TrialResult(Status: null);
        }
    }
}
