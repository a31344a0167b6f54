using Cqcqp.Power;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Power;

public class LargeNetworkTests
{
    /// <summary>One balance has a huge multiplier, and a residual that its scale makes tiny.</summary>
    [DataFact]
    public void ANetworkAtTheEdgeOfFeasibilityGetsAPoint()
    {
        var result = Solver.SolveLocally(Read("pglib-scale", "pglib_opf_case9241_pegase__api.m.gz"));
        Assert.Equal(7.0679e6, result.Objective.Value, 50.0);
    }

    [DataFact]
    public void ThinCliquesCloseANetworkWhoseRelaxationIsExact()
    {
        var model = Read("pglib-scale", "pglib_opf_case2736sp_k.m.gz");
        var result = Solver.Solve(model, new() { Threads = 2, MemoryLimit = 300 << 20 });
        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.InRange(result.UnclippedBound.Value, 1.3078e6, 1.30805e6);
    }

    private static Model Read(string folder, string file) =>
        OptimalPowerFlow.Build(PowerCase.Read(TestPaths.Data(folder, file))).Model;
}
