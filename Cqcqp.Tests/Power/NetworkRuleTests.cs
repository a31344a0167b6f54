using System.Numerics;
using Cqcqp.Power;

namespace Cqcqp.Tests.Power;

public class NetworkRuleTests
{
    private const double Tolerance = 1e-2;

    [Theory]
    [InlineData(0.02, 0.3, 0.1, 0, 0)]
    [InlineData(0.02, 0.3, 0.1, 1.05, 7)]
    [InlineData(-0.01, 0.3, 0, 0.9, -4)]
    [InlineData(0.02, -0.3, 0.2, 0, 3)]
    public void ABranchIsAnIdealTransformerBeforeAPiSection(double r, double x, double b, double tap, double shift)
    {
        var flow = TwoBus.Build(FormattableString.Invariant(
            $"mpc.branch(1, [BR_R BR_X BR_B TAP SHIFT]) = [{r} {x} {b} {tap} {shift}]; mpc.bus(:, VMAX) = 1.1;"));
        Complex from = 1.04;
        var to = Complex.FromPolarCoordinates(1.01, -0.2);
        var inner = from / Complex.FromPolarCoordinates(tap == 0 ? 1 : tap, double.DegreesToRadians(shift));
        var through = (inner - to) / new Complex(r, x);
        var sent = inner * Complex.Conjugate(through + (new Complex(0, b / 2) * inner));
        var returned = to * Complex.Conjugate(-through + (new Complex(0, b / 2) * to));
        Complex[] point = [from, to, sent.Real, returned.Real + 1, sent.Imaginary, returned.Imaginary];

        var balances = flow.Model.Constraints[..2];
        Assert.Equal([0, 0], balances.Select(balance => Math.Round(balance.Violation(point), 12)));
    }

    [Fact]
    public void AShuntDrawsWithTheSquareOfTheVoltage()
    {
        var solution = TwoBus.Solution(
            "mpc.bus(:, [VMAX VMIN]) = 1.1; mpc.bus(2, [PD GS BS]) = [0 10 20]; mpc.gen(1, PMAX) = 0;");
        Assert.Equal(12.1, solution.Generators[1].Pg, 1e-4);
        Assert.Equal(-24.2, solution.Generators[1].Qg, 1e-4);
    }

    [Theory]
    [InlineData(FlowLimit.ApparentPower, 1.21)]
    [InlineData(FlowLimit.Current, 1.1)]
    public void ARatingBoundsApparentPowerOrCurrent(FlowLimit kind, double voltageFactor)
    {
        // At equal voltages V the current is 2·V·sin(θ/2)/x, and the apparent power V times that.
        double angle = 2 * Math.Asin(0.5 * 0.5 / (2 * voltageFactor));
        double cost = TwoBus.Cost("mpc.bus(:, [VMAX VMIN]) = 1.1; mpc.branch(1, RATE_A) = 50;", new() { FlowLimit = kind });
        Assert.Equal(3000 - (20 * 242 * Math.Sin(angle)), cost, Tolerance);
    }

    [Theory]
    [InlineData("")]
    [InlineData("mpc.branch(1, 1:2) = [2 1];")]
    public void ARatingOfRealPowerHoldsInBothDirections(string turn) =>
        Assert.Equal(
            2000, TwoBus.Cost("mpc.branch(1, RATE_A) = 50;" + turn, new() { FlowLimit = FlowLimit.RealPower }), Tolerance);

    [Theory]
    [InlineData("[1 2]")]
    [InlineData("[2 1]")]
    public void ARatingHoldsAtTheSendingEndOfALossyLine(string ends)
    {
        string change = $"mpc.branch(1, [1 2 BR_R RATE_A]) = [{ends} 0.1 50];";
        Assert.Equal(50, TwoBus.Solution(change, new() { FlowLimit = FlowLimit.RealPower }).Generators[0].Pg, 1e-3);
    }

    [Theory]
    [InlineData("mpc.branch(1, RATE_A) = 1e10;")]
    [InlineData("mpc.branch(1, RATE_A) = Inf;")]
    [InlineData("mpc.branch(1, [RATE_B RATE_C]) = 1;")]
    [InlineData("mpc.branch(1, [ANGMIN ANGMAX]) = 0;")]
    [InlineData("mpc.branch(1, [ANGMIN ANGMAX]) = [-180 180];")]
    [InlineData("mpc.branch(1, [ANGMIN ANGMAX]) = [-Inf Inf];")]
    [InlineData("mpc.branch = mpc.branch(:, 1:11);")]
    [InlineData("mpc.gen(:, [QMAX PMAX]) = Inf; mpc.gen(:, QMIN) = -Inf;")]
    [InlineData("mpc.bus(:, 30) = NaN; mpc.areas = [1 1]; mpc.genfuel = {'wind'; 'gas'};")]
    public void TheseLeaveOnlyTheBalances(string statements)
    {
        var flow = TwoBus.Build(statements);
        Assert.Equal(2, flow.Model.Constraints.Length);
        Assert.Empty(flow.Notes);
        Assert.Equal(1000, TwoBus.Cost(flow), Tolerance);
    }

    [Theory]
    [InlineData("[-5 10]", "", 10)]
    [InlineData("[-5 10]", "mpc.branch(1, 1:2) = [2 1];", 5)]
    [InlineData("[-5 10]", "mpc.branch(1, SHIFT) = 4;", 6)]
    [InlineData("[-20 0]", "mpc.branch(1, SHIFT) = -3;", 3)]
    [InlineData("[355 370]", "", 10)]
    [InlineData("[-100 100]", "", 30)]
    [InlineData("[-360 10]", "", 10)]
    [InlineData("[-7 Inf]", "mpc.branch(1, 1:2) = [2 1];", 7)]
    public void AnAngleLimitBoundsFromMinusToWithoutTheShift(string limits, string more, double working) =>
        Assert.Equal(TwoBus.CostAt(working), TwoBus.Cost($"mpc.branch(1, [ANGMIN ANGMAX]) = {limits};{more}"), Tolerance);

    [Fact]
    public void ParallelBranchesMayPointOppositeWays() => Assert.Equal(
        TwoBus.CostAt(8), TwoBus.Cost("mpc.branch = [1 2 0 1 0 0 0 0 0 0 1 -1 12; 2 1 0 1 0 0 0 0 0 0 1 -8 1];"), Tolerance);

    [Fact]
    public void TheDefaultAngleLimitIsAnnouncedAndReplacesNoLimitOfTheFile()
    {
        var options = new PowerFlowOptions { DefaultAngleLimit = 10 };
        var flow = TwoBus.Build("", options);
        Assert.Equal(TwoBus.CostAt(10), TwoBus.Cost(flow), Tolerance);
        Assert.Contains("10 degrees", Assert.Single(flow.Notes));
        Assert.Equal(TwoBus.CostAt(20), TwoBus.Cost("mpc.branch(1, [ANGMIN ANGMAX]) = [-20 20];", options), Tolerance);
        Assert.Throws<ArgumentOutOfRangeException>(() => new PowerFlowOptions { DefaultAngleLimit = double.NaN });
    }

    [Theory]
    [InlineData("mpc.branch(1, BR_STATUS) = 0;", 3000)]
    [InlineData("mpc.gen(1, [GEN_STATUS PMIN]) = [-1 500]; mpc.gencost(1, 6) = 77;", 3000)]
    [InlineData("mpc.bus(1, [BUS_TYPE PD]) = [4 55];", 3000)]
    [InlineData("mpc.branch(2, :) = [2 2 0 1 0 0 0 0 0 0 1 -30 30];", 1000)]
    public void WhatIsOutOfServiceDoesNotCount(string statements, double cost) =>
        Assert.Equal(cost, TwoBus.Cost(statements), Tolerance);

    [Fact]
    public void OnlyTheAngleOfTheReferenceIsFixed()
    {
        var solution = TwoBus.Solution("mpc.bus(1, [VM VA VMIN]) = [0.5 -170 0.9]; mpc.branch(1, [ANGMIN ANGMAX]) = [-20 20];");
        Assert.Equal(1, solution.Buses[0].Vm, 1e-5);
        Assert.Equal(-170, solution.Buses[0].Va, 1e-4);
        Assert.Equal(-190, solution.Buses[1].Va, 1e-4);
    }

    [Fact]
    public void ASecondReferenceInAnIslandFixesItsAngleToo()
    {
        var flow = TwoBus.Build("mpc.bus(2, [BUS_TYPE VA]) = [3 -12]; mpc.bus(:, VMIN) = 0.9;");
        Assert.Equal(TwoBus.CostAt(12), TwoBus.Cost(flow), Tolerance);
        Assert.Contains("also fixed at bus 2", Assert.Single(flow.Notes));
    }

    [Fact]
    public void EachIslandGetsAReferenceAndOneWithoutSupplyIsNamed()
    {
        var flow = TwoBus.Build("mpc.branch(1, BR_STATUS) = 0; mpc.gen(2, GEN_STATUS) = 0;");
        Assert.Contains(flow.Notes, note => note.Contains("Chose bus 2"));
        Assert.Contains(flow.Notes, note => note.Contains("load but no generator in the island (bus 2)"));
        Assert.Equal(SolveStatus.Infeasible, Solver.Solve(flow.Model).Status);
    }

    [Theory]
    [InlineData("mpc.bus(1, QD) = 30;", "[0 100 -150 60 -150 0]")]
    [InlineData("mpc.bus(1, QD) = -30;", "[100 0 0 150 -60 150]")]
    public void ACapabilityCurveTradesRealForReactivePower(string demand, string curve)
    {
        // The line is off, and generator 1 alone gives or takes 30 MVAr, which its curve allows up to 50 MW.
        string oneBus = "mpc.branch(1, BR_STATUS) = 0; mpc.bus(:, PD) = [100; 0]; mpc.gen(2, [GEN_BUS QMAX QMIN]) = [1 0 0];";
        var flow = TwoBus.Build($"{oneBus} mpc.bus(2, BUS_TYPE) = 4; {demand} mpc.gen(1, PC1:QC2MAX) = {curve};");
        Assert.Equal(2000, TwoBus.Cost(flow), Tolerance);
        Assert.Contains(TwoBus.Solution(flow).BindingLimits, limit => limit.Limit.Contains("capability"));
    }

    [Theory]
    [InlineData("two_bus", null, true)]
    [InlineData("two_bus", false, false)]
    [InlineData("pglib_opf_two_bus", null, false)]
    [InlineData("two_bus % IEEE PES Power Grid Library", null, false)]
    [InlineData("nesta_two_bus", true, true)]
    public void ADispatchableLoadKeepsItsPowerFactorUnlessTheCaseMeansOtherwise(string name, bool? choice, bool applies)
    {
        // On one bus, a load worth 30 takes 1 MVAr for 2 MW, and generator 1 has only 20 MVAr to give.
        string text = TwoBus.Text.Replace("two_bus", name)
            + "mpc.bus(2, BUS_TYPE) = 4; mpc.gen(1, QMAX) = 20; mpc.gen(2, [GEN_BUS QMAX QMIN PMAX PMIN]) = [1 0 -50 0 -100];";
        var flow = OptimalPowerFlow.Build(PowerCase.Parse(text), new() { DispatchableLoads = choice });
        Assert.Equal(applies ? -20 * 40 : -20 * 100, TwoBus.Cost(flow), Tolerance);
        Assert.Contains(flow.Notes, note => note.Contains(applies ? "loads are on" : "loads are off"));
    }

    [Theory]
    [InlineData("1 2 1 0 0 0 0 1 1 0 50 -9 9 -9 9 2 0.1", "", 500 + (30 * 57))]
    [InlineData("1 2 1 0 0 0 0 1 1 20 50 -9 9 -9 9 2 0.1", "mpc.dclinecost = [2 0 0 2 40 0];", (50 * 20) + (30 * 84))]
    [InlineData("2 1 1 0 0 0 0 1 1 -47 0 -9 9 -9 9 2 0.1", "", 470 + (30 * 50))]
    [InlineData("1 2 0 0 0 0 0 1 1 0 50 -9 9 -9 9 2 0.1", "", 3000)]
    public void ADcLineLosesPowerAndIsIgnoredByDefault(string row, string costs, double cost)
    {
        string statements = $"mpc.branch(1, BR_STATUS) = 0; mpc.dcline = [{row}]; {costs}";
        Assert.Equal(cost, TwoBus.Cost(statements, new() { DcLines = true }), Tolerance);
        Assert.Equal(3000, TwoBus.Cost(statements), Tolerance);
        Assert.Contains(TwoBus.Build(statements).Notes, note => note.Contains("--dc-lines on"));
    }

    [Fact]
    public void EachEndOfADcLineHasItsOwnReactiveLimits()
    {
        var solution = TwoBus.Solution(
            "mpc.branch(1, BR_STATUS) = 0; mpc.dcline = [1 2 1 0 0 0 0 1 1 0 50 3 3 -7 -7 2 0.1];", new() { DcLines = true });
        Assert.Equal([-3, 7], solution.Generators.Select(generator => Math.Round(generator.Qg, 4)));
        Assert.Equal(43, Assert.Single(solution.DcLines).Pt, 1e-3);
    }

    [Theory]
    [InlineData("mpc.storage = [1 2 3];", "storage")]
    [InlineData("mpc.switch = [1 2 0];", "switch")]
    [InlineData("mpc.A = sparse([1 1], [3 4], [1 -1], 1, 8); mpc.u = 5;", "A")]
    [InlineData("mpc.reserves.req = 50;", "reserves.req")]
    public void TablesThatAreNotModelledGetANote(string statements, string name) =>
        Assert.Contains($"without the table {name}.", Assert.Single(TwoBus.Build(statements).Notes));
}
