using Cqcqp.Core;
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
    public void ObbtOnARealModelIsCaught()
    {
        // Haverly's pooling problem, in units of a hundred.
        var builder = new ModelBuilder();
        var f = builder.AddRealVector("f", 6, (0, 3));
        var quality = builder.AddReal("quality", (1, 3));
        builder.AddConstraint("pool", f[0] + f[1] - f[2] - f[3], (0, 0));
        builder.AddConstraint("blend", (3 * f[0]) + f[1] - (quality * (f[2] + f[3])), (0, 0));
        builder.AddConstraint("first", ((quality - 2.5) * f[2]) - (0.5 * f[4]), Interval.AtMost(0));
        builder.AddConstraint("second", ((quality - 1.5) * f[3]) + (0.5 * f[5]), Interval.AtMost(0));
        builder.AddConstraint("first demand", f[2] + f[4], Interval.AtMost(1));
        builder.AddConstraint("second demand", f[3] + f[5], Interval.AtMost(2));
        builder.Minimize((6 * f[0]) + (13 * f[1]) - (9 * f[2]) - (15 * f[3]) + f[4] - (5 * f[5]));
        AssertCaught(builder.Build(), new(FaultSite.Obbt, 1e-3), "");
    }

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
