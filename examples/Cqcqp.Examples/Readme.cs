using Cqcqp;

namespace Examples;

/// <summary>The program that the README shows.</summary>
internal static class Readme
{
    public static void Run()
    {
        var builder = new ModelBuilder();
        var x = builder.AddComplex("x", magnitude: (1, 1));
        var y = builder.AddComplex("y", magnitude: (1, 2));
        builder.AddConstraint("near", (x - y).AbsSquared(), Interval.AtMost(1));
        builder.Maximize((x + y).AbsSquared());

        var result = Solver.Solve(builder.Build());
        Console.WriteLine($"{result.Status} {result.Objective:F2}"); // Optimal 9.00
    }
}
