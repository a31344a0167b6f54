using System.Globalization;

namespace Cqcqp.Tests.Cli;

public sealed class AmplCommandTests : IDisposable
{
    private readonly Sandbox _box = new();

    public AmplCommandTests() => _box.Write("my.stub.nl", Samples.Nl);

    private string[] Answer => File.ReadAllLines(_box["my.stub.sol"]);

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("my.stub")]
    [InlineData("my.stub.nl")]
    public void AnswerHoldsThePointAndTheCodeForSolved(string stub)
    {
        Assert.Contains("Global optimum proven", _box.Succeed(_box[stub], "-AMPL").Output);
        Assert.Equal("objno 0 0", Answer[^1]);
        Assert.Equal([-1, 3], Answer[^3..^1].Select(line => Math.Round(double.Parse(line, CultureInfo.InvariantCulture), 3)));
    }

    [Fact]
    public void CommandLineOverridesTheEnvironment()
    {
        _box.Environment["cqcqp_options"] = $"TimeLimit = 0  outlev 0 checkpoint='{_box["with blank"]}'";
        Assert.Equal("", _box.Succeed(_box["my.stub"], "-AMPL").Error);
        Assert.StartsWith("objno 0 4", Answer[^1], StringComparison.Ordinal);
        _box.Succeed(_box["my.stub"], "-AMPL", "time_limit=100", "wantsol=1");
        Assert.Equal("objno 0 0", Answer[^1]);
        Assert.Contains("with blank", _box.Names);
    }

    [Fact]
    public void RefusedModelReplacesAnOlderAnswer()
    {
        _box.Succeed(_box["my.stub"], "-AMPL");
        _box.Write("my.stub.nl", Samples.Nl.Replace("o2\nv0\n", "o41\n"));
        _box.AssertRefused("sin", _box["my.stub"], "-AMPL");
        Assert.Equal("objno 0 500", Answer[^1]);
    }

    [Theory]
    [InlineData("gapp=1", "Did you mean gap?")]
    [InlineData("gap", "gap needs a value")]
    [InlineData("threads=many", "threads takes a whole number")]
    public void BadKeywordIsRefused(string setting, string cause) => _box.AssertRefused(cause, _box["my.stub"], "-AMPL", setting);

    [Fact]
    public void KeywordsAreListed() => Assert.Contains("time_limit=S", _box.Succeed("-=").Output);
}
