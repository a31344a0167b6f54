using System.Numerics;
using Cqcqp;
using MathNet.Numerics.LinearAlgebra;

namespace Examples;

/// <summary>Phase retrieval: the signal whose intensities |Ax|² miss noisy measurements least, in the worst case.</summary>
internal static class PhaseRetrieval
{
    public static void Run()
    {
        double[] measured = [2.08, 0.37, 0.55, 0.21, 2.11, 0.9];
        var a = CreateMatrix.Dense(measured.Length, 2, (k, n) => Complex.FromPolarCoordinates(1, n * k * (k + 2)));

        var model = new ModelBuilder("phase retrieval");
        var x = model.AddComplexVector("x", a.ColumnCount, magnitude: (0, 2));
        var error = model.AddReal("error", (0, 10));
        var fields = Forms.Multiply(a, x);
        for (int k = 0; k < measured.Length; k++)
        {
            model.AddConstraint($"above {k}", fields[k].AbsSquared() + error, Interval.AtLeast(measured[k]));
            model.AddConstraint($"below {k}", fields[k].AbsSquared() - error, Interval.AtMost(measured[k]));
        }

        model.Minimize(error);

        var result = Solver.Solve(model.Build());
        var signal = Forms.Evaluate(x, result.Point!);
        Console.WriteLine($"{result.Status}: error {result.Objective:F4}, phase difference {(signal[1] / signal[0]).Phase:F2}");
    }
}
