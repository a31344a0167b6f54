using System.Globalization;
using Cqcqp.Conic;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Conic;

public sealed class SdpaFileTests
{
    /// <summary>Minimise x + 4y with [x 1; 1 y] ⪰ 0, x ≥ 2.5 and y ≥ 0: x = 2.5 and y = 0.4, which costs 4.1.</summary>
    private const string Sample = """
        "A comment
        * and another
        2 = mDIM
        2 = nBLOCK
        (2, -2) = bLOCKsTRUCT
        {+1.0, 4e0}
        0 1 1 2 -1
        0 2 1 1 2.5
        1 1 1 1 1
        1 2 1 1 1

        2 1 2 2 1
        2 2 2 2 1
        """;

    [Theory]
    [InlineData("\n")]
    [InlineData("\r\n")]
    [InlineData("\r")]
    public void CommentsLabelsAndBracesAreReadUnderAnyCulture(string lineEnd)
    {
        CultureInfo culture = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = new CultureInfo("") { NumberFormat = { NumberDecimalSeparator = ",", NegativeSign = "~" } };
        try
        {
            ConicProblem problem = RoundTrip(Read("\uFEFF" + Sample.ReplaceLineEndings(lineEnd) + lineEnd));
            Assert.Equal(4.1, new ConicSolver().Solve(problem).Objective, 1e-6);
        }
        finally
        {
            CultureInfo.CurrentCulture = culture;
        }
    }

    [Theory]
    [InlineData("2 = mDIM", "2000000000", 3, "must be from 1 to")]
    [InlineData("2 = mDIM", "40000000", 3, "too short")]
    [InlineData("(2, -2)", "(2, 0)", 5, "cannot be 0")]
    [InlineData("(2, -2)", "(20000, 20000)", 5, "limit")]
    [InlineData("(2, -2)", "(2, -2, 3)", 5, "unexpected '3'")]
    [InlineData("4e0", "NaN", 6, "finite number, not 'NaN'")]
    [InlineData("4e0", "4,5", 6, "after the 2 costs")]
    [InlineData("2.5", "2,5", 8, "not a comma")]
    [InlineData(" 2.5", "", 8, "value is missing")]
    [InlineData("0 2 1 1", "0 2 1 2", 8, "is diagonal")]
    [InlineData("0 2 1 1", "0 1 2 1", 8, "given twice")]
    [InlineData("2 1 2 2", "3 1 2 2", 12, "matrix number is 3")]
    [InlineData("2 1 2 2", "2 1 2 \u001b[2J", 12, "not '?[2J'")]
    public void AFaultIsNamedWithItsLine(string good, string bad, int line, string cause)
    {
        string text = Sample.Replace(good, bad, StringComparison.Ordinal);
        SdpaFormatException error = Assert.Throws<SdpaFormatException>(() => Read(text.ReplaceLineEndings("\r\n")));
        Assert.StartsWith($"sample.dat-s:{line}: ", error.Message, StringComparison.Ordinal);
        Assert.Contains(cause, error.Cause, StringComparison.Ordinal);
    }

    [Fact]
    public void AMutatedFileGivesAResultOrAClearError() => Seeds.ForAll(500, seed =>
    {
        const string Characters = "0123456789-+.e,\n\r \"*={x";
        var random = new Random(seed);
        int place = random.Next(Sample.Length);
        string text = Sample[..place] + Characters[random.Next(Characters.Length)]
            + Sample[Math.Min(Sample.Length, place + random.Next(3))..];
        text = random.Next(5) == 0 ? text[..random.Next(text.Length)] : text;
        Exception? error = Record.Exception(() => new ConicSolver().Solve(Read(text)));
        Assert.True(error is null or SdpaFormatException { Line: >= 1 }, error?.ToString());
    });

    [Fact]
    public void AWrittenProblemKeepsItsOptimum() => Seeds.ForAll(8, seed =>
    {
        var planted = new PlantedProblem(seed, Plant.Optimum);
        Assert.Equal(
            planted.Value, new ConicSolver().Solve(RoundTrip(planted.Build())).Objective, 1e-5 * (1 + Math.Abs(planted.Value)));
    });

    [DataTheory]
    [InlineData("control2", 8.3)]
    [InlineData("gpp100", -44.943551)]
    [InlineData("mcp124-1", 141.99048)]
    [InlineData("theta1", 23)]
    [InlineData("truss5", -132.63568)]
    public void PublishedOptimaAreReproduced(string name, double optimum)
    {
        ConicResult result =
            new ConicSolver().Solve(SdpaFile.Read(TestPaths.Data("sdplib", name + ".dat-s")), new() { AcceptableGap = 1e-4 });
        Assert.Equal(ConicStatus.Optimal, result.Status);
        Assert.Equal(optimum, result.Objective, 1e-6 * Math.Abs(optimum));
    }

    private static ConicProblem Read(string text) => SdpaFile.Read(new StringReader(text), "sample.dat-s");

    private static ConicProblem RoundTrip(ConicProblem problem)
    {
        using var writer = new StringWriter();
        SdpaFile.Write(problem, writer);
        return Read(writer.ToString());
    }
}
