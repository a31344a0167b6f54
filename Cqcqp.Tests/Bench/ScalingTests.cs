using System.Globalization;
using Cqcqp.Tests.Cli;

namespace Cqcqp.Tests.Bench;

public sealed class ScalingTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    /// <summary>Without latency one worker wastes nothing, and far more workers than nodes must mostly wait.</summary>
    [Fact]
    public void TheSimulationReplaysTheSameJobsAtEachSize()
    {
        string model = _box.Write("a.json", "");
        Cqcqp.Formats.ModelFile.Write(Core.Search.SearchCases.Spread(), model);
        using var output = new StringWriter();
        string[] words = ["cluster", model, "--workers", "1", "100000", "--latency", "0", "--flood", "0.05", "--time-limit", "2"];
        Assert.Equal(0, Cqcqp.Bench.Program.Run(words, output, output));

        double[][] rows = [.. output.ToString().TrimEnd().Split('\n')[^2..].Select(line => line
            .Split([' ', '|'], StringSplitOptions.RemoveEmptyEntries)
            .Select(cell => double.Parse(cell, CultureInfo.InvariantCulture)).ToArray())];
        Assert.Equal(rows[0][1], rows[1][1]);
        Assert.Equal(100, rows[0][3], 0.01);
        Assert.InRange(rows[1][3], 0, 50);
        Assert.True(rows[1][2] < rows[0][2]);
    }
}
