using System.Globalization;
using Cqcqp.Bench.Support;

namespace Cqcqp.Bench.Paper;

/// <summary>The paper's tables and figures, from finished trials.</summary>
internal sealed class PaperReport(IReadOnlyList<(Trial Trial, TrialResult Result)> runs)
{
    /// <summary>The trials whose bound or proof of infeasibility is refuted by a known point.</summary>
    public IEnumerable<Trial> Refuted() => runs.Where(run => IsRefuted(run.Trial, run.Result)).Select(run => run.Trial);

    public void WriteTables(TextWriter output)
    {
        SolveOptions limits = runs[0].Trial.Limits;
        output.WriteLine($"Cqcqp {Machine.Version} on {Machine.Hardware}.");
        output.WriteLine(
            $"Limits: {limits.TimeLimit?.TotalSeconds} s and {limits.NodeLimit} nodes a run. Threads: {limits.Threads}.");
        foreach (Experiment experiment in runs.Select(run => run.Trial.Experiment).Distinct())
        {
            bool root = experiment == Experiment.RootGaps;
            output.WriteLine();
            output.WriteLine(root
                ? "Table 1: the gap between the plain SDP relaxation and the best known cost."
                : $"Table {experiment.Table}: {experiment.Subject} to a gap of {100 * experiment.Gap}%, means of solved runs.");
            output.WriteLine();
            (root ? RootGaps() : Averages(experiment)).Write(output);
        }
    }

    /// <summary>Figures 2 to 5, by file name.</summary>
    public IEnumerable<(string Name, string Svg)> Figures()
    {
        foreach (Experiment experiment in runs.Select(run => run.Trial.Experiment).Distinct().Except([Experiment.RootGaps]))
        {
            int figure = experiment == Experiment.Acopf ? 2 : 4;
            string subject = experiment.Subject;
            yield return (
                $"figure{figure}-{subject.ToLowerInvariant()}-time.svg",
                Profile(experiment, result => Math.Max(1e-6, result.TotalSeconds)).ToSvg($"{subject}: time to solve"));
            yield return (
                $"figure{figure + 1}-{subject.ToLowerInvariant()}-nodes.svg",
                Profile(experiment, result => Math.Max(1, result.Nodes)).ToSvg($"{subject}: nodes"));
        }
    }

    private static string? Percent(double? value) => value?.ToString("F2", CultureInfo.InvariantCulture);

    private IEnumerable<(Trial Trial, TrialResult Result)> Of(Experiment experiment) =>
        runs.Where(run => run.Trial.Experiment == experiment);

    /// <summary>
    /// The best objective on the trial's instance, from any run. Published values may be for other angle limits, so none is used.
    /// </summary>
    private double? BestKnown(Trial trial)
    {
        IEnumerable<double?> values = runs.Where(run => run.Trial.File == trial.File).Select(run => run.Result.Objective);
        return trial.Experiment.Maximises ? values.Max() : values.Min();
    }

    private bool IsRefuted(Trial trial, TrialResult result)
    {
        if (BestKnown(trial) is not { } known)
        {
            return false;
        }

        double? excess = trial.Experiment.Maximises ? known - result.Bound : result.Bound - known;
        return result.Status == SolveStatus.Infeasible || excess > Reference.Slack * Math.Max(1, Math.Abs(known));
    }

    private Table RootGaps()
    {
        var table = new Table("instance", "best known", "SDP bound", "SDP gap %", "in the paper %");
        foreach ((Trial trial, TrialResult result) in Of(Experiment.RootGaps))
        {
            double? known = BestKnown(trial);
            table.Add(trial.Instance, Table.Precise(known), Table.Precise(result.Bound),
                Percent(Reference.GapPercent(known, result.Bound)),
                Percent(Reference.Of(trial.File)[0].Value("paper_sdp_gap_percent")));
        }

        return table;
    }

    private Table Averages(Experiment experiment)
    {
        var table = new Table("relaxation", "rule", "nodes", "depth", "relaxation s", "local s", "total s", "solved");
        foreach (var group in Of(experiment).GroupBy(run => run.Trial.Configuration, run => run.Result))
        {
            TrialResult[] solved = [.. group.Where(result => result.Solved)];
            double? Mean(Func<TrialResult, double?> measure) => solved.Average(measure);
            table.Add(
                group.Key.Relaxation.ToString().ToUpperInvariant(),
                group.Key.Branching.ToString().ToUpperInvariant(),
                Mean(result => result.Nodes),
                Mean(result => result.Depth),
                Mean(result => result.RelaxationSeconds),
                Mean(result => result.LocalSeconds),
                Mean(result => result.TotalSeconds),
                $"{solved.Length}/{group.Count()}");
        }

        return table;
    }

    private PerformanceProfile Profile(Experiment experiment, Func<TrialResult, double?> cost) => new(Of(experiment).Select(
        run => (run.Trial.Configuration.ToString(), run.Trial.File, run.Result.Solved ? cost(run.Result) : null)));
}
