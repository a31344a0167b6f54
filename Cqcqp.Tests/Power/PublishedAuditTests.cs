using Cqcqp.Core.Lifting;
using Cqcqp.Core.Search;
using Cqcqp.Power;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Power;

/// <summary>
/// A closed gap shows nothing about tightening, since its bound is the cutoff either way. Here the cutoff lies just above the
/// optimum of a real network, so the ranges shrink around a point that they must keep.
/// </summary>
public class PublishedAuditTests
{
    [DataTheory]
    [InlineData("pglib", "pglib_opf_case24_ieee_rts__api.m")]
    [InlineData("pglib", "pglib_opf_case73_ieee_rts__sad.m")]
    [InlineData("pglib", "pglib_opf_case300_ieee__sad.m")]
    [InlineData("local-optima", "case9mod.m")]
    public void TighteningKeepsTheOptimum(string folder, string file)
    {
        var model = OptimalPowerFlow.Build(PowerCase.Read(TestPaths.Data(folder, file))).Model;
        var options = new SolveOptions { Threads = 1, FeasibilityTolerance = 1e-8 };
        var best = Solver.Solve(model, options);
        var audit = new Audit([.. best.Point!], best.Objective!.Value);
        double cutoff = audit.Cost * (1 + 1e-5);
        var formulation = Formulations.Create(model, options, cutoff);
        var solver = formulation.CreateNodeSolver();
        var request = new NodeRequest(formulation.InitialRanges.Clone(), cutoff) { Audit = audit };

        for (int visit = 0; visit < 6; visit++)
        {
            var solution = solver.Solve(request, CancellationToken.None);
            Assert.Empty(audit.Findings);
            Assert.InRange(solution.Bound, 0, audit.Cost * (1 + 1e-7));
            Assert.True(formulation.Contains(request.Ranges, audit.Point));
            request = request with
            {
                KnownBound = solution.Bound,
                Cuts = solution.Cuts,
                WarmStart = solution.WarmStart,
                Visit = visit + 1,
            };
        }

        Assert.Contains(
            request.Ranges.ChangesFrom(formulation.InitialRanges),
            change => change.Range.Width < 0.1 * formulation.InitialRanges[change.Index].Width);
    }
}
