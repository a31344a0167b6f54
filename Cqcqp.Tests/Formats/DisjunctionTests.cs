using System.Globalization;
using System.Numerics;
using Cqcqp.Formats;
using static Cqcqp.Tests.Formats.Reader;

namespace Cqcqp.Tests.Formats;

/// <summary>Special ordered sets, indicators and complementarity.</summary>
public class DisjunctionTests
{
    private const string Lp = "min|x + y + z|st|bounds|x <= 5|-3 <= y <= 5|z free|";
    private const string Mps = "ROWS| N c|COLUMNS| x c 1| y c 1| z c 1|BOUNDS| UP b x 5| LO b y -3| UP b y 5| FR b z|";
    private const string Nl = "g3 1 1 0|3 0 1 0 0|0 0|0 0|0 0 0|0 0 0 1|0 0 0 0 0|0 0|0 0|0 0 0 0 0|O0 0|n0|b|0 0 5|0 -3 5|3|";

    // The order by weight is y, x, z.
    [Theory]
    [InlineData(1, ModelFormat.Lp, Lp + "SOS|s: S1:: x:2 y:-1 z:3|end")]
    [InlineData(2, ModelFormat.Lp, Lp + "sos|S2 :: x : 2| y:1 z:3|other: S1:: x:1|end")]
    [InlineData(1, ModelFormat.Mps, Mps + "SOS| S1 SOS s 1| s x 2| s y 1| s z 3|ENDATA")]
    [InlineData(2, ModelFormat.Mps, Mps + "SOS| S2 s| x 2| y 1| z 3|ENDATA")]
    [InlineData(2, ModelFormat.Mps, Mps + "SETS| S2 SOS| s x:2| y:1| z:3|ENDATA")]
    [InlineData(1, ModelFormat.Nl, Nl + "S0 3 sosno|0 7|1 7|2 7")]
    [InlineData(2, ModelFormat.Nl, Nl + "S0 3 sosno|0 -1|1 -1|2 -1|S4 2 ref|0 1.5|2 3")]
    [InlineData(2, ModelFormat.Nl, Nl + "S4 3 sosref|0 2|1 1|2 3|S0 3 sos|0 4|1 4|2 4")]
    public void ASetAdmitsExactlyItsPoints(int type, ModelFormat format, string text)
    {
        var file = Read(text, format);
        foreach (var (x, y, z) in Grid([0, 1e-4, 5], [-3, 0, 5], [-1e9, 0, 1e-4, 1e9]))
        {
            int count = new[] { x, y, z }.Count(value => value != 0);
            Assert.Equal(count <= 1 || (type == 2 && count == 2 && x != 0), Admits(file, x, y, z));
        }
    }

    [Theory]
    [InlineData(ModelFormat.Lp, "min|b + x + y|st|c: b = 0 -> x - 2 y = 1|bounds|x <= 9|y <= 4|binaries|b|end")]
    [InlineData(ModelFormat.Lp, "min|b + x + y|general constraints|b = 0 -> x - 2 y = 1|binaries|b|end")]
    [InlineData(
        ModelFormat.Mps, "ROWS| N o| E c|COLUMNS| b o 1| x c 1| y c -2|RHS| r c 1|BOUNDS| BV b b|INDICATORS| IF c b 0|ENDATA")]
    public void AnIndicatorAdmitsExactlyItsPoints(ModelFormat format, string text)
    {
        var file = Read(text, format);
        foreach (var (b, x, y) in Grid([0, 1], [0, 1, 9], [0, 4]))
        {
            Assert.Equal(b == 1 || x - (2 * y) == 1, Admits(file, b, x, y));
        }
    }

    // The row is y − 1, or y² − 1.
    [Theory]
    [InlineData("2 -1", -1, double.PositiveInfinity, false)]
    [InlineData("1 2", double.NegativeInfinity, 2, false)]
    [InlineData("0 -1 2", -1, 2, false)]
    [InlineData("0 -1 2", -1, 2, true)]
    [InlineData("3", double.NegativeInfinity, double.PositiveInfinity, true)]
    public void ComplementarityAdmitsExactlyItsPoints(string bounds, double lower, double upper, bool isSquared)
    {
        string head = "g3 1 1 0|2 1 0 0 0|1 0 0 1 0 0|0 0|2 0 0|0 0 0 1|0 0 0 0 0|0 0|0 0|0 0 0 0 0|";
        var file = Read($"{head}C0|o1|{(isSquared ? "o77|" : "")}v1|n1|r|5 3 1|b|{bounds}|3", ModelFormat.Nl);
        foreach (var (x, y, _) in Grid([-1, 0, 2], [0, 1, 1.001, 50], [0]))
        {
            Assert.Equal(y == 1 || (y > 1 ? x == lower : x == upper), Admits(file, x, y));
        }
    }

    [Theory]
    [InlineData(ModelFormat.Lp, Lp + "sos|x:1|end", 9, "a set such as")]
    [InlineData(ModelFormat.Lp, Lp + "sos|s: S3:: x:1|end", 9, "S1 or S2")]
    [InlineData(ModelFormat.Lp, Lp + "sos|s: S1:: x y|end", 9, "weight")]
    [InlineData(ModelFormat.Lp, Lp + "sos|s: S1:: x:1 x:2|end", 9, "twice")]
    [InlineData(ModelFormat.Lp, Lp + "sos|s: S2:: x:1 y:1 z:2|end", 9, "one weight")]
    [InlineData(ModelFormat.Lp, "min|x|st|b = 2 -> x = 0|binaries|b|end", 4, "0 or 1")]
    [InlineData(ModelFormat.Lp, "min|x|st|b = 1 <-> x = 0|binaries|b|end", 4, "'<->'")]
    [InlineData(ModelFormat.Lp, "min|x|st|b = 1 -> [ x^2 ] <= 1|binaries|b|end", 4, "linear")]
    [InlineData(ModelFormat.Lp, "min|x|general constraints|r = MAX ( x , y )|end", 4, "only indicators")]
    [InlineData(ModelFormat.Mps, Mps + "SOS| x 1|ENDATA", 13, "S1 or S2")]
    [InlineData(ModelFormat.Mps, Mps + "SOS| S1 s| w 1|ENDATA", 14, "'w' is not defined")]
    [InlineData(ModelFormat.Mps, Mps + "INDICATORS| IF c x 1|ENDATA", 13, "no constraint")]
    public void BadOnesAreRefusedByLine(ModelFormat format, string text, int line, string cause) =>
        AssertRefused(text, format, line, cause);

    /// <summary>Against the best of the models in which the members outside one window are fixed at zero.</summary>
    [Fact]
    public void RandomModelsWithSetsCloseAtTheOptimumOfTheirCases()
    {
        for (int seed = 0; seed < 60; seed++)
        {
            var random = new Random(seed);
            int size = random.Next(3, 7);
            int type = random.Next(1, 3);
            string Sum(Func<int, string> term) => string.Concat(Enumerable.Range(0, size).Select(term));
            string Signed() => random.Next(-5, 6).ToString(" + 0; - 0", CultureInfo.InvariantCulture);
            string squares = random.Next(2) == 0 ? "" : $" + [{Sum(k => $" + {random.Next(1, 4)} x{k}^2")}] / 2";
            string[] bounds = ["x{0} <= 4|", "-2 <= x{0} <= 3|", "", squares == "" ? "" : "x{0} free|"];
            string text = $"min|{Sum(k => $"{Signed()} x{k}")}{squares}|st|{Sum(k => $"{Signed()} x{k}")} >= {Signed()}|"
                + (squares == "" ? $"{Sum(k => $" + x{k}")} <= 7|" : "")
                + $"bounds|{Sum(k => bounds[random.Next(4)].Replace("{0}", $"{k}"))}";
            var plain = Read(text + "end", ModelFormat.Lp).Model;
            double? best = Enumerable.Range(0, size - type + 1).Min(first => Solver.Solve(plain.Variables
                .Where(x => x.Index < first || x.Index >= first + type)
                .Aggregate(plain, (model, x) => model.WithBounds(x, (0, 0))), new() { Threads = 1 }).Objective);

            text += $"sos|s: S{type}::{Sum(k => $" x{k}:{k}")}|end";
            var result = Solver.Solve(Read(text, ModelFormat.Lp).Model, new() { NodeLimit = 500, Threads = 1 });
            var expected = best is null ? SolveStatus.Infeasible : SolveStatus.Optimal;
            Assert.True(result.Status == expected, $"{result.Status}: {text}");
            Assert.Equal(best ?? 0, result.Objective ?? 0, 1e-5 + (2e-4 * Math.Abs(best ?? 0)));
        }
    }

    private static bool Admits(ModelFile file, params Complex[] values) =>
        file.Model.Check(file.Complete(values)).MaxViolation <= 1e-6;

    private static IEnumerable<(double, double, double)> Grid(double[] first, double[] second, double[] third) =>
        from x in first from y in second from z in third select (x, y, z);
}
