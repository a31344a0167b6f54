using System.Numerics;
using Cqcqp.Bench.Verification.Generators;
using Cqcqp.Core;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Real;

namespace Cqcqp.Bench.Verification.Properties;

/// <summary>The nodes that the simplex method bounds lose no point, by any of their cuts, probes or tightenings.</summary>
internal static class LinearClaims
{
    private const string Tangent = "a tangent";
    private const string Perspective = "a switched square";
    private const string Cone = "a cone";
    private const string Rounding = "a rounding cut";
    private const string Cycle = "a cycle cut";
    private const string Probe = "a probe";

    public static Claim[] All => [Paths(default), new("linear-search", 40, SearchAgreesWithTheConicEngines)];

    public static Claim Paths(InjectedFault fault) =>
        new("linear-path", 150, draw => PathsKeepTheirPoints(draw, fault), Tangent, Perspective, Cone, Rounding, Cycle, Probe);

    /// <summary>Follows the planted point and the best one down the tree, from basis to basis.</summary>
    private static void PathsKeepTheirPoints(Draw draw, InjectedFault fault)
    {
        var (model, planted) = Plant(draw);
        var best = Solver.Solve(model, new() { Threads = 1, NodeLimit = 200, Omitted = Techniques.RoundingCuts }).Point;
        var options = new SolveOptions { Fault = fault, KeepsNodesCheap = true };
        var formulation = (RealFormulation)RealFormulation.Create(model, options, double.PositiveInfinity, isForSearch: true);
        draw.Label(Perspective, Array.Exists(formulation.Lifting.Switches, found => found is not null));
        draw.Label(Cone, formulation.Lifting.Presolved.Norms.Length > 0);
        foreach (Complex[] point in new[] { planted, [.. best ?? planted] })
        {
            var check = model.Check(point);
            Follow(draw, formulation, new(point, check.Objective, check.MaxViolation));
        }
    }

    private static void Follow(Draw draw, RealFormulation formulation, Audit audit)
    {
        var solver = formulation.CreateNodeSolver();
        double cutoff = audit.Cutoff + draw.OneOf(0, 1, double.PositiveInfinity);
        var request = new NodeRequest(formulation.InitialRanges.Clone(), cutoff) { Round = 1, Audit = audit };
        double Miss(Ranges ranges) => formulation.Misses(ranges, audit.Point).Max();
        while (request.Depth < 9)
        {
            var solution = solver.Solve(request, default);
            Require.That(audit.Findings.Count == 0, $"The audit finds: {string.Join(' ', audit.Findings)}");
            Require.AtMost(solution.Bound, audit.CostLimit, 0, "A bound");
            Require.AtMost(Miss(request.Ranges), 0, audit.Tolerance, "The point's distance from the ranges");
            draw.Label(Tangent, solution.Cuts.Any(key => RowKey.Kind(key) == RowKind.Outer));
            foreach (var cut in (solution.WarmStart as BasisMemory)?.Pool ?? [])
            {
                draw.Label(double.IsInteger(cut.Row.Function.Constant) && cut.Row.Lifted.Length > 2 ? Cycle : Rounding);
            }

            if (solution.Candidates is not [var split, ..])
            {
                return;
            }

            var halves = new[] { split.Down, split.Up }.Select(half => request.Ranges.With(new RangeChange(split.Range, half)));
            request = request with
            {
                Ranges = halves.MinBy(Miss)!,
                Depth = request.Depth + 1,
                Round = 0,
                SplitRange = split.Range,
                Cuts = solution.Cuts,
                WarmStart =
                    draw.Chance(0.2) && solution.WarmStart is { } start ? new PackedMemory(start.Pack()) : solution.WarmStart,
            };
            var trial = request with { Ranges = request.Ranges.Clone(), Purpose = NodePurpose.Probe };
            Require.AtMost(split.Fraction > 0 ? solver.Solve(trial, default).Bound : audit.Cost, audit.CostLimit, 0, "A probe");
            draw.Label(Probe, split.Fraction > 0);
        }
    }

    private static void SearchAgreesWithTheConicEngines(Draw draw)
    {
        var model = Plant(draw).Model;
        var options = new SolveOptions { Threads = 1, NodeLimit = 20_000 };
        var linear = Solver.Solve(model, options);
        var conic = Solver.Solve(model, options with { Omitted = Techniques.NodeSimplex, NodeLimit = 100 });
        Require.That(linear.Status == SolveStatus.Optimal, $"It ends {linear.Status}.");
        double tolerance = 1e-5 * (1 + Math.Abs(linear.Objective!.Value));
        Require.AtMost(linear.Bound!.Value, conic.Objective ?? double.PositiveInfinity, tolerance, "The bound");
        Require.AtMost(conic.Bound ?? double.NegativeInfinity, linear.Objective.Value, tolerance, "The other bound");
    }

    /// <summary>Knapsacks, switched flows, convex terms, cones and products, around a point that meets them all.</summary>
    private static (Model Model, Complex[] Planted) Plant(Draw draw)
    {
        var builder = new ModelBuilder();
        var planted = new List<Complex>();
        Variable Keep(Variable variable, double value)
        {
            planted.Add(value);
            return variable;
        }

        double At(Expression expression) => expression.Evaluate([.. planted]).Real;
        int rows = 0;
        void AtMost(Expression expression, double side) => builder.AddConstraint($"c{rows++}", expression, Interval.AtMost(side));
        void Holds(Expression expression) => AtMost(expression, At(expression) + draw.OneOf(0, 0.3, 1.5));

        var z =
            Enumerable.Range(0, draw.Integer(4, 8)).Select(k => Keep(builder.AddBinary($"z{k}"), draw.Integer(0, 1))).ToList();
        int offset = draw.OneOf(0, -4, 1000);
        var n = Keep(builder.AddInteger("n", (offset, offset + 7)), offset + draw.Integer(0, 7));
        var x = new List<Variable>();
        for (int k = 0; k < 3; k++)
        {
            var (size, on) = (draw.Between(1, 5), draw.Chance(0.3) ? 1 - z[k] : 1 * z[k]);
            x.Add(Keep(builder.AddReal($"x{k}", Interval.AtLeast(0)), At(on) * draw.In((0, size))));
            AtMost(x[k] - (size * on), 0);
        }

        Expression Form(IEnumerable<Variable> variables) =>
            Expression.Sum(variables.Select(variable => draw.Signed() * variable));
        Expression Square(Expression form) => form * form;
        var cost = (3 * Form([.. z, .. x])) + (draw.Signed() * (n - offset));
        Holds(Expression.Sum(z.Select(binary => draw.Integer(2, 9) * binary)) + (draw.Integer(1, 3) * n));
        Holds(-Expression.Sum(x) + Form(z));
        cost += draw.Chance(0.6) ? Expression.Sum(x.Select(flow => draw.Between(0.2, 1) * flow * flow)) : 0;
        cost += draw.Chance(0.3) ? Square(n - offset - draw.Between(0, 7)) : 0;
        for (int edge = draw.Chance(0.5) ? 2 * z.Count : 0; edge > 0; edge--)
        {
            var (first, second) = (draw.OneOf(z), draw.OneOf(z));
            cost += draw.Between(-1, 6) * ((2 * first * second) - first - second);
        }

        var y = Enumerable.Range(0, 3).Select(k => Keep(builder.AddReal($"y{k}", (0.1, 4)), draw.In((0.1, 4)))).ToList();
        cost += Form(y);
        var last = Keep(builder.AddReal("w", (0, 40)), 0);
        cost += 0.3 * last;
        switch (draw.Integer(0, 4))
        {
            case 0:
                Holds(Expression.Sum(y.Select(_ => Square(Form(y) + 1))) + Form(z));
                break;
            case 1:
                // At its tip, a point within the tolerance of this row could be far from the cone.
                var squares = Expression.Sum(y.Select(entry => entry * entry)) + 0.25;
                planted[^1] = Math.Sqrt(At(squares)) + 1e-12;
                AtMost(squares - (last * last), 0);
                break;
            case 2:
                planted[^1] = (1 - 1e-12) * 3 * At(y[0] * y[1]) / At(y[0] + (2 * y[1]));
                cost -= last;
                AtMost((last * (y[0] + (2 * y[1]))) - (3 * y[0] * y[1]), 0);
                AtMost(last - (3 * y[0]), 0);
                break;
            case 3:
                Holds((Form(y) * Form([.. y, n])) + Form(x));
                break;
            default:
                planted[^1] = At(y[0] * y[1]);
                builder.AddEquality("product", last - (y[0] * y[1]), 0);
                break;
        }

        builder.Minimize(cost);
        return (draw.NoteModel("model", builder.Build()), [.. planted]);
    }
}
