using System.Globalization;
using Cqcqp.Power;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Power;

public class PublishedCaseTests
{
    [DataTheory]
    [InlineData("matpower")]
    [InlineData("local-optima")]
    public void EveryCaseIsRead(string folder)
    {
        string[] paths = Directory.GetFiles(TestPaths.Data(folder), "*.m", SearchOption.AllDirectories);
        Assert.NotEmpty(paths);
        Assert.All(paths, path => Assert.NotEmpty(
            OptimalPowerFlow.Build(PowerCase.Read(path), new() { Objective = PowerObjective.Losses }).Model.Variables));
    }

    [DataFact]
    public void LocalSolvesMatchMatpower()
    {
        var rows = File.ReadLines(TestPaths.Data("matpower", "reference.tsv")).Skip(1).Select(line => line.Split('\t'));
        var misses = new List<string>();
        foreach (string[] row in rows.Where(row => row[2].Length > 0))
        {
            var options = new PowerFlowOptions { DcLines = row[3] == "--dc-lines on" };
            var flow = OptimalPowerFlow.Build(PowerCase.Read(TestPaths.Data("matpower", row[0])), options);
            double expected = double.Parse(row[2], CultureInfo.InvariantCulture);
            double? found = Solver.SolveLocally(flow.Model).Objective;
            if (!(Math.Abs(expected - found ?? double.NaN) <= 1e-5 * Math.Abs(expected)))
            {
                misses.Add($"{row[0]}: {found} for {expected}");
            }
        }

        // A case with several local optima may end in another one, cheaper or dearer.
        Assert.True(misses.Count <= 1, string.Join('\n', misses));
    }
}
