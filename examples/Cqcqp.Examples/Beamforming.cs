using System.Numerics;
using Cqcqp;
using MathNet.Numerics.LinearAlgebra;

namespace Examples;

/// <summary>Multicast beamforming: the least power with which a line of antennas reaches every user.</summary>
internal static class Beamforming
{
    public static void Run()
    {
        const int antennas = 3;
        var model = new ModelBuilder("multicast");
        var w = model.AddComplexVector("w", antennas, magnitude: (0, 1));
        foreach (double degrees in new[] { -40, -25, 0, 20, 35 })
        {
            double step = Math.PI * Math.Sin(double.DegreesToRadians(degrees));
            var h = CreateVector.Dense(antennas, n => Complex.FromPolarCoordinates(1, n * step));
            model.AddConstraint($"user at {degrees}", Forms.Inner(h, w).AbsSquared(), Interval.AtLeast(1));
        }

        model.Minimize(Forms.NormSquared(w));

        var result = Solver.Solve(model.Build());
        Console.WriteLine($"{result.Status}: power {result.Objective:F4}, and none below {result.Bound:F4} will do");
    }
}
