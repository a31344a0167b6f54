using System.Numerics;
using Cqcqp.Bench.Verification.Generators;
using Cqcqp.Bench.Verification.Oracles;
using Cqcqp.Formats.Lp;

namespace Cqcqp.Bench.Verification.Properties;

/// <summary>Whole solves, through the public API, against points that were found without any relaxation.</summary>
internal static class SearchClaims
{
    private const int NodesToClose = 3000;
    private const string Branched = "branched";

    /// <summary>Every relaxation with every branching rule under every preset.</summary>
    public static SolveOptions[] Configurations { get; } =
    [
        .. from preset in Enum.GetValues<Preset>()
           from relaxation in Enum.GetValues<RelaxationKind>()
           from branching in Enum.GetValues<BranchingRule>()
           select new SolveOptions { Preset = preset, Relaxation = relaxation, Branching = branching, Threads = 1 },
    ];

    public static Claim[] All =>
    [
        new("search-every-configuration", 2, EveryConfigurationBrackets),
        new(
            "search-polar", 30, draw => BracketsBruteForce(draw, Family.Polar), Branched, "binary", "disc", "wide arc",
            Pairs.ZeroLowerBound),
        new("search-boxed", 15, draw => BracketsBruteForce(draw, Family.Boxed)),
        new("search-real", 25, draw => BracketsBruteForce(draw, Family.Real), "binary"),
        new("search-mixed", 15, draw => BracketsBruteForce(draw, Family.Mixed)),
        new(
            "search-networks", 10, NetworkBracketsLocalOptima, "angle limits", "no angle limits", "zero injection",
            "concave cost"),
        new("search-converted-networks", 8, ConvertedNetworkCloses),
        new("search-networks-in-real-variables", 8, RealStatementIsSolvedAlike, "Hermitian"),
        new("search-chains", 10, ChainKeepsItsPoint),
        new("search-overloaded-networks", 10, OverloadIsProven),
        new("search-invariance", 20, DisguiseKeepsTheOptimum),
        new("search-big-m", 20, draw => ReachesOptimum(draw, OrdinaryModels.FixedCharges(draw)), Statement.BoundsAsRows),
        new(
            "search-linear-programs", 40, draw => ReachesOptimum(draw, OrdinaryModels.LinearProgram(draw, isInfeasible: false)),
            Statement.LooseBounds, Statement.Duplicates, Statement.ObjectiveVariable),
        new("search-infeasible-linear-programs", 20, ContradictionIsProven),
        new("search-least-squares", 30, draw => ReachesOptimum(draw, OrdinaryModels.LeastSquares(draw)), OrdinaryModels.Expanded),
        new("search-hidden-convexity", 30, draw => ReachesOptimum(draw, OrdinaryModels.HiddenConvexity(draw))),
        new("search-without-bounds", 20, OpenRangesKeepTheirPoint, Branched),
    ];

    /// <summary>Any configuration. A gap of zero keeps the audit's node open for as long as can be.</summary>
    public static SolveOptions AnyOptions(Draw draw)
    {
        double gap = draw.OneOf(1e-4, 0);
        return draw.OneOf(Configurations) with { Gap = gap, AbsoluteGap = gap / 100, NodeLimit = 12, Seed = draw.Integer(0, 9) };
    }

    public static Disguise AnyDisguise(Draw draw, Sketch sketch)
    {
        Complex Factor(Unknown unknown) => unknown.Kind == VariableKind.Binary
            ? 1
            : Complex.FromPolarCoordinates(draw.Scale(4), unknown.IsPolar ? Math.PI * draw.Signed() : 0);

        return new(
            [.. sketch.Unknowns.Select(Factor)],
            [.. Enumerable.Range(0, sketch.Unknowns.Length).OrderBy(_ => draw.Unit())],
            [.. sketch.Conditions.Select(_ => draw.Scale(4))],
            draw.Scale(4),
            draw.Chance(0.5));
    }

    private static void EveryConfigurationBrackets(Draw draw)
    {
        var (sketch, planted) = Sketches.Planted(draw, draw.OneOf(Enum.GetValues<Family>()), size: 2);
        var model = draw.NoteModel("model", sketch.ToModel());
        var best = BruteForce.Minimize(sketch, planted);
        foreach (var options in Configurations)
        {
            RequireFeasible(sketch, Bracket(draw, model, options with { NodeLimit = 5 }, best));
        }
    }

    private static void BracketsBruteForce(Draw draw, Family family)
    {
        var (sketch, planted) = Sketches.Planted(draw, family, size: family == Family.Polar ? 4 : 3);
        bool isMoved = sketch.Conditions is [{ Shape: Shape.RealPart or Shape.Box }, ..] && draw.Chance(0.4);
        if (isMoved)
        {
            // This may leave no feasible point.
            double start = Sketch.Evaluate(sketch.Conditions[0].Terms, planted).Real + draw.Between(0.5, 3);
            sketch = sketch with
            {
                Conditions = [sketch.Conditions[0] with { First = new(start, start + 1) }, .. sketch.Conditions[1..]],
            };
        }

        var model = draw.NoteModel("model", sketch.ToModel());
        var best = BruteForce.Minimize(sketch, isMoved ? null : planted);
        var closed = Close(draw, model, best);
        RequireFeasible(sketch, closed);
        RequireFeasible(sketch, Bracket(draw, model, AnyOptions(draw), best));
        if (best is not null && closed.Point is { } found)
        {
            draw.Label(
                "brute force within 1%", sketch.Cost(best) < sketch.Cost(found) + (0.01 * (1 + Math.Abs(sketch.Cost(found)))));
        }
    }

    /// <summary>
    /// Sampling cannot meet the balances, so the reference is the best of the planted point and several local solves.
    /// </summary>
    private static void NetworkBracketsLocalOptima(Draw draw)
    {
        var (model, best) = Networks.Planted(draw, draw.Integer(2, 6));
        for (int attempt = 0; attempt < 3; attempt++)
        {
            Complex[] start = [.. best.Zip(model.Variables, (value, variable) =>
                value * (variable.Kind == VariableKind.Complex ? Complex.FromPolarCoordinates(1, attempt * draw.Signed()) : 1))];
            var local = Solver.SolveLocally(model, new SolveOptions { Start = start, FeasibilityTolerance = 1e-10 });
            best = local.MaxViolation < 1e-12 && local.Objective < model.Check(best).Objective ? [.. local.Point!] : best;
        }

        Close(draw, model, best);
        Bracket(draw, model, AnyOptions(draw), best);
    }

    private static void ConvertedNetworkCloses(Draw draw)
    {
        var (model, point) = Networks.Planted(draw, draw.Integer(2, 5), isConverted: true);
        Close(draw, model, point);
    }

    /// <summary>An LP file has real variables alone, with flows and sectors spelled out in them.</summary>
    private static void RealStatementIsSolvedAlike(Draw draw)
    {
        var (model, point) = Networks.Planted(draw, draw.Integer(2, 6));
        double optimum = Close(draw, model, point).Objective ?? double.NaN;
        var real = draw.NoteModel("in real variables", LpForm.Of(model));
        var result = Solver.Solve(real, new SolveOptions { NodeLimit = 20, Threads = 1 });
        draw.Label($"{result.Lifting}");
        Require.That(result.Status != SolveStatus.Infeasible, $"The real statement is called infeasible.");
        Require.AtMost(result.UnclippedBound ?? optimum, optimum, 1e-6 * (1 + Math.Abs(optimum)), "The bound in real variables");
    }

    /// <summary>Currents of zero along a chain, in which an elimination's error grows. Equal phasors meet them exactly.</summary>
    private static void ChainKeepsItsPoint(Draw draw)
    {
        var builder = new ModelBuilder();
        var v = builder.AddComplexVector("v", draw.Integer(4, 24), magnitude: draw.OneOf<Interval>((1, 1), (0.9, 1.1)));
        for (int k = 0; k + 2 < v.Count; k++)
        {
            double growth = draw.Between(2, 4);
            builder.AddEquality($"link{k}", v[k] * (v[k] - (growth * v[k + 1]) + ((growth - 1) * v[k + 2])).Conjugate(), 0);
        }

        builder.Minimize((draw.Number() * v[0] * v[^1].Conjugate()).Real);
        var options = new SolveOptions { NodeLimit = 2, Threads = 1 };
        Bracket(draw, draw.NoteModel("model", builder.Build()), options, [.. v.Select(_ => Complex.One)]);
    }

    public static void ReachesOptimum(Draw draw, (Model Model, Complex[] Optimum) planted)
    {
        var (model, optimum) = planted;
        var result = Close(draw, model, optimum);
        double cost = model.Check(optimum).Objective;
        Require.Near(result.Objective ?? double.NaN, cost, 2e-4 * (1 + Math.Abs(cost)), "The objective");
        foreach (var integer in model.Variables.Where(variable => variable.IsInteger))
        {
            var value = result.Point![integer.Index];
            Require.That(double.IsInteger(value.Real), $"An integer is reported as {value}.");
        }
    }

    private static void ContradictionIsProven(Draw draw)
    {
        var status = Close(draw, OrdinaryModels.LinearProgram(draw, isInfeasible: true).Model, null).Status;
        Require.That(status == SolveStatus.Infeasible, $"An infeasible linear program ends as {status}.");
    }

    private static void OpenRangesKeepTheirPoint(Draw draw)
    {
        var (model, point) = OrdinaryModels.WithoutBounds(draw);
        var options = new SolveOptions { NodeLimit = 40, Threads = 1 };
        if (Solver.Solve(model, options).Status != SolveStatus.Unbounded)
        {
            Bracket(draw, model, options, point);
        }
    }

    private static void OverloadIsProven(Draw draw)
    {
        var model = Networks.Overloaded(draw, draw.Integer(2, 8));
        var result = Solver.Solve(model, AnyOptions(draw));
        Require.That(
            result is { Status: SolveStatus.Infeasible, Point: null }, $"An overloaded network ends as {result.Status}.");
    }

    private static void DisguiseKeepsTheOptimum(Draw draw)
    {
        var (sketch, planted) = Sketches.Planted(draw, draw.OneOf(Enum.GetValues<Family>()), size: 3, isRoomy: true);
        var disguise = AnyDisguise(draw, sketch);
        var best = BruteForce.Minimize(sketch, planted)!;
        var plain = Close(draw, draw.NoteModel("model", sketch.ToModel()), best);

        // Tolerances are absolute, so they must follow the scales to mean the same.
        double smallest = disguise.RowScales.Concat(disguise.Factors.Select(factor => 1 / factor.Magnitude)).Append(1).Min();
        var options = new SolveOptions
        {
            FeasibilityTolerance = Math.Max(1e-6 * smallest, 1e-9),
            AbsoluteGap = 1e-5 * disguise.ObjectiveScale,
            NodeLimit = NodesToClose,
            Threads = 1,
        };
        var disguised = Solver.Solve(draw.NoteModel("disguised", sketch.ToModel(disguise)), options);
        Require.That(
            disguised.Status == SolveStatus.Optimal,
            $"The disguised model ends as {disguised.Status} after {disguised.Nodes} nodes.");
        double optimum = plain.Objective ?? double.NaN;
        Require.Near(
            disguised.Objective / disguise.ObjectiveScale ?? double.NaN, optimum, 3e-4 * (1 + Math.Abs(optimum)),
            "The disguised optimum");
    }

    /// <summary>The default settings must also finish.</summary>
    public static SolveResult Close(Draw draw, Model model, Complex[]? known)
    {
        var result = Bracket(draw, model, new SolveOptions { NodeLimit = NodesToClose, Threads = 1 }, known);
        Require.That(
            result.Status is SolveStatus.Optimal or SolveStatus.Infeasible,
            $"The default search ends as {result.Status} at node {result.Nodes}, between {result.Bound} and {result.Objective}.");
        draw.Label("infeasible", result.Status == SolveStatus.Infeasible);
        return result;
    }

    public static SolveResult Bracket(Draw draw, Model model, SolveOptions options, Complex[]? known)
    {
        draw.Note(
            "options", (options.Preset, options.Relaxation, options.Branching, options.Gap, options.NodeLimit, options.Seed));
        var result = Solver.Solve(model, options with { AuditPoint = known });
        draw.Label(Branched, result.MaxDepth > 0);
        double bound = model.Sign * result.UnclippedBound ?? double.NegativeInfinity;
        if (result.Status == SolveStatus.Optimal)
        {
            double objective = result.Objective ?? double.NaN;
            Require.Near(
                result.Bound ?? double.NaN, objective, Math.Max(options.Gap * Math.Abs(objective), options.AbsoluteGap),
                "The bound");
        }

        Require.That(result.Status != SolveStatus.Unbounded, $"A bounded model is called unbounded.");
        if (known is not null)
        {
            draw.NotePoint("known point", known);
            double cost = model.Sign * model.Check(known).Objective;
            Require.That(result.Status != SolveStatus.Infeasible, $"A feasible model is called infeasible.");
            Require.AtMost(bound, cost, 1e-8 * (1 + Math.Abs(cost)), "The bound on the cost, against the known point");
            Require.AtMost(model.Sign * result.RootBound ?? bound, cost, 1e-8 * (1 + Math.Abs(cost)), "The root's bound");
            Require.That(result.AuditChecks > 0, $"The audit checks nothing.");
            Require.That(result.AuditFindings.Count == 0, $"The audit finds: {string.Join(' ', result.AuditFindings)}");
        }

        return result;
    }

    private static void RequireFeasible(Sketch sketch, SolveResult result)
    {
        if (result.Point is { } point)
        {
            Require.AtMost(sketch.Violation(point), 0, 1.001e-6, "The violation of the reported point");
            Require.Near(
                result.Objective ?? double.NaN, Sketch.Evaluate(sketch.Objective, point).Real, 1e-10, "The reported objective");
        }
    }
}
