using Cqcqp.Power;

namespace Cqcqp.Tests.Power;

/// <summary>
/// Two buses held at 1 per unit and joined by a lossless line with x = 0.5, which carries 200·sin(θ) MW. Bus 2 needs
/// 100 MW. Power costs 10 at bus 1 and 30 at bus 2, so importing P MW costs 3000 - 20·P in all.
/// </summary>
internal static class TwoBus
{
    public const string Text = """
        function mpc = two_bus
        mpc.version = '2';
        mpc.baseMVA = 100;
        mpc.bus = [
          1 3 0 0 0 0 1 1 0 230 1 1 1;
          2 2 100 0 0 0 1 1 0 230 1 1 1;
        ];
        mpc.gen = [
          1 0 0 150 -150 1 100 1 200 0;
          2 0 0 150 -150 1 100 1 200 0;
        ];
        mpc.branch = [
          1 2 0 0.5 0 0 0 0 0 0 1 -360 360;
        ];
        mpc.gencost = [
          2 0 0 2 10 0;
          2 0 0 2 30 0;
        ];
        define_constants;

        """;

    /// <summary>The line on which added statements start.</summary>
    public const int NextLine = 20;

    public static PowerCase Read(string statements = "") => PowerCase.Parse(Text + statements);

    public static OptimalPowerFlow Build(string statements, PowerFlowOptions? options = null) =>
        OptimalPowerFlow.Build(Read(statements), options);

    public static double Cost(string statements, PowerFlowOptions? options = null) => Cost(Build(statements, options));

    public static double Cost(OptimalPowerFlow flow) => Solve(flow).Objective!.Value;

    public static PowerSolution Solution(string statements, PowerFlowOptions? options = null) =>
        Solution(Build(statements, options));

    public static PowerSolution Solution(OptimalPowerFlow flow) => flow.Interpret(Solve(flow))!;

    /// <summary>The cost when the line works at the given angle.</summary>
    public static double CostAt(double degrees) => 3000 - (20 * 200 * Math.Sin(double.DegreesToRadians(degrees)));

    private static SolveResult Solve(OptimalPowerFlow flow)
    {
        var result = Solver.SolveLocally(flow.Model);
        Assert.Equal(SolveStatus.LocallyOptimal, result.Status);
        return result;
    }
}
