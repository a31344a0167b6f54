using System.Xml.Linq;
using Cqcqp.Bench.Paper;
using Cqcqp.Bench.Support;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Bench;

public sealed class PaperTests : IDisposable
{
    private static readonly SolveOptions Limits = new() { TimeLimit = TimeSpan.FromSeconds(9), NodeLimit = 50, Threads = 1 };

    private readonly string _folder = Directory.CreateTempSubdirectory().FullName;

    private string JournalPath => Path.Combine(_folder, "runs.csv");

    public void Dispose() => Directory.Delete(_folder, recursive: true);

    [Fact]
    public void AProfileCountsRatiosToTheBestOverAllInstances()
    {
        var profile = new PerformanceProfile(
        [
            ("A", "p", 1), ("A", "q", 8), ("A", "r", null), ("A", "s", null),
            ("B", "p", 2), ("B", "q", 2), ("B", "r", 5), ("B", "s", null),
        ]);
        double[] exponents = [0, 0.99, 1, 2, 99];
        Assert.Equal([0.25, 0.25, 0.25, 0.5, 0.5], exponents.Select(exponent => profile.Share("A", exponent)));
        Assert.Equal([0.5, 0.5, 0.75, 0.75, 0.75], exponents.Select(exponent => profile.Share("B", exponent)));
        string[] labels = [.. XDocument.Parse(profile.ToSvg("a < b")).Descendants().Select(element => element.Value)];
        Assert.Superset(new HashSet<string> { "A", "B", "a < b" }, labels.ToHashSet());
    }

    [Fact]
    public void MeansAreOverSolvedInstancesOnly()
    {
        var report = new PaperReport(
        [
            (BoxTrial("p"), new TrialResult(SolveStatus.Optimal, 5, 5, 10, 2, 1, 0.5, 2)),
            (BoxTrial("q"), new TrialResult(SolveStatus.Optimal, 5, 5, 30, 6, 3, 1.5, 6)),
            (BoxTrial("r"), new TrialResult(SolveStatus.TimeLimit, 5, 9, 999, 99, 9, 9, 9)),
            (BoxTrial("p", 1), new TrialResult(Status: null)),
        ]);
        using var text = new StringWriter();
        report.WriteTables(text);
        string compact = text.ToString().Replace(" ", "", StringComparison.Ordinal);
        Assert.Contains("|RLT|MVWB|20.0|4.00|2.00|1.00|4.00|2/3|", compact);
        Assert.Contains("|RLT|MVSB|-|-|-|-|-|0/1|", compact);
        Assert.Empty(report.Refuted());
    }

    [Fact]
    public void ABoundPastAnotherRunsPointIsReported()
    {
        var report = new PaperReport(
        [
            (BoxTrial("p"), new TrialResult(SolveStatus.Optimal, 5, 5)),
            (BoxTrial("p", 1), new TrialResult(SolveStatus.Optimal, 6, 6)),
            (BoxTrial("p", 2), new TrialResult(SolveStatus.Infeasible)),
        ]);
        Assert.Equal([BoxTrial("p"), BoxTrial("p", 2)], report.Refuted());
    }

    [Fact]
    public void AJournalCutAnywhereKeepsItsWholeRows()
    {
        Trial first = BoxTrial("=é,\"p\""), second = BoxTrial("q");
        TrialResult solved = new(SolveStatus.Optimal, -0.1, 1e-17, 3, 1, 0.25, 0.5, 1.0 / 3), refused = new(Status: null);
        using (var journal = new Journal(JournalPath))
        {
            journal.Add(first, solved);
            journal.Add(second, refused);
        }

        byte[] whole = File.ReadAllBytes(JournalPath);
        for (int length = whole.Length; length >= 0; length -= length > whole.Length - 3 ? 1 : 37)
        {
            File.WriteAllBytes(JournalPath, whole[..length]);
            int lines = whole[..length].Count(letter => letter == '\n');
            using (var journal = new Journal(JournalPath))
            {
                Assert.Equal(lines >= 2 ? solved : null, journal.Find(first));
                Assert.Equal(lines == 3 ? refused : null, journal.Find(second));
                Assert.Null(journal.Find(first with { Limits = Limits with { NodeLimit = 51 } }));
                journal.Add(BoxTrial("r"), solved);
            }

            using var again = new Journal(JournalPath);
            Assert.Equal(solved, again.Find(BoxTrial("r")));
        }
    }

    [Theory]
    [InlineData("table,", "tabel,", ":1:")]
    [InlineData("Optimal,7", "Optimal,x", ":2:")]
    [InlineData("\n1,", "\n2,", ":2:")]
    public void ADamagedJournalIsRefusedAndLeftAlone(string good, string bad, string line)
    {
        using (var journal = new Journal(JournalPath))
        {
            journal.Add(BoxTrial("p"), new TrialResult(SolveStatus.Optimal, 7));
        }

        string damaged = File.ReadAllText(JournalPath).Replace(good, bad, StringComparison.Ordinal);
        File.WriteAllText(JournalPath, damaged);
        Assert.Contains("runs.csv" + line, Assert.Throws<BenchException>(() => new Journal(JournalPath)).Message);
        Assert.Equal(damaged, File.ReadAllText(JournalPath));
    }

    [Fact]
    public void TheCommandWritesEverythingAndResumes()
    {
        File.Copy(TestPaths.Example("trapped.m"), Path.Combine(_folder, "trapped.m"));
        File.WriteAllText(Path.Combine(_folder, "box.in"), "2\n1 1\n0 -4\n-4 0\n");
        string Run()
        {
            using StringWriter output = new(), error = new();
            string[] arguments = ["paper", _folder, "--acopf", ".", "--boxqp", ".", "--out", _folder, "--node-limit", "5"];
            Assert.True(Cqcqp.Bench.Program.Run(arguments, output, error) == 0, $"{output}{error}");
            Assert.Equal(output.ToString(), File.ReadAllText(Path.Combine(_folder, "tables.md")));
            return error.ToString();
        }

        Assert.Contains("[9/9] table 3, box.in, RLT+RBEB: Optimal", Run());
        Assert.Equal(
            4, Directory.GetFiles(_folder, "figure*.svg").Select(XDocument.Load).Count(svg => svg.Root.Name.LocalName == "svg"));
        string[] before = File.ReadAllLines(JournalPath);
        File.WriteAllLines(JournalPath, before[..^1]);

        string progress = Run();
        Assert.Contains("8 of 9 runs are already done", progress);
        Assert.DoesNotContain("[8/9]", progress);
        Assert.Equal(before[..^1], File.ReadAllLines(JournalPath)[..^1]);
    }

    [Theory]
    [InlineData("no such file or folder", "--boxqp", "absent")]
    [InlineData("--time-limit takes a number", "--time-limit", "NaN")]
    [InlineData("no matching instance", "--boxqp", ".")]
    public void BadUsageIsExplained(string message, string option, string value)
    {
        using StringWriter output = new(), error = new();
        Assert.Equal(
            2, Cqcqp.Bench.Program.Run(["paper", _folder, "--table", "3", "--out", _folder, option, value], output, error));
        Assert.Contains(message, error.ToString());
    }

    private static Trial BoxTrial(string file, int configuration = 0) =>
        new(Experiment.BoxQp, file, Experiment.BoxQp.Configurations[configuration], Limits);
}
