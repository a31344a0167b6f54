using System.Globalization;

namespace Cqcqp.Tests.Cli;

public sealed class AmplCommandTests : IDisposable
{
    private readonly Sandbox _box = new();

    public AmplCommandTests() => _box.Write("my.stub.nl", Samples.Nl);

    private string[] Answer => File.ReadAllLines(_box["my.stub.sol"]);

    private string Code => Answer.Single(line => line.StartsWith("objno", StringComparison.Ordinal));

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("my.stub")]
    [InlineData("my.stub.nl")]
    public void AnswerHoldsThePointAndTheCodeForSolved(string stub)
    {
        Assert.Contains("Global optimum proven", _box.Succeed(_box[stub], "-AMPL").Output);
        Assert.Equal("objno 0 0", Code);
        Assert.Equal([-1, 3], Answer.SkipLast(5).TakeLast(2).Select(Number));

        // The derivatives of xy at (-1, 3).
        Assert.Equal("rc", Answer[^3]);
        Assert.Equal([3, -1], Answer[^2..].Select(line => Number(line[2..])));
    }

    [Fact]
    public void APointAtTheTimeLimitIsCalledFeasibleInTheWordsThatJumpKnows()
    {
        _box.Write("my.stub.nl", Samples.Nl.Replace("b\n", "x2\n0 0\n1 2\nb\n"));
        _box.Succeed(_box["my.stub"], "-AMPL", "time_limit=0");
        Assert.Contains("time limit, feasible solution", Answer[0]);
        Assert.Equal("objno 0 402", Code);
    }

    [Fact]
    public void AnInterruptedRunStillEndsWithStatusZero()
    {
        _box.Stop = new CancellationToken(canceled: true);
        _box.Succeed(_box["my.stub"], "-AMPL");
        Assert.Matches("^objno 0 4.1$", Code);
    }

    [Fact]
    public void CommandLineOverridesTheEnvironment()
    {
        _box.Environment["cqcqp_options"] = $"TimeLimit = 0  outlev 0 checkpoint='{_box["with blank"]}'";
        Assert.Equal("", _box.Succeed(_box["my.stub"], "-AMPL").Error);
        Assert.StartsWith("objno 0 4", Code, StringComparison.Ordinal);
        _box.Succeed(_box["my.stub"], "-AMPL", "time_limit=100", "wantsol=1");
        Assert.Equal("objno 0 0", Code);
        Assert.Contains("with blank", _box.Names);
    }

    [Fact]
    public void RefusedModelReplacesAnOlderAnswer()
    {
        _box.Succeed(_box["my.stub"], "-AMPL");
        _box.Write("my.stub.nl", Samples.Nl.Replace("o2\nv0\n", "o41\n"));
        Assert.Contains("sin", _box.Succeed(_box["my.stub"], "-AMPL").Error);
        Assert.Equal("objno 0 500", Code);
    }

    [Theory]
    [InlineData("gapp=1", "Did you mean gap?")]
    [InlineData("gap", "gap needs a value")]
    [InlineData("threads=many", "threads takes a whole number")]
    public void BadKeywordReplacesAnOlderAnswer(string setting, string cause)
    {
        _box.Succeed(_box["my.stub"], "-AMPL");
        Assert.Contains(cause, _box.Succeed(_box["my.stub"], "-AMPL", setting).Error);
        Assert.Contains(cause, Answer[0]);
        Assert.Equal("objno 0 500", Code);
    }

    [Fact]
    public void WithoutAModelNothingIsWritten()
    {
        _box.AssertRefused("no such file", _box["other"], "-AMPL");
        Assert.Equal(["my.stub.nl"], _box.Names);
    }

    [Fact]
    public void KeywordsAreListed() => Assert.Contains("time_limit=S", _box.Succeed("-=").Output);

    private static double Number(string text) => Math.Round(double.Parse(text, CultureInfo.InvariantCulture), 3);
}
