using System.Numerics;
using Cqcqp.Bench.Verification.Generators;
using Cqcqp.Core;
using Cqcqp.Core.Dense;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Bench.Verification.Properties;

/// <summary>The dense lifting keeps every point that it has no right to lose, and finds the optimum that others find.</summary>
internal static class DenseClaims
{
    private const string LargeClique = "five or seven members";
    private const string Symmetric = "symmetric";
    private const string Dense = "dense";

    public static Claim[] All =>
    [
        new(
            "dense-nodes",
            60,
            NodesKeepThePoint,
            nameof(CliqueCut),
            LargeClique,
            nameof(DiscCut),
            nameof(ProductCut),
            nameof(SquareCut),
            nameof(PolygonCut),
            nameof(RadiusCut),
            Symmetric),
        new("dense-enumeration", 60, SearchMatchesEnumeration, Dense),
        new("dense-whole-cost", 10, WholeCostsMatchEnumeration),
        new("dense-continuous", 12, SearchMatchesOtherLiftings, Dense),
    ];

    /// <summary>
    /// Follows a point down a tree, with a cutoff just above its cost, and tests every cut, bound and range on it.
    /// </summary>
    private static void NodesKeepThePoint(Draw draw)
    {
        var (model, drawPoint) = DomainModels.Draw(draw, draw.Integer(12, 22), isFinite: false);
        if (DenseFormulation.TryCreate(model, new()) is not { } formulation)
        {
            return;
        }

        var dense = formulation.Model;
        double[] coordinates = formulation.Represent(drawPoint());
        new DomainDescent(dense).Descend(coordinates, dense.Domains, draw.OneOf(50, 50, 0), double.PositiveInfinity);
        var point = dense.PointAt(coordinates);
        var audit = new Audit(point, model.Cost.Evaluate(point));
        double Miss(Ranges ranges) => formulation.Misses(ranges, point).Append(0).Max();
        var request = new NodeRequest(formulation.InitialRanges.Clone(), audit.Cutoff) { Audit = audit, Depth = 1 };
        Require.AtMost(Miss(request.Ranges), 0, 1e-9, "The point's distance from the initial ranges");
        draw.Label(Symmetric, dense.Domains.Where((domain, index) => domain.Range != request.Ranges[index]).Any());
        var solver = formulation.CreateNodeSolver();
        for (int depth = 0; depth < 12; depth++)
        {
            var solution = solver.Solve(request, CancellationToken.None);
            Require.That(audit.Findings.Count == 0, $"The audit finds: {string.Join(' ', audit.Findings)}");
            Require.AtMost(solution.Bound, audit.Cost, 1e-12 * dense.Size, "The bound");
            foreach (var (cut, _, _, _) in (solution.WarmStart as DenseMemory)?.Cuts ?? [])
            {
                draw.Label(cut.GetType().Name);
                draw.Label(LargeClique, cut is CliqueCut clique && clique.Members(new int[CliqueCut.MostMembers]).Length > 3);
            }

            if (solution.Candidates is not [var (range, down, up)])
            {
                return;
            }

            var child = new[] { down, up }.Select(half => request.Ranges.With(new RangeChange(range, half))).MinBy(Miss)!;
            Require.AtMost(Miss(child), 0, 1e-9, "The point's distance from the nearer child");
            request = request with { Ranges = child, WarmStart = solution.WarmStart, Seed = depth };
        }
    }

    private static void SearchMatchesEnumeration(Draw draw) =>
        RequireEnumeratedOptimum(draw, DomainModels.Draw(draw, draw.Integer(1, 5), isFinite: true).Model);

    /// <summary>With steps of three, a bound that is rounded one step too far loses the optimum.</summary>
    private static void WholeCostsMatchEnumeration(Draw draw)
    {
        var builder = new ModelBuilder();
        var x = builder.AddBinaryVector("x", draw.Integer(6, 14));
        double step = draw.OneOf(1, 3, 0.25);
        builder.Minimize(Expression.Sum(from a in x from b in x select step * draw.Integer(-2, 2) * a * b));
        RequireEnumeratedOptimum(draw, draw.NoteModel("model", builder.Build()));
    }

    private static void RequireEnumeratedOptimum(Draw draw, Model model)
    {
        IEnumerable<Complex[]> points = [[]];
        foreach (var variable in model.Variables)
        {
            points = points.SelectMany(start => (variable.Values ?? [0, 1]).Select(value => (Complex[])[.. start, value]));
        }

        var best = points.MinBy(point => model.Cost.Evaluate(point))!;
        var options =
            new SolveOptions { Gap = 1e-9, AbsoluteGap = 1e-7 * (1 + Math.Abs(model.Cost.Evaluate(best))), Threads = 1 };
        RequireOptimum(draw, model, options, best);
        RequireOptimum(draw, model, options with { AuditPoint = best }, best);
    }

    private static void SearchMatchesOtherLiftings(Draw draw)
    {
        var (model, _) = DomainModels.Draw(draw, draw.Integer(6, 8), isFinite: false);
        var other = Solver.Solve(model, new() { Omitted = Techniques.DenseLifting, NodeLimit = 20, Threads = 1 });
        if (other.Point is { } point)
        {
            RequireOptimum(draw, model, new() { Gap = draw.OneOf(1e-4, 1e-6), AuditPoint = point, Threads = 1 }, [.. point]);
        }
    }

    private static void RequireOptimum(Draw draw, Model model, SolveOptions options, Complex[] point)
    {
        var result = Solver.Solve(model, options with { NodeLimit = 5000 });
        double cost = model.Cost.Evaluate(point);
        draw.Label(Dense, result.Lifting == LiftingKind.Dense);
        Require.That(result.AuditFindings.Count == 0, $"The audit finds: {string.Join(' ', result.AuditFindings)}");
        Require.That(result.Status == SolveStatus.Optimal || result.Lifting != LiftingKind.Dense, $"It ends {result.Status}.");
        double slack = (100 * model.Check(point).MaxViolation) + 1e-12;
        Require.AtMost(model.Sign * result.UnclippedBound!.Value, cost, slack * (1 + Math.Abs(cost)), "The bound");
    }
}
