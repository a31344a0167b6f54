using System.CommandLine;
using Cqcqp.Bench.Support;
using static Cqcqp.Bench.Support.Table;

namespace Cqcqp.Bench.Scaling;

/// <summary>What limits a cluster that is larger than any machine at hand.</summary>
internal static class ClusterCommand
{
    public static Command Create()
    {
        var file = new Argument<string>("file") { Description = "A model with a large tree." };
        Option<double> limit = Options.TimeLimit(240);
        Option<int> threads = Options.Threads();
        Option<double> latency = Options.Number("--latency", "Seconds that a message takes, each way.", 1e-3, 0, 10);
        Option<double> flood = Options.Number("--flood", "Seconds for which the coordinator is measured.", 4, 0.01, 600);
        var workers = new Option<int[]>("--workers")
        {
            Description = "The sizes of cluster to simulate.",
            DefaultValueFactory = _ => [16, 128, 1024],
            AllowMultipleArgumentsPerToken = true,
        };
        var command = new Command("cluster", "Record a search, measure the coordinator, and simulate larger clusters.")
        {
            file, limit, threads, latency, flood, workers,
        };
        command.SetAction(parsed =>
        {
            int[] sizes = parsed.GetRequiredValue(workers);
            if (Array.Exists(sizes, size => size < 1))
            {
                throw new BenchException("--workers takes numbers of at least 1.");
            }

            var options = new SolveOptions
            {
                Threads = parsed.GetValue(threads),
                TimeLimit = TimeSpan.FromSeconds(parsed.GetValue(limit)),
            };
            var model = InstanceFiles.ReadModel(parsed.GetRequiredValue(file));
            var output = parsed.InvocationConfiguration.Output;
            Run(model, options, sizes, parsed.GetValue(latency), TimeSpan.FromSeconds(parsed.GetValue(flood)), output);
        });
        return command;
    }

    private static void Run(Model model, SolveOptions options, int[] sizes, double latency, TimeSpan flood, TextWriter output)
    {
        output.WriteLine(Machine.Hardware);
        var recording = new Recording();
        var result = Solver.Solve(model, options with { Workers = recording });
        if (recording.Sent.IsEmpty)
        {
            throw new BenchException("The search has no tree to share out.");
        }

        double seconds = recording.Nodes.Average(node => node.Seconds);
        double bytes = recording.Sent.Average(node => node.JobBytes + node.Answer.Length);
        output.WriteLine(
            $"Recorded {recording.Nodes.Count} jobs of {Number(1000 * seconds)} ms on average, to depth {result.MaxDepth}. "
            + $"A job and its answer take {Number(bytes / 1000)} kB on average.");

        var typical = recording.Sent.MinBy(node => Math.Abs(node.JobBytes + node.Answer.Length - bytes))!;
        double rate = Flood.JobsPerSecond(recording, typical, seconds, flood);
        output.WriteLine($"The coordinator passes {Number(rate)} such jobs a second.");

        // From the best point on, every replay has the same nodes to solve.
        var replay = new SolveOptions { Threads = 1, Start = result.Point };
        var table = new Table("workers", "jobs", "simulated s", "efficiency %", "with the coordinator's time, %");
        foreach (int size in sizes)
        {
            using var ideal = new Simulation(recording, size, latency, secondsPerJob: 0);
            using var limited = new Simulation(recording, size, latency, 1 / rate);
            Solver.Solve(model, replay with { Workers = ideal });
            Solver.Solve(model, replay with { Workers = limited });
            table.Add(size, ideal.Jobs, ideal.Now, 100 * ideal.Efficiency, 100 * limited.Efficiency);
        }

        output.WriteLine();
        table.Write(output);
    }
}
