using Cqcqp.Bench.Verification;

namespace Cqcqp.Tests.Core.Verification;

public class ClaimTests
{
    public static TheoryData<string> Names => [.. Claims.All.Select(claim => claim.Name)];

    [Theory]
    [MemberData(nameof(Names))]
    public void HoldsOnCasesThatReachItsEdges(string name)
    {
        var claim = Claims.Named(name);
        var verdict = ClaimChecker.Check(claim);
        Assert.True(verdict.Counterexample is null, verdict.Counterexample);
        Assert.Equal(claim.Count, verdict.Passed);
        Assert.Empty(claim.Edges.Except(verdict.Labels.Keys));
    }
}
