using Cqcqp.Bench.Verification.Generators;
using Cqcqp.Bench.Verification.Oracles;
using Cqcqp.Core.Hermitian;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Bench.Verification.Properties;

/// <summary>
/// What only large or stubborn networks get, forced on small ones: OBBT on neighbourhoods far smaller than the search would
/// choose, thin cliques, and moments.
/// </summary>
internal static class ObbtClaims
{
    private const string Tightened = "tightened in a neighbourhood";
    private const string Weaker = "weaker than whole cliques";
    private const string Stronger = "stronger than without";

    public static Claim[] All =>
    [
        new("obbt-neighbourhoods", 8, NeighbourhoodsKeepThePoint, Tightened, "zero injection"),
        new("thin-cliques", 20, ThinCliquesOnlyWeaken, Weaker),
        new("star-moments", 20, MomentsKeepThePoint, Stronger, "zero injection", "shift"),
    ];

    private static void ThinCliquesOnlyWeaken(Draw draw)
    {
        var (model, point) = Networks.Planted(draw, draw.Integer(6, 20));
        var formulation = PropagationClaims.Lift(model, new SolveOptions());
        var audit = new Audit(point, model.Check(point).Objective);
        var whole = Relax(formulation, formulation.InitialRanges, new(formulation, []) { OrderLimit = int.MaxValue }, audit);
        var thin = Relax(formulation, formulation.InitialRanges, new(formulation, []) { OrderLimit = draw.Integer(2, 4) }, audit);
        double tolerance = 1e-5 * (1 + Math.Abs(audit.Cost));
        Require.That(double.IsFinite(thin.Bound), $"The thin relaxation proves {thin.Bound}.");
        Require.AtMost(
            thin.Bound, Math.Min(audit.Cost, Math.Max(whole.Bound, whole.Result.Objective)), tolerance, "The thin bound");
        draw.Label(Weaker, thin.Pattern.IsThin && thin.Bound < whole.Bound - tolerance);
    }

    private static void MomentsKeepThePoint(Draw draw)
    {
        var (model, point) = Networks.Planted(draw, draw.Integer(3, 10));
        var formulation = PropagationClaims.Lift(model, new SolveOptions());
        var audit = new Audit(point, model.Check(point).Objective);
        var ranges =
            new WatchedPoint(formulation.Model, point, 1e-9).Narrow(draw, formulation.InitialRanges, draw.OneOf(0, 0.1, 0.4));
        var cuts = new CutSet(formulation, []);
        foreach (var star in formulation.Stars.Values.Where(_ => draw.Chance(0.9)))
        {
            cuts.AddStar(star);
        }

        double bound = Relax(formulation, ranges, cuts, audit).Bound;
        Require.AtMost(bound, audit.Cost, 1e-9 * (1 + Math.Abs(audit.Cost)), "The bound with moments");
        cuts.RemoveStars();
        draw.Label(Stronger, bound > Relax(formulation, ranges, cuts, audit).Bound + (1e-5 * Math.Abs(audit.Cost)));
    }

    private static void NeighbourhoodsKeepThePoint(Draw draw)
    {
        var (model, point) = Networks.Planted(draw, draw.Integer(12, 24));
        var formulation = PropagationClaims.Lift(model, new SolveOptions());
        var watched = new WatchedPoint(formulation.Model, point, 1e-9);
        var audit = new Audit(point, model.Check(point).Objective);
        var ranges = watched.Narrow(draw, formulation.InitialRanges, draw.OneOf(0, 0.1, 0.4));
        var cuts = new CutSet(formulation, []);
        foreach (int range in Enumerable.Range(0, ranges.Count).Where(_ => draw.Chance(0.5)))
        {
            cuts.Watch(range);
        }

        var relaxed = Relax(formulation, ranges, cuts, audit);
        double cutoff = audit.Cost + (draw.OneOf(1e-6, 1e-3) * Math.Abs(audit.Cost));
        var setting = new ObbtSetting(relaxed.Pattern, ranges.Clone(), cuts, cutoff, relaxed.Columns) { Audit = audit };
        var solver = new PolarObbt(formulation, new());
        var runner = new ObbtRunner(formulation, setting, solver.Write(setting), [solver], CancellationToken.None)
        {
            Shares = new(formulation.Space, relaxed, cutoff, audit),
        };
        var editor = new RangeEditor(formulation.Model, ranges);
        for (int trial = 0; trial < 6; trial++)
        {
            int index = draw.Note("range", draw.Integer(0, ranges.Count - 1));
            var region =
                Neighbourhood.Around(formulation.Space, relaxed.Pattern, formulation.Space.Values[index], draw.Integer(2, 6));
            var side = draw.OneOf<Side?>(null, null, Side.Lower, Side.Upper);
            var job = new ObbtJob(new(index, 0), side, relaxed.ValueIn(index, setting.Ranges[index]));
            editor.Tighten(index, runner.Run(new(region, [job]), thread: 0)[0].Proven);
            Require.That(audit.Findings.Count == 0, $"The audit finds: {string.Join(' ', audit.Findings)}");
            Require.That(!editor.IsEmpty, $"A feasible node is closed.");
            watched.RequireIn(ranges, "OBBT");
            draw.Label(Tightened, region is not null && ranges[index].Width < 0.9 * setting.Ranges[index].Width);
        }
    }

    private static RelaxedPoint Relax(HermitianFormulation formulation, Ranges ranges, CutSet cuts, Audit audit)
    {
        var request = new NodeRequest(ranges, double.PositiveInfinity) { Audit = audit };
        var relaxed =
            new RelaxationSolver(formulation, new()).Solve(request, cuts, CancellationToken.None);
        Require.That(audit.Findings.Count == 0, $"The audit finds: {string.Join(' ', audit.Findings)}");
        return relaxed;
    }
}
