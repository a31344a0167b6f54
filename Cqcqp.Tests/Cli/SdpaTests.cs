using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Cli;

public sealed class SdpaTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("*INTEGER\n*1\n", "a.dat-s:8: *INTEGER")]
    [InlineData("*RANK1\r\n*1\r\n", "a.dat-s:8: *RANK1")]
    public void ConditionsInCommentsAreRefused(string tail, string cause) =>
        _box.AssertRefused(cause, "solve", _box.Write("a.dat-s", Samples.Sdpa + tail));

    /// <summary>The least x with [x 1; 1 y] ⪰ 0 is 0, and is approached only as y grows.</summary>
    [Fact]
    public void TheBoundOfAnUnattainedOptimumPaysForItsResidual()
    {
        string path = _box.Write("a.dat-s", "2\n1\n2\n1 0\n0 1 1 2 -1\n1 1 1 1 1\n2 1 2 2 1\n");
        var result = _box.Succeed("solve", path, "--json", "-").Json;
        Assert.InRange(result.Number("objective"), 0, 1e-5);
        Assert.InRange(result.Number("bound"), -1e-5, result.Number("objective") / 2);
    }

    [DataFact]
    public void ADualValueAboveTheObjectiveIsNoBound()
    {
        var result = _box.Succeed("solve", TestPaths.Data("sdplib/hinf1.dat-s"), "--json", "-").Json;
        Assert.Equal("optimal", result.Text("status"));
        Assert.InRange(result.Number("bound"), 2.0324, 2.032631);
    }
}
