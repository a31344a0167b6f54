using System.Numerics;
using Cqcqp.Bench.Verification.Generators;
using Cqcqp.Bench.Verification.Oracles;
using Cqcqp.Core.Hermitian;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Search;

namespace Cqcqp.Bench.Verification.Properties;

/// <summary>
/// Follows a feasible point down the tree, with a cutoff just above its cost. A search would prune most such nodes unseen; here
/// every cut, bound, tightening and split on the way must keep the point.
/// </summary>
internal static class NodeClaims
{
    private const string Optimised = "tightened by optimisation";
    private const string Split = "split";

    public static Claim[] All =>
    [
        new("nodes-paper", 40, draw => FollowInModel(draw, draw.OneOf(RelaxationKind.Cvi, RelaxationKind.Sdp)), Split),
        new("nodes-multipliers", 50, draw => FollowInModel(draw, RelaxationKind.Auto), Split, Optimised, "binary", "disc"),
        new("nodes-obbt", 16, draw => FollowInNetwork(draw, draw.Integer(2, 6), rounds: 5), Optimised, "zero injection"),

        // Neighbourhoods are used only where many buses are left after those without injection are eliminated.
        new("nodes-obbt-large", 1, draw => FollowInNetwork(draw, draw.Integer(450, 480), rounds: 3), Optimised),
        new("nodes-any-lifting", 40, FollowInAnyLifting, Split, "binary"),
    ];

    /// <summary>Knows a formulation only as the search does, and so covers the real lifting too.</summary>
    private static void FollowInAnyLifting(Draw draw)
    {
        var (sketch, planted) = Sketches.Planted(draw, draw.OneOf(Family.Real, Family.Mixed, Family.Boxed), size: 3);
        var model = draw.NoteModel("model", sketch.ToModel());
        var point = draw.NotePoint("point", draw.Chance(0.5) ? BruteForce.Minimize(sketch, planted)! : planted);
        var options = new SolveOptions
        {
            Relaxation = draw.OneOf(RelaxationKind.Auto, RelaxationKind.Auto, RelaxationKind.Rlt),
            Threads = 1,
        };
        draw.Note("configuration", options.Relaxation);
        var audit = new Audit(point, sketch.Cost(point));
        double size = 1 + Math.Abs(audit.Cost);
        double cutoff = draw.Note("cutoff", audit.Cost + (size * draw.OneOf(1e-4, 1e-6, 1e-2, double.PositiveInfinity)));
        var formulation = Formulations.Create(model, options, cutoff);
        var solver = formulation.CreateNodeSolver();
        bool Holds(Ranges ranges) => formulation.Misses(ranges, point).All(miss => miss <= 1e-12);
        var request = new NodeRequest(formulation.InitialRanges.Clone(), cutoff) { Audit = audit };
        for (int round = 0; round < 6; round++)
        {
            var solution = solver.Solve(request, CancellationToken.None);
            Require.That(audit.Findings.Count == 0, $"At round {round}: {string.Join(' ', audit.Findings)}");
            Require.AtMost(solution.Bound, audit.Cost, 1e-9 * size, $"The bound at round {round}");
            Require.That(Holds(request.Ranges), $"Round {round} loses the point.");
            request = request with
            {
                KnownBound = solution.Bound,
                Cuts = solution.Cuts,
                WarmStart = solution.WarmStart,
                Round = request.Round + 1,
            };
            if (!solution.NeedsAnotherRound && solution.Candidates.Count > 0)
            {
                var (index, down, up) = draw.OneOf(solution.Candidates);
                Ranges[] children = [.. new[] { down, up }.Select(side => request.Ranges.With(new RangeChange(index, side)))];
                var holding = Array.FindAll(children, Holds);
                Require.That(holding.Length > 0, $"Neither {down} nor {up} holds the point in range {index}.");

                // A point that both hold, to a tolerance, may truly lie in either.
                draw.Label(Split, holding.Length == 1);
                request = holding.Length == 1
                    ? request with { Ranges = holding[0], Depth = request.Depth + 1, Round = 0 }
                    : request;
            }
        }
    }

    private static void FollowInModel(Draw draw, RelaxationKind relaxation)
    {
        var (model, point) = PropagationClaims.PlantedModel(draw, size: 4);
        Follow(draw, model, point, relaxation, rounds: 6, depth: draw.Integer(0, 1));
    }

    private static void FollowInNetwork(Draw draw, int busCount, int rounds)
    {
        var (model, point) = Networks.Planted(draw, busCount);
        Follow(draw, model, point, RelaxationKind.Auto, rounds, depth: 0);
    }

    private static void Follow(Draw draw, Model model, Complex[] planted, RelaxationKind relaxation, int rounds, int depth)
    {
        var options =
            new SolveOptions { Relaxation = relaxation, Branching = draw.OneOf(Enum.GetValues<BranchingRule>()), Threads = 1 };
        draw.Note("configuration", (options.Relaxation, options.Branching));
        var formulation = PropagationClaims.Lift(model, options);

        // Near a local optimum the cutoff bites hardest, but such a point is less exactly feasible than a planted one.
        var local = draw.Chance(0.5)
            ? Solver.SolveLocally(model, options with { Start = planted, FeasibilityTolerance = 1e-10 }).Point
            : null;
        bool isLocal = local is not null && model.Check(local).MaxViolation < 1e-12
            && new WatchedPoint(formulation.Model, [.. local], 1e-12).IsIn(formulation.InitialRanges);
        draw.Label("local optimum", isLocal);
        var point = isLocal ? draw.NotePoint("local optimum", [.. local!]) : planted;
        var watched = new WatchedPoint(formulation.Model, point, isLocal ? 1e-6 : 1e-9);
        var audit = new Audit(point, model.Sign * model.Check(point).Objective);
        double size = 1 + Math.Abs(audit.Cost);
        double cutoff = draw.Note("cutoff", audit.Cost + (size * draw.OneOf(1e-4, 1e-4, 1e-6, 1e-2, 1e-7)));
        var ranges = watched.Narrow(draw, formulation.InitialRanges, isLocal ? 0 : draw.OneOf(0, 0.2, 0.6));
        draw.Note("narrowed", string.Join(' ', ranges.ChangesFrom(formulation.InitialRanges)));
        var request =
            new NodeRequest(ranges, draw.Chance(0.9) ? cutoff : double.PositiveInfinity) { Audit = audit, Depth = depth };
        var solver = formulation.CreateNodeSolver();
        for (int round = 0; round < rounds && request is not null; round++)
        {
            var propagated = request.Ranges.Clone();
            new PolarFbbt(formulation.Model, formulation.Cycles).Tighten(propagated, request.Cutoff);
            var solution = solver.Solve(request, CancellationToken.None);
            Require.That(audit.Findings.Count == 0, $"At round {round}: {string.Join(' ', audit.Findings)}");
            Require.AtMost(solution.Bound, audit.Cost, (isLocal ? 5e-8 : 1e-9) * size, $"The bound at round {round}");
            watched.RequireIn(request.Ranges, $"round {round}");
            draw.Label(
                Optimised,
                request.Ranges.ChangesFrom(propagated).Any(change => change.Range.Width < 0.9 * propagated[change.Index].Width));
            request = Next(draw, formulation.Model, watched, request, solution);
        }
    }

    private static NodeRequest? Next(
        Draw draw, PolarModel model, WatchedPoint watched, NodeRequest request, NodeSolution solution)
    {
        request = request with { KnownBound = solution.Bound, Cuts = solution.Cuts, WarmStart = solution.WarmStart };
        if (solution.NeedsAnotherRound)
        {
            return request with { Round = request.Round + 1 };
        }

        if (solution.Candidates.Count == 0)
        {
            return null;
        }

        foreach (var candidate in solution.Candidates)
        {
            RequireCover(candidate, request.Ranges[candidate.Range], model.Integers.Contains(candidate.Range));
        }

        draw.Label(Split);
        var (index, down, up) = draw.OneOf(solution.Candidates);
        var child = new RangeChange(index, watched.Miss(index, down) <= watched.Miss(index, up) ? down : up);
        return request with { Ranges = request.Ranges.With(child), Depth = request.Depth + 1, Round = 0 };
    }

    /// <summary>The two children cover their parent, and each is smaller, or the search would never end.</summary>
    private static void RequireCover(BranchCandidate candidate, Interval parent, bool isInteger)
    {
        var (index, down, up) = candidate;
        bool meet = isInteger ? down.Upper + 1 == up.Lower : down.Upper >= up.Lower;
        bool cover = down.Lower <= parent.Lower && up.Upper >= parent.Upper && meet;
        Require.That(
            cover && Math.Max(down.Width, up.Width) < parent.Width, $"Range {index}, {parent}, is split into {down} and {up}.");
    }
}
