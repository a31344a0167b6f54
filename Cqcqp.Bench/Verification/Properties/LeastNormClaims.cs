using System.Numerics;
using Cqcqp.Bench.Verification.Generators;
using Cqcqp.Core;

namespace Cqcqp.Bench.Verification.Properties;

/// <summary>The search over the phases of linear forms loses no point, and agrees with the Hermitian lifting.</summary>
internal static class LeastNormClaims
{
    private const string Used = "least norm";
    private const string Rim = "an upper limit binds";

    public static Claim[] All => [new("least-norm", 25, SearchKeepsThePlantedAndTheBestPoint, Used, Rim)];

    private static void SearchKeepsThePlantedAndTheBestPoint(Draw draw)
    {
        var builder = new ModelBuilder();
        double size = draw.Scale(2);
        Complex[] planted = [.. Enumerable.Range(0, draw.Integer(2, 4)).Select(_ => size * (0.1 + draw.Number()))];
        var (hasRims, hasArcs) = (draw.Chance(0.5), draw.Chance(0.3));
        var x = planted.Select((value, index) => builder.AddComplex(
            $"x{index}",
            magnitude: (0, value.Magnitude * (hasRims ? draw.Between(1, 1.3) : 50)),
            phase: hasArcs ? draw.Around(value.Phase, 3) : null)).ToList();
        var power = Expression.Sum(x.Select(entry => draw.Between(0.5, 2) * entry.AbsSquared()));
        builder.Minimize(power + (draw.Signed() * size * size));
        for (int user = draw.Integer(12, 16); user > 0; user--)
        {
            var form = Expression.Sum(x.Select(entry => (0.1 + draw.Number()) * entry));
            double square = Math.Pow(form.Evaluate(planted).Magnitude, 2);
            Interval range = (square * draw.Between(0.3, 1), hasRims ? square * draw.Between(1, 2) : double.PositiveInfinity);
            int sign = draw.Chance(0.2) ? -1 : 1;
            builder.AddConstraint($"user{user}", sign * form.AbsSquared(), sign < 0 ? (-range.Upper, -range.Lower) : range);
        }

        var model = draw.NoteModel("model", builder.Build());
        var options = new SolveOptions { Threads = 1, NodeLimit = 50_000, FeasibilityTolerance = 1e-7 * size * size };
        var other = Solver.Solve(model, options with { Omitted = Techniques.LeastNorm, NodeLimit = 5 });
        foreach (var point in new[] { planted, other.Point ?? planted })
        {
            var result = Solver.Solve(model, options with { AuditPoint = point });
            Require.That(result.AuditFindings.Count == 0, $"The audit finds: {string.Join(' ', result.AuditFindings)}");
            Require.That(result.Status == SolveStatus.Optimal, $"It ends {result.Status}.");
            Require.AtMost(other.Bound ?? double.NegativeInfinity, result.Objective!.Value, 1e-5 * size * size, "The bound");
            draw.Label(Used, result.Lifting == LiftingKind.LeastNorm);
            draw.Label(Rim, x.Any(entry => result[entry].Magnitude > (1 - 1e-6) * entry.MagnitudeRange.Upper));
        }
    }
}
