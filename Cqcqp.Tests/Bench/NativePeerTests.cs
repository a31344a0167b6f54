using System.Globalization;
using Cqcqp.Formats.Files;
using Cqcqp.Tests.Cli;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Bench;

/// <summary>The peers that are libraries. They change the environment, so each runs in a process of its own.</summary>
public sealed class NativePeerTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [LibraryFact("libipopt.so")]
    public void IpoptReachesOurOptimumOnTheSameCallbacks()
    {
        Run("ipopt", _box.Write("two.m", Samples.TwoBuses), "--csv", _box["out.csv"]);
        string[][] rows = [.. File.ReadLines(_box["out.csv"]).Select(Csv.Split)];
        Assert.Equal(800, Cell("Objective"), 1e-2);
        Assert.Equal(800, Cell("Ipopt objective"), 1e-2);

        double Cell(string heading) => double.Parse(rows[1][Array.IndexOf(rows[0], heading)], CultureInfo.InvariantCulture);
    }

    [LibraryFact("libopenblas.so.0")]
    public void EveryTimedKernelAgreesWithOpenBlas()
    {
        string output = Run("kernels", "--quick", "--order", "19");
        Assert.DoesNotContain("skipped", output);
        Assert.Contains("% of OpenBLAS", output);
    }

    private static string Run(params string[] words)
    {
        using var bench = new Cli.ChildProcess("dotnet", [Path.Combine(AppContext.BaseDirectory, "Cqcqp.Bench.dll"), .. words]);
        var outcome = bench.Wait();
        Assert.True(outcome.Status == 0, outcome.Error + outcome.Output);
        return outcome.Output;
    }
}
