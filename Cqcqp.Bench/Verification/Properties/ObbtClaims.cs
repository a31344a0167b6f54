using Cqcqp.Bench.Verification.Generators;
using Cqcqp.Bench.Verification.Oracles;
using Cqcqp.Conic;
using Cqcqp.Core.Hermitian;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Tightening;

namespace Cqcqp.Bench.Verification.Properties;

/// <summary>
/// OBBT on neighbourhoods far smaller than the search would choose, so that small networks have many borders.
/// </summary>
internal static class ObbtClaims
{
    private const string Tightened = "tightened in a neighbourhood";

    public static Claim[] All => [new("obbt-neighbourhoods", 8, NeighbourhoodsKeepThePoint, Tightened, "zero injection")];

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

        var relaxed = Relax(formulation, ranges, cuts);
        double cutoff = audit.Cost + (draw.OneOf(1e-6, 1e-3) * Math.Abs(audit.Cost));
        var setting = new ObbtSetting(relaxed, ranges.Clone(), cuts, cutoff, audit);
        var solver = new PolarObbt(formulation);
        var editor = new RangeEditor(formulation.Model, ranges);
        for (int trial = 0; trial < 6; trial++)
        {
            int index = draw.Note("range", draw.Integer(0, ranges.Count - 1));
            var region = Neighbourhood.Around(formulation, relaxed.Pattern, formulation.Space.Values[index], draw.Integer(2, 6));
            var prepared = solver.Prepare(setting, region, relaxed.Columns, CancellationToken.None);
            var job = new ObbtJob(new(index, 0), draw.OneOf<Side?>(null, null, Side.Lower, Side.Upper));
            editor.Tighten(index, solver.Prove(setting, prepared, job, CancellationToken.None));
            Require.That(audit.Findings.Count == 0, $"The audit finds: {string.Join(' ', audit.Findings)}");
            Require.That(!editor.IsEmpty, $"A feasible node is closed.");
            watched.RequireIn(ranges, "OBBT");
            draw.Label(Tightened, region.IsInside is not null && ranges[index].Width < 0.9 * setting.Ranges[index].Width);
        }
    }

    private static RelaxedPoint Relax(HermitianFormulation formulation, Ranges ranges, CutSet cuts)
    {
        var pattern = formulation.BasePattern;
        var program = new LiftedProgram(formulation);
        program.Begin(pattern, null, null);
        program.Plus(1, formulation.Space.Cost).IsObjective();
        new RelaxationWriter(formulation, program).Write(ranges, cuts, pattern);
        var problem = program.Finish(pattern, ranges, Neighbourhood.Whole(pattern).Blocks);
        return new(formulation, pattern, problem, new ConicSolver().Solve(problem.Problem, problem.Options));
    }
}
