using Cqcqp.Conic;

namespace Examples;

/// <summary>The conic solver on its own: the largest eigenvalue of a Hermitian matrix.</summary>
internal static class ConicSolve
{
    public static void Run()
    {
        // A = [2 i; -i 2]
        var builder = new ConicProblemBuilder();
        int t = builder.AddVariable(cost: 1);
        int block = builder.AddHermitianBlock(2);
        builder.AddToBlock(block, 0, 0, [new(t, 1)], -2);
        builder.AddToBlock(block, 1, 1, [new(t, 1)], -2);
        builder.AddToBlockImaginary(block, 0, 1, [], -1);

        ConicResult result = new ConicSolver().Solve(builder.Build());
        Console.WriteLine($"{result.Status} {result.Objective:F4}"); // Optimal 3.0000
        Console.WriteLine($"{result.BlockMultiplier(block, 0, 1).Imaginary:F4}"); // 0.5000
    }
}
