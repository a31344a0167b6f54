using System.Numerics;
using Cqcqp.Conic;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Presolve;

namespace Cqcqp.Core.Search;

/// <summary>The formulation of a scaled model, with its points and costs in the units of the model as given.</summary>
internal sealed class ScaledFormulation(IFormulation inner, ModelScaling scaling, Func<ConicProblem> export) : IFormulation
{
    public Ranges InitialRanges => inner.InitialRanges;

    public int StrongBranchingTrials => inner.StrongBranchingTrials;

    public bool UsesDominance => inner.UsesDominance;

    /// <summary>Lifts a model, given a cutoff, in the units of a scaling; null where the lifting gives null.</summary>
    public static IFormulation? TryCreate(
        Model model, ModelScaling scaling, double cutoff, Func<Model, double, IFormulation?> lift)
    {
        if (scaling.ChangesNothing)
        {
            return lift(model, cutoff);
        }

        // An exported relaxation must have the model's own cost as its optimum.
        ConicProblem Export() => lift((scaling with { CostUnit = 1 }).Apply(model), cutoff)!.RootRelaxation();

        return lift(scaling.Apply(model), cutoff / scaling.CostUnit) is { } inner
            ? new ScaledFormulation(inner, scaling, Export)
            : null;
    }

    public INodeSolver CreateNodeSolver() => new NodeSolver(inner.CreateNodeSolver(), scaling);

    public double[] Misses(Ranges ranges, Complex[] point) => inner.Misses(ranges, scaling.ToScaled(point));

    public ConicProblem RootRelaxation() => export();

    private sealed class NodeSolver(INodeSolver inner, ModelScaling scaling) : INodeSolver
    {
        public NodeSolution Solve(NodeRequest request, CancellationToken token)
        {
            double unit = scaling.CostUnit;
            var audit = request.Audit is { } outer ? outer with { Point = scaling.ToScaled(outer.Point) } : null;
            var scaled = request with
            {
                Cutoff = request.Cutoff / unit,
                KnownBound = request.KnownBound / unit,
                Audit = audit,
                ReportBound = request.ReportBound is { } report ? bound => report(bound * unit) : null,
            };
            var solution = inner.Solve(scaled, token);

            return solution with { Bound = solution.Bound * unit, Points = [.. solution.Points.Select(scaling.ToOriginal)] };
        }
    }
}
