using Cqcqp.Formats;
using Cqcqp.Power;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Power;

public class CostRuleTests
{
    private const double Tolerance = 1e-2;

    // Generator 2 costs 30 a MW, so generator 1 runs up to the point where its own slope passes 30.
    [Theory]
    [InlineData("2 0 0 3 0.25 10 7", 400 + 400 + 7 + 1800)]
    [InlineData("2 0 0 2 10 5 999 NaN", 1005)]
    [InlineData("2 0 0 1 42", 42)]
    [InlineData("2 0 0 0", 0)]
    [InlineData("2 0 0 4 0.004 0 0 0", 500 + 1500)]
    [InlineData("2 0 0 5 6e-5 0 0 0 0", 375 + 1500)]
    [InlineData("1 0 0 3 0 0 40 400 200 8400", 400 + 1800)]
    [InlineData("1 0 0 2 10 200 20 300", 1100)]
    [InlineData("1 0 0 3 0 0 10 50 20 150", 950)]
    [InlineData("1 0 0 4 0 0 0 0 40 400 200 8400", 400 + 1800)]
    [InlineData("1 0 0 3 0 0 10 100.001 200 2000", 1000.01)]
    public void AConvexCostIsTakenAsWritten(string row, double cost)
    {
        var flow = TwoBus.Build(FirstCost(row));
        Assert.Equal(cost, TwoBus.Cost(flow), 1e-3);
        Assert.Empty(flow.Notes);
    }

    [Theory]
    [InlineData("2 0 0 3 -0.2 45 0", 2500)]
    [InlineData("1 0 0 3 0 0 20 1000 200 2800", 1800)]
    [InlineData("1 0 0 4 0 0 20 1000 70 1250 200 7750", 1250 + 900)]
    [InlineData("2 0 0 4 0.004 -0.48 38.4 0", 1372 - 2352 + 2688 + 900)]
    public void ANonconvexCostIsSolvedExactly(string row, double cost)
    {
        var result = Audited.Solve(TwoBus.Build(FirstCost(row) + "mpc.branch(1, [ANGMIN ANGMAX]) = [-60 60];").Model);
        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.Equal(cost, result.Objective!.Value, 0.5);
        Assert.InRange(result.UnclippedBound!.Value, cost - 0.5, cost + Tolerance);
    }

    [Fact]
    public void ANonconvexCurveIsAnnounced() =>
        Assert.Contains("pg1 is not convex", Assert.Single(TwoBus.Build(FirstCost("1 0 0 3 0 0 20 1000 200 2800")).Notes));

    [Fact]
    public void APiecewiseCostWorksWithoutAnUpperLimit() => Assert.Equal(
        2200, TwoBus.Cost(FirstCost("1 0 0 3 0 0 40 400 200 8400") + "mpc.gen(1, [PMIN PMAX]) = [-Inf Inf];"), Tolerance);

    [Fact]
    public void ReactiveCostsAreSplitOffBeforeUnitsAreDropped()
    {
        // Generator 2 is alone on its bus, and gives 100 MW and 20 MVAr.
        const string statements = """
            mpc.bus(1, BUS_TYPE) = 4; mpc.bus(2, QD) = 20;
            mpc.gencost = [2 0 0 3 0 10 0; 2 0 0 3 0 30 0; 2 0 0 3 9 9 9; 2 0 0 3 0.5 2 1];
            """;
        Assert.Equal(3000 + 200 + 40 + 1, TwoBus.Cost(statements), Tolerance);
    }

    [Fact]
    public void ACaseWithoutCostsOffersTheLosses()
    {
        // With r alone between voltages of 1.05 and 1, the least current is 0.05/0.1, and it loses 2.5 MW.
        const string statements = "mpc.gencost = []; mpc.branch(1, [BR_R BR_X]) = [0.1 0]; mpc.bus(1, [VMAX VMIN]) = 1.05;";
        Assert.Contains("--objective losses", Assert.Throws<InputFileException>(() => TwoBus.Build(statements)).Message);
        Assert.Equal(2.5, TwoBus.Cost(statements, new() { Objective = PowerObjective.Losses }), 1e-4);
    }

    private static string FirstCost(string row) => $"row = [{row}]; mpc.gencost(1, 1:length(row)) = row;";
}
