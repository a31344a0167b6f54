using Cqcqp.Core;
using Cqcqp.Tests.Core.Proofs;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Core.Search;

/// <summary>A whole solve, with the optimum as its audit point, catches a step that is slightly too strong.</summary>
public class InjectedFaultTests
{
    [Fact]
    public void ACurrentCutIsCaught() => AssertCaught(SearchCases.Network(), new(FaultSite.CurrentCut, 1e-4), "CurrentCut");

    [Fact]
    public void ObbtOnANetworkIsCaught() => AssertCaught(SearchCases.Network(), new(FaultSite.Obbt, 0.02), "Tightening");

    [Fact]
    public void ObbtOnARealModelIsCaught() => AssertCaught(ProofCases.Pool(), new(FaultSite.Obbt, 1e-3), "");

    [Fact]
    public void ATriangleCutIsCaught()
    {
        // The largest cut of an odd cycle leaves one edge out, which the semidefinite bound alone does not know.
        var builder = new ModelBuilder();
        var x = builder.AddRealVector("x", 5, (-1, 1));
        builder.Minimize(Expression.Sum(Enumerable.Range(0, 5).Select(k => x[k] * x[(k + 1) % 5])));
        AssertCaught(builder.Build(), new(FaultSite.TriangleCut, 1e-5), "Triangle");
    }

    private static void AssertCaught(Model model, InjectedFault fault, string finding)
    {
        var options = new SolveOptions { Threads = 1, FeasibilityTolerance = 1e-8, Gap = 1e-6 };
        options = options with { AuditPoint = Solver.Solve(model, options).Point };
        Audited.AssertSound(Solver.Solve(model, options));
        var faulty = Solver.Solve(model, options with { Fault = fault });
        Assert.Contains(faulty.AuditFindings, text => text.Contains(finding, StringComparison.Ordinal));
    }
}
