using System.Numerics;
using Cqcqp;
using MathNet.Numerics.LinearAlgebra;

namespace Examples;

/// <summary>The unimodular code near a Barker code that best detects a moving target in correlated clutter.</summary>
internal static class RadarCode
{
    public static void Run()
    {
        double[] barker = [0, 0, 0, Math.PI, 0];
        int n = barker.Length;
        var clutter = CreateMatrix.Dense<Complex>(n, n, (i, j) => Math.Pow(0.8, Math.Abs(i - j)));
        var doppler = CreateVector.Dense(n, k => Complex.FromPolarCoordinates(1, Math.Tau * 0.15 * k));
        var r = clutter.Inverse().PointwiseMultiply(doppler.Conjugate().OuterProduct(doppler));

        var model = new ModelBuilder("radar");
        var s = barker.Select((b, k) => model.AddComplex($"s{k}", magnitude: (1, 1), phase: (b - 0.6, b + 0.6))).ToList();
        model.Maximize(Forms.Quadratic(r, s).Real);

        var result = Solver.Solve(model.Build());
        Console.WriteLine($"{result.Status}: signal-to-clutter ratio {result.Objective:F3}");
        Console.WriteLine(string.Join(", ", s.Select(chip => $"{result[chip].Phase:F2}")));
    }
}
