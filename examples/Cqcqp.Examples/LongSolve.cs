using Cqcqp;

namespace Examples;

/// <summary>Options, progress and cancellation, on the largest cut of a ring with five vertices.</summary>
internal static class LongSolve
{
    public static void Run()
    {
        var model = new ModelBuilder("cut");
        var side = model.AddBinaryVector("side", 5);
        model.Maximize(Expression.Sum(side.Select((x, i) => (x - side[(i + 1) % side.Count]).AbsSquared())));

        var options = new SolveOptions { Gap = 1e-3, TimeLimit = TimeSpan.FromMinutes(1), Start = [0, 1, 0, 1, 0] };
        var progress = new Progress<SolveProgress>(now => Console.Error.WriteLine($"{now.Objective} <= {now.Bound}"));
        using var stop = new CancellationTokenSource();
        var result = Solver.Solve(model.Build(), options, progress, stop.Token);
        Console.WriteLine($"{result.Status}: {result.Objective:F3} edges cut");
    }
}
