using Cqcqp.Bench.Verification;

namespace Cqcqp.Tests.Core.Verification;

public class VerifyCommandTests
{
    private static readonly Claim FalseClaim = new("all-small", 200, draw =>
    {
        int[] values = [.. Enumerable.Range(0, 8).Select(_ => draw.Integer(0, 9))];
        draw.Note("values", string.Concat(values));
        Require.That(values[5] < 9, $"A nine.");
    });

    [Fact]
    public void ReportsTheChosenPropertiesWithTheirCount()
    {
        var (status, output, _) = Run("--property", "lemma", "proposition-6", "--count", "7", "--seed", "12");
        Assert.Equal(0, status);
        Assert.Matches(@"lemma-1 +\| holds +\| +7 \|", output);
        Assert.Contains("2 of 2 properties hold.", output, StringComparison.Ordinal);
    }

    [Fact]
    public void AnUnknownPropertyIsRefusedWithTheKnownOnes()
    {
        var (status, _, error) = Run("--property", "lemma-9");
        Assert.Equal(2, status);
        Assert.Contains("'lemma-9'", error, StringComparison.Ordinal);
        Assert.Contains("hull-real", error, StringComparison.Ordinal);
    }

    [Fact]
    public void ACounterexampleIsShrunkToWhatMatters()
    {
        using var output = new StringWriter();
        Assert.Equal(1, VerifyCommand.Run([FalseClaim], claim => ClaimChecker.Check(claim), output, TextWriter.Null));
        Assert.Contains("A nine.\nvalues = 00000900", output.ToString(), StringComparison.Ordinal);
        Assert.Contains("REFUTED", output.ToString(), StringComparison.Ordinal);
    }

    [Fact]
    public void TheSeedDeterminesTheCases()
    {
        static string Found(int seed) => ClaimChecker.Check(FalseClaim, seed, shrink: false).Counterexample;

        Assert.Equal(Found(3), Found(3));
        Assert.NotEqual(Found(3), Found(4));
    }

    [Fact]
    public void ACrashIsACounterexample()
    {
        var verdict = ClaimChecker.Check(new Claim("crash", 5, _ => throw new InvalidOperationException("broken")));
        Assert.Contains("InvalidOperationException: broken", verdict.Counterexample, StringComparison.Ordinal);
    }

    private static (int Status, string Output, string Error) Run(params string[] arguments)
    {
        using var output = new StringWriter();
        using var error = new StringWriter();
        return (Cqcqp.Bench.Program.Run(["verify", .. arguments], output, error), output.ToString(), error.ToString());
    }
}
