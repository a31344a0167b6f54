using Cqcqp.Power;
using Cqcqp.Power.Script;

namespace Cqcqp.Tests.Power;

public class SolutionTests
{
    private const string Congested = "mpc.branch(1, [ANGMIN ANGMAX]) = [-10 10];";

    [Fact]
    public void FlowsPricesAndBindingLimitsAreInTheFilesUnits()
    {
        var solution = TwoBus.Solution(Congested + "mpc.branch(1, RATE_A) = 70;");
        double angle = double.DegreesToRadians(10);
        var branch = Assert.Single(solution.Branches);
        Assert.Equal(200 * Math.Sin(angle), branch.Pf, 1e-3);
        Assert.Equal(-branch.Pf, branch.Pt, 1e-6);
        Assert.Equal(200 * (1 - Math.Cos(angle)), branch.Qt, 1e-3);
        Assert.Equal(400 * Math.Sin(angle / 2) / 70, branch.Loading!.Value, 1e-5);
        Assert.Equal(10, branch.Angle, 1e-4);
        Assert.Equal([10, 30], solution.Buses.Select(bus => Math.Round(bus.Price!.Value, 3)));
        Assert.Equal(new("branch 1", "angmax", 10), Assert.Single(solution.BindingLimits));
        Assert.Equal(0, solution.Losses, 1e-4);
    }

    [Fact]
    public void TheReactivePriceIsTheMarginalCostOfAnMvar()
    {
        var solution = TwoBus.Solution("mpc.bus(1, BUS_TYPE) = 4; mpc.gencost(3:4, :) = [2 0 0 2 1 0; 2 0 0 2 4 0];");
        Assert.Equal(4, Assert.Single(solution.Buses).ReactivePrice!.Value, 1e-4);
    }

    /// <summary>Each multiplier, as the solved case has it, must be the slope of the cost when its limit is eased.</summary>
    [Theory]
    [InlineData("mpc.gen(1, PMAX) = 60 + e;", "gen", 0, 22)]
    [InlineData("mpc.gen(2, PMIN) = 30 - e;", "gen", 1, 23)]
    [InlineData("mpc.gen(1, QMAX) = 10 + e;", "gen", 0, 24)]
    [InlineData("mpc.gen(2, PC1:QC2MAX) = [0 200 -99 10+e -99 10+e];", "gen", 1, 24)]
    [InlineData("mpc.bus(2, VMAX) = 1.02 + e; mpc.branch(1, ANGMAX) = 10;", "bus", 1, 16)]
    [InlineData("mpc.bus(2, [VMIN VMAX]) = [1.02 - e, 2]; mpc.gen(2, QMAX) = 12;", "bus", 1, 17)]
    [InlineData("mpc.bus(1, [VMIN VMAX]) = 1.02; mpc.branch(1, RATE_A) = 50 + e;", "branch", 0, 18)]
    [InlineData("mpc.bus(2, [VMIN VMAX]) = 1.02; mpc.branch(1, RATE_A) = 50 + e;", "branch", 0, 19)]
    [InlineData("mpc.branch(1, [F_BUS T_BUS ANGMIN ANGMAX]) = [2, 1, -10 - e, 10];", "branch", 0, 20)]
    [InlineData("mpc.branch(1, [ANGMIN ANGMAX]) = [-10, 10 + e];", "branch", 0, 21)]
    [InlineData(Congested + "mpc.dcline = [1 2 1 0 0 0 0 1 1 0 20+e 0 0 0 0 0 0.1];", "dcline", 0, 19)]
    public void AMultiplierIsTheGainFromEasingItsLimit(string statements, string table, int row, int column)
    {
        var options = new PowerFlowOptions { DcLines = true };
        double slope = (TwoBus.Cost("e = -1e-3;" + statements, options) - TwoBus.Cost("e = 1e-3;" + statements, options)) / 2e-3;
        var solved = PowerCase.Parse(Write(TwoBus.Solution("e = 0;" + statements, options), "solved.m"));
        Assert.True(slope > 1);
        Assert.Equal(slope, Of(solved.Data.Fields, table)[row, column - 1], 2e-3 * slope);
    }

    [Theory]
    [InlineData("", 0.97)]
    [InlineData("mpc.bus(2, BUS_TYPE) = 1;", 1)]
    public void GeneratorsCanHoldTheirSetPoints(string statement, double second)
    {
        var flow = TwoBus.Build("mpc.gen(:, VG) = [1.03; 0.97];" + statement, new() { HoldVoltages = true });
        Assert.Equal([1.03, second], TwoBus.Solution(flow).Buses.Select(bus => Math.Round(bus.Vm, 6)));
        Assert.Contains("outside Vmin and Vmax", Assert.Single(flow.Notes));
    }

    [Fact]
    public void ResultsKeepTheFilesIdsAndRows()
    {
        var solution = TwoBus.Solution("""
            mpc.bus(:, BUS_I) = [9000000000; 7];
            mpc.gen = [mpc.gen(1, :); mpc.gen]; mpc.gen(:, [GEN_BUS GEN_STATUS]) = [7 0; 9000000000 1; 7 1];
            mpc.gencost = mpc.gencost([1 1 2], :);
            mpc.branch = [7 9000000000 0 1 0 0 0 0 0 0 0; 9000000000 7 0 0.5 0 0 0 0 0 0 1];
            """);
        Assert.Equal([9000000000, 7], solution.Buses.Select(bus => bus.Id));
        Assert.Equal([(2, 9000000000), (3, 7)], solution.Generators.Select(generator => (generator.Row, generator.Bus)));
        Assert.Equal(2, Assert.Single(solution.Branches).Row);
        Assert.Contains(solution.BindingLimits, limit => limit is { Element: "generator 3", Limit: "Pmin" });
    }

    [Fact]
    public void ASolvedCaseHoldsTheSolutionAndLosesNothing()
    {
        var flow = TwoBus.Build(Congested + """

            % Licensed to all.
            mpc.bus(:, QD) = 1 / 3;
            mpc.gen(3, :) = [1 12 13 5 -5 1 100 0 Inf 0]; mpc.gencost(3, 1) = 2;
            mpc.bus_name = {
              'it''s''; mpc.baseMVA = 1; %'; % first
              "50% ]}"
            };
            %{
            mpc.baseMVA = 2;
            %}
            mpc.reserves.zones = [1 1 NaN]; %{
            mpc.A = sparse([1 1], [3 4], [1 -1], 1, 8);
            mpc.empty = []; mpc.labels = ['ab'; 'cd'];
            """);
        var solution = TwoBus.Solution(flow);
        string text = Write(solution, "out/2 solved'.m");
        var before = flow.Case.Data.Fields;
        var solved = PowerCase.Parse(text);
        var after = solved.Data.Fields;

        Assert.Equal(("case_2_solved_", 100), (solved.Name, solved.BaseMva));
        Assert.Equal(before.Keys.Order(), after.Keys.Order());
        Assert.All(["gencost", "reserves.zones", "empty"], name => Assert.Equal(Of(before, name).Values, Of(after, name).Values));
        Assert.Equal([1, 0, 0, .. Of(before, "gen").Values[23..]], Of(after, "gen").Values[50..60]);
        Assert.Equal(1.0 / 3, Of(after, "bus")[0, 3]);
        Assert.Equal(solution.Buses[1].Va, Of(after, "bus")[1, 8]);
        Assert.Equal(solution.Buses[1].Price, Of(after, "bus")[1, 13]);
        Assert.Equal(solution.Generators[0].Pg, Of(after, "gen")[0, 1]);
        Assert.Equal(solution.Branches[0].Qt, Of(after, "branch")[0, 16]);
        Assert.All(
            ["% Licensed to all.", "; % first", "% mpc.baseMVA = 2;", "sparse([1 1], [3 4], [1 -1], 1, 8)", "[\n\t'ab';"],
            part => Assert.Contains(part, text));
        var again = TwoBus.Solution(OptimalPowerFlow.Build(solved));
        Assert.Equal(["it's'; mpc.baseMVA = 1; %", "50% ]}"], again.Buses.Select(bus => bus.Name));
        Assert.Equal(solution.Generators[0].Pg, again.Generators[0].Pg, 1e-4);
    }

    [Fact]
    public void ASolvedCaseKeepsItsLibrarysConventions()
    {
        var flow = OptimalPowerFlow.Build(PowerCase.Parse(TwoBus.Text.Replace("two_bus", "nesta_two_bus")));
        Assert.True(PowerCase.Parse(Write(TwoBus.Solution(flow), "solved.m")).Data.IsLibraryCase);
    }

    [Fact]
    public void AVersionOneCaseIsWrittenAsVersionTwo()
    {
        var flow = TwoBus.Build("mpc.version = '1'; mpc.branch(1, 12:15) = [1 2 -1 -2];");
        var solved = OptimalPowerFlow.Build(PowerCase.Parse(Write(TwoBus.Solution(flow), "solved.m")));
        Assert.Empty(solved.Notes);
        Assert.Equal(1000, TwoBus.Cost(solved), 1e-2);
    }

    private static Matrix Of(Dictionary<string, Binding> fields, string name) => (Matrix)fields[name].Value;

    private static string Write(PowerSolution solution, string fileName)
    {
        using var writer = new StringWriter();
        solution.WriteCase(writer, fileName);
        return writer.ToString();
    }
}
