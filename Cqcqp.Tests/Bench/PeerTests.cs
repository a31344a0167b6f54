using Cqcqp.Bench.Peers;
using Cqcqp.Bench.Support;
using Cqcqp.Formats.Files;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Bench;

public sealed class PeerTests : IDisposable
{
    // Minimise x such that [x 1; 1 x] is positive semidefinite: 1. With -x in place of one x, nothing is feasible.
    private const string Solvable = "1\n1\n2\n1\n0 1 1 2 -1\n1 1 1 1 1\n1 1 2 2 1\n";
    private const string Infeasible = "1\n1\n2\n1\n0 1 1 2 -1\n1 1 1 1 1\n1 1 2 2 -1\n";

    private static readonly string Tool = Path.Combine(AppContext.BaseDirectory, "cqcqp");

    private readonly string _folder = Directory.CreateTempSubdirectory().FullName;

    public void Dispose() => Directory.Delete(_folder, recursive: true);

    [ProgramFact("csdp")]
    public void CsdpIsRunAndUnderstood() => AssertPeerAgrees("CSDP");

    [ProgramFact("sdpa")]
    public void SdpaIsRunAndUnderstood() => AssertPeerAgrees("SDPA");

    [Fact]
    public void TheSdpMeansCountTheRightProblems()
    {
        static Outcome Solved(double seconds, double value = 1) => new("optimal", seconds, value);
        using var text = new StringWriter();
        SdpComparison.Summarise(
            [
                new("half", Solved(1), Solved(2), Solved(3)),
                new("too quick", Solved(9), Solved(0.1), Solved(3, value: 2)),
                new("a peer gives up early", Solved(1), Solved(8), new Outcome("stalled", 0.5)),
                new("we give up", new Outcome("stalled", 8), Solved(1), new Outcome(Outcome.Failed, 0.01)),
            ],
            text);
        Assert.Contains("Solved, of 4: Cqcqp 3, CSDP 4, SDPA 2.", text.ToString());
        Assert.Contains("all runs, solved or not: 2.00 over 3", text.ToString());
        Assert.Contains("solved runs only: 0.250 over 2", text.ToString());
        Assert.Equal(
            ["The solvers' answers differ on too quick."], text.ToString().Split('\n', StringSplitOptions.TrimEntries)[4..^1]);
    }

    [Theory]
    [InlineData("problem is solved [optimal solution found]", "optimal")]
    [InlineData("solving was interrupted [gap limit reached]", "optimal")]
    [InlineData("solving was interrupted [time limit reached]", "time_limit")]
    [InlineData("problem is solved [infeasible]", "infeasible")]
    [InlineData("problem is solved [infeasible or unbounded]", "stalled")]
    public void ScipsSummaryIsRead(string words, string status)
    {
        string output =
            $"SCIP Status        : {words}\nPrimal Bound       : +2.50000e+00 (3 solutions)\nDual Bound         : -1.0e+20\n";
        Assert.Equal(new Outcome(status, 7, 2.5, null), Outcome.OfScip(new ChildProcess(0, 7, 0, output, "")));
    }

    [Fact]
    public void AnUnsolvedRunCostsTheWholeLimit()
    {
        using var text = new StringWriter();
        ScipComparison.Summarise(
            [new("a", new("optimal", 1), new("stalled", 2)), new("b", new("optimal", 7), new("optimal", 15))], 15, 1, 1e-4, text);
        Assert.Contains("Cqcqp: 2 of 2 solved, 8.00 s in all, shifted geometric mean 3.00 s.", text.ToString());
        Assert.Contains("SCIP: 1 of 2 solved, 30.0 s in all, shifted geometric mean 15.0 s.", text.ToString());
        Assert.Contains("shifted by 1 s: 0.250.", text.ToString());
        Assert.Contains("Only SCIP solves 0.", text.ToString());
        ScipComparison.Summarise([new("c", new("time_limit", 15), new("optimal", 2, 1.5))], 15, 1, 1e-4, text);
        Assert.Contains("With a point: Cqcqp 0, SCIP 1.", text.ToString());
        Assert.Contains("Only SCIP solves 1: c.", text.ToString());
    }

    [Fact]
    public void AMissingPeerIsSkipped()
    {
        File.WriteAllText(Path.Combine(_folder, "box.in"), "2\n1 1\n0 -4\n-4 0\n");
        string output = Run("scip", _folder, "--cqcqp", Tool, "--scip", Path.Combine(_folder, "absent"));
        Assert.Contains("absent was not found, and is skipped.", output);
        Assert.Contains("Cqcqp: 1 of 1 solved", output);
    }

    [Fact]
    public void ScaleReportsTheBoundAndMemory()
    {
        File.WriteAllText(Path.Combine(_folder, "box.in"), "1\n2\n-4\n");
        File.WriteAllText(Path.Combine(_folder, "reference.tsv"), "file\tbest_known\nbox.in\t0.4\n");
        Run("scale", _folder, "--cqcqp", Tool, "--csv", Path.Combine(_folder, "out.csv"));

        // The concave 2 x - 2 x² peaks at 0.5, which is 25% from the reference.
        string[] row = Csv.Split(File.ReadAllLines(Path.Combine(_folder, "out.csv"))[1]);
        Assert.Equal(["box.in", "optimal", "25.0"], [row[0], row[1], row[3]]);
        Assert.InRange(double.Parse(row[5], System.Globalization.CultureInfo.InvariantCulture), 1, 1000);
    }

    [Theory]
    [InlineData("0.5", 0, "Reached the best known value on 1 of the 1 that have one.")]
    [InlineData("0.4", 0, "Closed 1 of 1, mean ")]
    [InlineData("0.6", 1, "WRONG: a known point refutes the answer on box.in.")]
    public void SolveJudgesTheAnswerByTheBestKnownValue(string known, int status, string says)
    {
        // The concave 2 x - 2 x² peaks at 0.5.
        File.WriteAllText(Path.Combine(_folder, "box.in"), "1\n2\n-4\n");
        File.WriteAllText(Path.Combine(_folder, "reference.tsv"), $"file\tbest_known\nbox.in\t{known}\n");
        using StringWriter output = new(), error = new();
        Assert.Equal(status, Cqcqp.Bench.Program.Run(["solve", _folder, "--cqcqp", Tool], output, error));
        Assert.Contains(says, output.ToString());
    }

    [Fact]
    public void SolveTakesOptionsAndPublishedFiguresFromTheReference()
    {
        File.WriteAllText(Path.Combine(_folder, "box.in"), "1\n2\n-4\n");
        File.WriteAllText(
            Path.Combine(_folder, "reference.tsv"),
            "file\tbest_known\tsdp_bound\tpublished_gap_percent\tpublished_seconds\nbox.in\t0.5\t0.6\t3\t700\n");
        string csv = Path.Combine(_folder, "out.csv");
        Assert.Contains("value on 1 of the 1", Run("solve", _folder, "--local", "--cqcqp", Tool, "--csv", csv));
        string[] row = Csv.Split(File.ReadAllLines(csv)[1]);
        Assert.Equal(["locally_optimal", "0.5", "20.0", "3.00", "700"], [row[1], .. row[^4..]]);

        File.WriteAllText(Path.Combine(_folder, "reference.tsv"), "file\toptions\nbox.in\t\nbox.in\t--no-such-option\n");
        Assert.Contains("Closed 1 of 2", Run("solve", _folder, "--cqcqp", Tool));
    }

    [ProgramFact("sleep")]
    public void AProgramIsKilledAtTheLimit()
    {
        ChildProcess run = ChildProcess.Run(Machine.FindProgram("sleep"), ["600"], _folder, 0.05);
        Assert.Null(run.ExitCode);
        Assert.Equal(Outcome.TimeLimit, Outcome.OfCsdp(run).Status);
    }

    private static string Run(params string[] arguments)
    {
        using StringWriter output = new(), error = new();
        Assert.True(Cqcqp.Bench.Program.Run(arguments, output, error) == 0, error.ToString());
        return output.ToString();
    }

    private void AssertPeerAgrees(string peer)
    {
        File.WriteAllText(Path.Combine(_folder, "a.dat-s"), Solvable);
        File.WriteAllText(Path.Combine(_folder, "b.dat-s"), Infeasible);
        string csv = Path.Combine(_folder, "out.csv");
        Assert.DoesNotContain("differ", Run("sdp", _folder, "--cqcqp", Tool, "--csv", csv));
        string[][] rows = [.. File.ReadLines(csv).Select(Csv.Split)];
        Assert.Equal(["Cqcqp", "optimal", "infeasible"], rows.Select(row => row[2]));
        Assert.Equal([peer, "optimal", "infeasible"], rows.Select(row => row[Array.IndexOf(rows[0], peer)]));
    }
}
