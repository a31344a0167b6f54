using System.CommandLine;
using System.Diagnostics;
using Cqcqp.Bench.Peers;
using Cqcqp.Bench.Support;
using Cqcqp.Core.Heuristics.Local;
using Cqcqp.Formats.Files;
using Cqcqp.NlpLocal;

namespace Cqcqp.Bench.Local;

internal static class IpoptCommand
{
    private const double Feasibility = 1e-6;

    public static Command Create()
    {
        Option<string?> csv = Options.Csv();
        Option<double> limit = Options.TimeLimit(300);
        Option<int> repeats =
            Options.Number("--repeats", "Runs of each solver on each problem; the best time counts.", 1, 1, 100);
        var command = new Command("ipopt", "Time the local solver beside Ipopt: same callbacks and start, one thread each.")
        {
            limit, repeats, csv,
        };
        var instances = new InstanceFiles(command, Workbench.IsModel);
        command.SetAction(parsed =>
        {
            string[] files = instances.List(parsed);
            TextWriter output = parsed.InvocationConfiguration.Output;
            TextWriter progress = parsed.InvocationConfiguration.Error;
            bool hasPeer = Ipopt.TryLoad();
            if (!hasPeer)
            {
                progress.WriteLine("Skipping Ipopt: its library is not installed (Debian: coinor-libipopt-dev).");
            }

            // The first comparison is thrown away, because it pays for compiling and loading.
            Compare(files.MinBy(file => new FileInfo(file).Length)!, hasPeer, 1, parsed.GetValue(limit));
            List<Comparison> rows = [];
            foreach (string file in files)
            {
                rows.Add(Compare(file, hasPeer, parsed.GetValue(repeats), parsed.GetValue(limit)));
                progress.WriteLine($"[{rows.Count}/{files.Length}] {UserText.Printable(rows[^1].Name)}");
            }

            Table table = Tabulate(rows);
            table.Write(output);
            Summarise(rows, output);
            if (parsed.GetValue(csv) is { } path)
            {
                table.WriteCsv(path);
            }
        });
        return command;
    }

    private static Comparison Compare(string file, bool hasPeer, int repeats, double seconds)
    {
        Model model = InstanceFiles.ReadModel(file);
        var program = new ModelProgram(model);
        double[] start = program.Prepare(program.Guess(0), []);
        return new Comparison(
            Path.GetFileName(file),
            Best(Ours),
            hasPeer ? Best(() => Ipopt.Solve(program, start, adaptive: false, seconds)) : null,
            hasPeer ? Best(() => Ipopt.Solve(program, start, adaptive: true, seconds)) : null);

        (bool, double[], int) Ours()
        {
            using var timer = new CancellationTokenSource(TimeSpan.FromSeconds(seconds));
            NlpResult result = new NlpSolver(program).Solve(start, null, timer.Token);
            return (result.Status is NlpStatus.Converged or NlpStatus.NearlyConverged, [.. result.Point], result.Iterations);
        }

        Run Best(Func<(bool Converged, double[] Point, int Iterations)> solve) => Enumerable.Range(0, repeats).Select(_ =>
        {
            var clock = Stopwatch.StartNew();
            (bool converged, double[] point, int iterations) = solve();
            double milliseconds = clock.Elapsed.TotalMilliseconds;
            PointCheck check = model.Check(program.Coordinates.ToPoint(point));
            return new Run(converged && check.MaxViolation <= Feasibility ? check.Objective : null, iterations, milliseconds);
        }).MinBy(run => run.Milliseconds)!;
    }

    private static Table Tabulate(List<Comparison> rows)
    {
        var table = new Table(
            "File", "Objective", "Iterations", "ms", "Ipopt objective", "Ipopt iterations", "Ipopt ms", "Adaptive ms", "Ratio");
        foreach (Comparison row in rows)
        {
            table.Add(
                row.Name,
                Table.Precise(row.Ours.Objective),
                row.Ours.Iterations,
                row.Ours.Milliseconds,
                Table.Precise(row.Default?.Objective),
                row.Default?.Iterations,
                row.Default?.Milliseconds,
                row.Adaptive?.Milliseconds,
                row.Ratio);
        }

        return table;
    }

    private static void Summarise(List<Comparison> rows, TextWriter output)
    {
        double[] ratios = [.. rows.Select(row => row.Ratio).OfType<double>()];
        output.WriteLine();
        output.WriteLine($"Cqcqp solved {rows.Count(row => row.Ours.Objective is not null)} of {rows.Count}.");
        if (rows[0].Default is not null)
        {
            output.WriteLine($"Ipopt solved {rows.Count(row => row.PeerMilliseconds is not null)} with either barrier strategy.");
            output.WriteLine(
                $"Time over that of the faster strategy, geometric mean of the {ratios.Length} that both solved: "
                + $"{Table.Number(Means.Geometric(ratios))}.");
        }
    }

    // The objective is null unless the solver converged to a point that passes the model's check.
    private sealed record Run(double? Objective, int Iterations, double Milliseconds);

    private sealed record Comparison(string Name, Run Ours, Run? Default, Run? Adaptive)
    {
        public double? PeerMilliseconds =>
            new[] { Default, Adaptive }.Min(run => run?.Objective is null ? null : run?.Milliseconds);

        public double? Ratio => Ours.Objective is null ? null : Ours.Milliseconds / PeerMilliseconds;
    }
}
