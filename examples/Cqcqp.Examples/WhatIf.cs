using Cqcqp;

namespace Examples;

/// <summary>Multipliers, changed copies of a model, and the cause of infeasibility.</summary>
internal static class WhatIf
{
    public static async Task Run()
    {
        var builder = new ModelBuilder("field");
        var x = builder.AddReal("x", (0, 1));
        var y = builder.AddReal("y", (0, 9));
        builder.AddConstraint("fence", x + y <= 4);
        builder.Maximize(x * y);
        var model = builder.Build();

        var points = new Progress<FoundPoint>(found => Console.Error.WriteLine($"found {found.Objective}"));
        var result = await Solver.SolveAsync(model, points: points);
        Console.WriteLine($"y = {result.Value(y):F2}, and more fence is worth {result.Multiplier("fence")?.Real:F2}");

        var wider = Solver.Solve(model.WithBounds(x, (0, 5)), new SolveOptions { Start = result.Point });
        Console.WriteLine($"With a wider x, the area is {wider.Objective:F2}");

        foreach (var found in Solver.FindConflict(model.WithConstraint("area", x * y >= 5)).Limits)
        {
            Console.WriteLine($"{found.Limit.Name}: ease by {found.Ease}");
        }
    }
}
