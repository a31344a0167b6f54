using Cqcqp.Power;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Power;

/// <summary>
/// A closed gap shows nothing about tightening, since its bound is the cutoff either way. Under an audit the cutoff lies just
/// above the optimum of a real network, so the ranges shrink around a point that they must keep.
/// </summary>
public class PublishedAuditTests
{
    [DataTheory]
    [InlineData("pglib", "pglib_opf_case5_pjm__sad.m")]
    [InlineData("pglib", "pglib_opf_case30_as__api.m")]
    [InlineData("pglib", "pglib_opf_case24_ieee_rts__api.m")]
    [InlineData("pglib", "pglib_opf_case73_ieee_rts__sad.m")]
    [InlineData("pglib", "pglib_opf_case300_ieee__sad.m")]
    [InlineData("local-optima", "case9mod.m")]
    public void TheSearchKeepsTheOptimum(string folder, string file)
    {
        var model = OptimalPowerFlow.Build(PowerCase.Read(TestPaths.Data(folder, file))).Model;
        var options = new SolveOptions { Threads = 1, FeasibilityTolerance = 1e-8 };
        var best = Solver.Solve(model, options);
        var audited = Solver.Solve(model, options with { AuditPoint = best.Point });
        Assert.Empty(audited.AuditFindings);
        Assert.True(audited.AuditChecks > model.Constraints.Length);
        Assert.Equal(SolveStatus.Optimal, audited.Status);
        Assert.InRange(audited.UnclippedBound.Value, 0, best.Objective.Value * (1 + 1e-7));
    }
}
