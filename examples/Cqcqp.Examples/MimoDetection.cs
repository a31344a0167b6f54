using System.Numerics;
using Cqcqp;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Examples;

/// <summary>Maximum-likelihood detection: the 16-QAM symbols that best explain what twelve antennas received.</summary>
internal static class MimoDetection
{
    public static void Run()
    {
        var random = new Random(1);
        var symbols = Constellation.Qam(16);
        var channel = CreateMatrix.Random<Complex>(12, 10, new Normal(0, 1, random));
        var sent = CreateVector.Dense(10, _ => symbols[random.Next(symbols.Count)]);
        var received = (channel * sent) + CreateVector.Random<Complex>(12, new Normal(0, 1, random));

        var model = new ModelBuilder("detection");
        var x = model.AddDiscreteVector("x", 10, Constellation.Qam(16));
        model.Minimize(Forms.NormSquared(Forms.Multiply(channel, x).Select((row, k) => row - received[k])));
        var result = Solver.Solve(model.Build());

        int right = x.Where((symbol, k) => result[symbol] == sent[k]).Count();
        Console.WriteLine($"{result.Status}: {right} of {x.Count} symbols are those that were sent");
    }
}
