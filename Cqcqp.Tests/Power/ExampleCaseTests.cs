using Cqcqp.Power;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Power;

public class ExampleCaseTests
{
    [Fact]
    public void TheTrappedCaseTrapsTheLocalSolverAndHasAGapThatTheSearchCloses()
    {
        var model = Read("trapped.m");
        var result = Audited.Solve(model);
        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.Equal(2440.10, result.Objective!.Value, 0.25);
        Assert.Equal(3880.09, Solver.SolveLocally(model).Objective!.Value, 0.01);
        Assert.Equal(1923.69, Solver.Relax(model, new() { Relaxation = RelaxationKind.Sdp }).Bound!.Value, 0.05);
    }

    [Fact]
    public void TheOverloadedCaseIsProvenInfeasible() =>
        Assert.Equal(SolveStatus.Infeasible, Solver.Solve(Read("overloaded.m")).Status);

    private static Model Read(string name) => OptimalPowerFlow.Build(PowerCase.Read(TestPaths.Example(name))).Model;
}
