using System.Numerics;
using Cqcqp;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Examples;

/// <summary>
/// The phase shifts of a reflecting surface that bring most power to four antennas, with one to three bits each.
/// </summary>
internal static class ReflectingSurface
{
    public static void Run()
    {
        var fading = new Normal(0, 0.2, new Random(2));
        var reflected = CreateMatrix.Random<Complex>(4, 16, fading);
        var direct = CreateVector.Random<Complex>(4, fading);
        for (int bits = 1; bits <= 3; bits++)
        {
            var model = new ModelBuilder("surface");
            var shifts = model.AddDiscreteVector("shift", 16, Constellation.Psk(1 << bits));
            model.Maximize(Forms.NormSquared(Forms.Multiply(reflected, shifts).Select((path, k) => path + direct[k])));

            var result = Solver.Solve(model.Build());
            Console.WriteLine($"{result.Status}: power {result.Objective:F2} with {1 << bits} phases");
        }
    }
}
