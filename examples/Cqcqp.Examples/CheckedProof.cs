using Cqcqp;
using Cqcqp.Checker;

namespace Examples;

/// <summary>Solves with a proof, and has the independent checker confirm the bound.</summary>
internal static class CheckedProof
{
    public static void Run()
    {
        var builder = new ModelBuilder("saddle");
        var (x, y) = (builder.AddReal("x", (-1, 2)), builder.AddReal("y", (-1, 2)));
        builder.AddConstraint("budget", x + y, Interval.AtMost(1));
        builder.Minimize(x * y);
        var model = builder.Build();

        var result = Solver.Solve(model, new SolveOptions { ProofPath = "result.proof" });
        using var file = File.OpenRead("result.proof");
        ProvenBound proven = ProofChecker.Check(file, Solver.EncodeForProof(model)); // Throws a ProofException that says why not.
        Console.WriteLine($"{result.Status}: {result.Objective:F2}, and the checker finds {proven.Bound:F2}");
    }
}
