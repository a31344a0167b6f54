using System.CommandLine;
using System.Diagnostics;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Filters;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Cqcqp.Bench.Support;

namespace Cqcqp.Bench.Kernels;

internal static class KernelsCommand
{
    private const int Rounds = 7;
    private const double BatchSeconds = 0.001;

    public static Command Create()
    {
        var quick = new Option<bool>("--quick") { Description = "Print the best of a few short runs, without BenchmarkDotNet." };
        var kernels = new Option<Kernel[]>("--kernel")
        {
            Description = "The kernels to time; all by default.",
            AllowMultipleArgumentsPerToken = true,
        };
        var orders = new Option<int[]>("--order")
        {
            Description = "Orders from 1 to 10000. Without --quick, only some of the default ones.",
            DefaultValueFactory = _ => KernelBenchmarks.Orders,
            AllowMultipleArgumentsPerToken = true,
        };
        var command = new Command("kernels", "Time the dense kernels beside OpenBLAS, on one core.") { quick, kernels, orders };
        command.SetAction(parsed =>
        {
            Kernel[] chosen = parsed.GetValue(kernels) is [_, ..] given ? given : Enum.GetValues<Kernel>();
            int[] sizes = parsed.GetRequiredValue(orders);
            bool isQuick = parsed.GetValue(quick);
            if (sizes.Any(order => isQuick ? order is < 1 or > 10_000 : !KernelBenchmarks.Orders.Contains(order)))
            {
                throw new BenchException(
                    $"--order takes {string.Join(", ", KernelBenchmarks.Orders)}, or with --quick 1 to 10000.");
            }

            TextWriter output = parsed.InvocationConfiguration.Output;
            string? peer = OpenBlas.TryLoad();
            output.WriteLine($"{Machine.Hardware}\n{peer ?? "OpenBLAS is not installed, and is skipped."}\n");
            return isQuick ? RunQuickly(chosen, sizes, peer is not null, output) : RunBenchmarks(chosen, sizes, peer is not null);
        });
        return command;
    }

    private static int RunBenchmarks(Kernel[] kernels, int[] orders, bool hasPeer)
    {
        // In this process, where OpenBLAS has its settings.
        ManualConfig config = DefaultConfig.Instance
            .AddJob(Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance))
            .WithArtifactsPath(Path.Combine("artifacts", "kernels"))
            .AddFilter(new SimpleFilter(benchmark =>
                kernels.Contains((Kernel)benchmark.Parameters[nameof(KernelBenchmarks.Kernel)])
                && orders.Contains((int)benchmark.Parameters[nameof(KernelBenchmarks.Order)])
                && (hasPeer || !benchmark.Descriptor.Baseline)));
        var reports = BenchmarkRunner.Run<KernelBenchmarks>(config).Reports;
        return reports.Length > 0 && reports.All(run => run.Success) ? 0 : 1;
    }

    private static int RunQuickly(Kernel[] kernels, int[] orders, bool hasPeer, TextWriter output)
    {
        var table = new Table("kernel", "numbers", "order", "Cqcqp µs", "OpenBLAS µs", "Gflop/s", "speed, % of OpenBLAS");
        (bool, int)[] cases = [.. orders.Select(order => (false, order)), .. orders.Select(order => (true, order))];
        foreach (Kernel kernel in kernels)
        {
            foreach ((bool complex, int order) in cases)
            {
                var test = new KernelCase(kernel, order, complex);
                if (hasPeer && !(test.Disagreement() < 1e-10))
                {
                    output.WriteLine($"{kernel} at order {order} disagrees with OpenBLAS.");
                    return 1;
                }

                // The sides take turns, and each keeps its best, so that other load on the machine matters little.
                double ours = double.PositiveInfinity, peer = double.PositiveInfinity;
                for (int round = 0; round < Rounds; round++)
                {
                    ours = Time(test.RunOurs, ours);
                    peer = hasPeer ? Time(test.RunPeer, peer) : double.NaN;
                }

                table.Add(kernel, complex ? "complex" : "real", order, 1e6 * ours, 1e6 * peer, test.Operations / ours / 1e9,
                    100 * peer / ours);
            }
        }

        table.Write(output);
        return 0;
    }

    /// <summary>Times one batch, sized by the best seconds a call so far, and returns the new best.</summary>
    private static double Time(Action action, double best)
    {
        int calls = 1 + (int)(BatchSeconds / best);
        long start = Stopwatch.GetTimestamp();
        for (int call = 0; call < calls; call++)
        {
            action();
        }

        return Math.Min(best, (double)Math.Max(1, Stopwatch.GetTimestamp() - start) / Stopwatch.Frequency / calls);
    }
}
