using System.Numerics;
using Cqcqp.Bench.Verification.Generators;
using Cqcqp.Core.Presolve;

namespace Cqcqp.Bench.Verification.Properties;

/// <summary>Solves of models with integers, against enumeration.</summary>
internal static class IntegerClaims
{
    public static Claim[] All =>
    [
        new(
            "integers-close", 150, Closes, IntegerModels.OpenRange, IntegerModels.BesideComplex, IntegerModels.FixedCharge,
            "infeasible", "branched"),
        new("integers-dense", 30, DenseCloses, "Dense", Statement.ObjectiveVariable),
        new("integers-every-configuration", 60, Brackets),
        new("integers-proof", 80, draw => ProofClaims.Prove(draw, IntegerModels.Any(draw)), "closed", "split"),
        new("integers-presolve", 400, PresolveKeepsThePoints, "narrowed", "row dropped", "coefficient changed"),
    ];

    private static void Closes(Draw draw)
    {
        var (model, optimum) = IntegerModels.Any(draw);
        if (optimum is not null)
        {
            SearchClaims.ReachesOptimum(draw, (model, optimum));
            return;
        }

        var status = SearchClaims.Close(draw, model, null).Status;
        Require.That(status == SolveStatus.Infeasible, $"An infeasible model ends as {status}.");
    }

    /// <summary>It is solved again without the audit, which keeps a whole cost from being rounded up near its point.</summary>
    private static void DenseCloses(Draw draw)
    {
        var (model, optimum) = IntegerModels.Unconstrained(draw);
        SearchClaims.ReachesOptimum(draw, (model, optimum));
        var result = Solver.Solve(model, new() { Threads = 1 });
        draw.Label($"{result.Lifting}");
        double cost = model.Check(optimum).Objective;
        Require.Near(result.Objective ?? double.NaN, cost, 2e-4 * (1 + Math.Abs(cost)), "The objective");
        Require.AtMost(result.UnclippedBound ?? double.NaN, cost, 1e-8 * (1 + Math.Abs(cost)), "The bound");
    }

    /// <summary>Over a grid, a point is feasible after the presolve exactly if it was before.</summary>
    private static void PresolveKeepsThePoints(Draw draw)
    {
        var (model, grid) = IntegerModels.Switched(draw);
        if (IntegerPresolve.Apply(model, CancellationToken.None)?.Model is not { } presolved)
        {
            Require.That(!grid.Any(point => model.Check(point).MaxViolation == 0), $"A feasible model is found to be empty.");
            return;
        }

        draw.NoteModel("presolved", presolved);
        draw.Label("narrowed", presolved.Variables.Any(x => x.RealRange != model.Variables[x.Index].RealRange));
        draw.Label("row dropped", presolved.Constraints.Length < model.Constraints.Length);
        draw.Label(
            "coefficient changed", presolved.GetConstraints().Any(row => row.Range != model.GetConstraint(row.Name).Range));
        foreach (Complex[] point in grid)
        {
            var (before, after) = (model.Check(point), presolved.Check(point));
            bool isKept = after.MaxViolation == 0 && after.Objective == before.Objective;
            Require.That(
                before.MaxViolation == 0 ? isKept : after.MaxViolation > 0,
                $"{string.Join(' ', point)} violates by {before.MaxViolation} before, and by {after.MaxViolation} after.");
        }
    }

    private static void Brackets(Draw draw)
    {
        var (model, optimum) = IntegerModels.Any(draw);
        var result = SearchClaims.Bracket(draw, model, SearchClaims.AnyOptions(draw), optimum);
        Require.That(optimum is not null || result.Point is null, $"An infeasible model gets a point.");
    }
}
