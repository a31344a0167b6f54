using Cqcqp;
using Cqcqp.Power;

namespace Examples;

/// <summary>Solves a MATPOWER case. Run it from the root of the checkout.</summary>
internal static class PowerFlow
{
    public static void Run()
    {
        var flow = OptimalPowerFlow.Build(PowerCase.Read("examples/trapped.m"));
        foreach (string note in flow.Notes)
        {
            Console.Error.WriteLine(note);
        }

        var result = Solver.Solve(flow.Model);
        if (flow.Interpret(result) is { } solution)
        {
            Console.WriteLine($"{result.Status}: cost {result.Objective:F2}, losses {solution.Losses:F1} MW");
        }
    }
}
