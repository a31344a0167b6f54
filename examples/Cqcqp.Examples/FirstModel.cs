using System.Numerics;
using Cqcqp;

namespace Examples;

/// <summary>A model from expressions: the point of a quarter ring that lies nearest to a target inside its hole.</summary>
internal static class FirstModel
{
    public static void Run()
    {
        var model = new ModelBuilder("ring");
        var z = model.AddComplex("z", magnitude: (1, 2), phase: (0, Math.PI / 2));
        model.AddConstraint("low", z.Imaginary, Interval.AtMost(0.6));
        model.Minimize((z - new Complex(0.3, 0.4)).AbsSquared());

        var result = Solver.Solve(model.Build());
        Console.WriteLine($"{result.Status}: {result.Objective:F3} at {result[z].Real:F2} + {result[z].Imaginary:F2}i");
    }
}
