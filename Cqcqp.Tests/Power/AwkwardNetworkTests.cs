using Cqcqp.Power;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Power;

/// <summary>What converters write into a case must change neither the answer nor the ease of finding it.</summary>
public class AwkwardNetworkTests
{
    private const string Ring = """
        function mpc = ring
        mpc.version = '2';
        mpc.baseMVA = 100;
        mpc.bus = [
          1 3  0  0 0 0 1 1 0 220 1 1.05 0.95;
          2 1 70 20 0 0 1 1 0 220 1 1.05 0.95;
          3 1  0  0 0 0 1 1 0 220 1 1.05 0.95;
          4 1 55 10 0 0 1 1 0 220 1 1.05 0.95;
          5 2 15  5 0 0 1 1 0 220 1 1.05 0.95;
        ];
        mpc.gen = [1 0 0 80 -80 1 100 1 190 0; 5 0 0 60 -60 1 100 1 90 0];
        mpc.branch = [
          1 2 0.012 0.08 0.02 0 0 0 0 0 1 -360 360;
          2 3 0.020 0.11 0.02 0 0 0 0 0 1 -360 360;
          3 4 0.000 1e-4 0.00 0 0 0 0 0 1 -360 360;
          4 5 0.016 0.07 0.01 0 0 0 0 0 1 -360 360;
          5 1 0.030 0.13 0.03 0 0 0 0 0 1 -360 360;
        ];
        mpc.gencost = [2 0 0 3 0.03 21 0; 2 0 0 3 0.05 24 0];

        """;

    [Theory]
    [InlineData("mpc.gen(:, 9) = 1e9; mpc.gen(1, 10) = -1e9;")]
    [InlineData("mpc.gen(:, 4) = 1e9; mpc.gen(:, 5) = -1e9; mpc.branch(:, 6) = 1e9;")]
    [InlineData("mpc.gen = [mpc.gen; 1 0 0 1e9 -1e9 1 100 1 0 0; 1 0 0 1e9 -1e9 1 100 1 0 0]; mpc.gencost = [mpc.gencost; mpc.gencost];")]
    [InlineData("mpc.bus(2:4, 13) = 0; mpc.bus(2:4, 12) = 2;")]
    [InlineData("mpc.bus(:, 13) = 0;")]
    [InlineData("mpc.branch(3, 4) = 1e-7;")]
    [InlineData("mpc.branch(3, 4) = 2e-9;")]
    [InlineData("mpc.bus = [mpc.bus; 6 1 0 0 0 0 1 1 0 220 1 1.05 0.95; 7 1 0 0 0 0 1 1 0 220 1 1.05 0.95];"
        + "mpc.branch = [mpc.branch; 6 7 0.031 0.17 0 0 0 0 0 0 1 -360 360];")]
    public void TheOptimumStaysAndIsFoundAtOnce(string change)
    {
        static Model Build(string text) => OptimalPowerFlow.Build(PowerCase.Parse(text, "ring.m")).Model;
        var options = new SolveOptions { Threads = 1, NodeLimit = 1 };
        double expected = Solver.Solve(Build(Ring), options).Objective.Value;
        var model = Build(Ring + change);
        var result = Audited.Solve(model, options);
        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.Equal(expected, result.Objective.Value, 2e-5 * expected);
        Assert.Equal(expected, Solver.SolveLocally(model).Objective.Value, 2e-5 * expected);
    }
}
