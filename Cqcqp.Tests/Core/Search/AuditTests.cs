using System.Numerics;
using Cqcqp.Core.Hermitian;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Tests.Core.Search;

/// <summary>
/// The audit is silent on a sound search, and names each kind of fault. Range 0 is the real variable, which is 0.
/// </summary>
public class AuditTests
{
    private static readonly Complex[] Square = [1, Complex.ImaginaryOne, -1, -Complex.ImaginaryOne, 0];

    [Fact]
    public void ASoundSearchIsWatchedAndHasNoFindings()
    {
        int deepest = 0;
        NodeSolution Watch(NodeRequest request, Func<NodeRequest, NodeSolution> solve)
        {
            deepest = request.Audit is null ? deepest : Math.Max(deepest, request.Depth);
            return solve(request) with { Points = [] };
        }

        Assert.Empty(FindingsWith(Watch, nodes: 300));
        Assert.InRange(deepest, 3, int.MaxValue);
    }

    [Fact]
    public void AWrongBoundIsReported() =>
        AssertFinding(
            "passes the point's cost", (request, solve) => solve(request) with { Bound = SearchCases.SpreadOptimum + 1e-4 });

    [Fact]
    public void AWrongProofOfInfeasibilityIsReported() =>
        AssertFinding("passes the point's cost", (_, _) => new NodeSolution(double.PositiveInfinity));

    [Fact]
    public void AWrongTighteningIsReported() => AssertFinding("Tightening at depth 0", (request, solve) =>
    {
        var solution = solve(request);
        request.Ranges[0] = new(1e-4, 1);
        return solution;
    });

    [Fact]
    public void AWrongSplitIsReported() => AssertFinding("in neither child", (request, solve) =>
        solve(request) with { Points = [], Candidates = [new BranchCandidate(0, (-1, -1e-4), (1e-4, 1))] });

    [Fact]
    public void AWrongRowOfTheRelaxationIsReported() => AssertFinding("A row from UpperEnd 0", (request, solve) =>
        solve(request with { Ranges = request.Ranges.With(new RangeChange(0, (-1, -1e-4))) }));

    [Theory]
    [InlineData(1, 0)]
    [InlineData(1.001, 1)]
    public void APerturbedCutIsReported(double factor, int findings)
    {
        var formulation = HermitianFormulation.TryCreate(SearchCases.Spread(), SearchCases.Plain, double.PositiveInfinity);
        var audit = new Audit(Square, SearchCases.SpreadOptimum);
        var program = new LiftedProgram(formulation);
        program.Begin(formulation.BasePattern, audit);

        // The phase of x0·conj(x1) is −π/2, the end of this sector, where the cut is tight.
        var cut = PairHull.AtUpperBounds(new((1, 1), (1, 1), (-Math.PI / 2, 0)));
        int pair = formulation.Model.FindPair(0, 1);
        var (real, imaginary) = formulation.Space.Pairs[pair];
        program.Plus(cut.Constant + (factor * cut.First) + cut.Second).Plus(cut.Real, real).Plus(cut.Imaginary, imaginary)
            .IsNonnegative(new(RowSource.PairCut, pair));
        Assert.Equal(findings, audit.Findings.Count(finding => finding.Contains("PairCut", StringComparison.Ordinal)));
    }

    [Fact]
    public void AnInfeasibleAuditPointIsRefused()
    {
        var error = Assert.Throws<ModelException>(
            () => Solver.Solve(SearchCases.Spread(), new SolveOptions { AuditPoint = [1, 1, 1, 2, 1] }));
        Assert.Contains("not feasible", error.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void ABoundThatIsNotANumberPrunesNothing(int threads)
    {
        var result = FaultyFormulation.Search(
            SearchCases.Spread(),
            SearchCases.Plain with { Threads = threads, NodeLimit = 20 },
            (request, solve) => request.Depth == 1 ? new NodeSolution(double.NaN) : solve(request));
        Assert.Equal(SolveStatus.Stalled, result.Status);
        Assert.Equal(2.0 / 3, result.Bound.Value, 1e-4);
    }

    [Fact]
    public void AGuessThatIsNotANumberIsIgnored()
    {
        var result = FaultyFormulation.Search(
            SearchCases.Spread(),
            SearchCases.Plain with { NodeLimit = 3 },
            (request, solve) => solve(request) with { Points = [[.. Square.Select(_ => Complex.NaN)]] });
        Assert.Equal(SolveStatus.NodeLimit, result.Status);
        SearchCases.AssertValid(result);
    }

    private static IReadOnlyList<string> FindingsWith(Fault fault, int nodes = 5)
    {
        var audit = new Audit(Square, SearchCases.SpreadOptimum);
        FaultyFormulation.Search(SearchCases.Spread(), SearchCases.Plain with { NodeLimit = nodes }, fault, audit);
        return audit.Findings;
    }

    private static void AssertFinding(string expected, Fault fault) =>
        Assert.Contains(FindingsWith(fault), finding => finding.Contains(expected, StringComparison.Ordinal));
}
