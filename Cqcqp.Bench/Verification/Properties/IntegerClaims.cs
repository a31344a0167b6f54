using Cqcqp.Bench.Verification.Generators;

namespace Cqcqp.Bench.Verification.Properties;

/// <summary>Solves of models with integers, against enumeration.</summary>
internal static class IntegerClaims
{
    public static Claim[] All =>
    [
        new(
            "integers-close", 150, Closes, IntegerModels.OpenRange, IntegerModels.BesideComplex, IntegerModels.FixedCharge,
            "infeasible", "branched"),
        new("integers-every-configuration", 60, Brackets),
        new("integers-proof", 80, draw => ProofClaims.Prove(draw, IntegerModels.Any(draw)), "closed", "split"),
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

    private static void Brackets(Draw draw)
    {
        var (model, optimum) = IntegerModels.Any(draw);
        var result = SearchClaims.Bracket(draw, model, SearchClaims.AnyOptions(draw), optimum);
        Require.That(optimum is not null || result.Point is null, $"An infeasible model gets a point.");
    }
}
