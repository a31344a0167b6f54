using System.Numerics;
using Cqcqp.Conic;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Presolve;

namespace Cqcqp.Core.Search;

/// <summary>The formulation of a restated model, with its points and costs in the terms of the model as given.</summary>
internal sealed class RestatedFormulation(IFormulation inner, Restatement restated) : IFormulation
{
    public LiftingKind Kind => inner.Kind;

    public IFormulation Innermost => inner.Innermost;

    public IReadOnlyList<string> Notes => [.. restated.Notes, .. inner.Notes];

    public Ranges InitialRanges => inner.InitialRanges;

    public int StrongBranchingTrials => inner.StrongBranchingTrials;

    public bool UsesDominance => inner.UsesDominance;

    public INodeSolver CreateNodeSolver() => new NodeSolver(inner.CreateNodeSolver(), restated);

    public double[] Misses(Ranges ranges, Complex[] point) => inner.Misses(ranges, restated.Forward(point));

    /// <summary>Its optimum is the cost in the restated model's unit.</summary>
    public ConicProblem RootRelaxation() => inner.RootRelaxation();

    private sealed class NodeSolver(INodeSolver inner, Restatement restated) : INodeSolver
    {
        public NodeSolution Solve(NodeRequest request, CancellationToken token)
        {
            double unit = restated.CostUnit;
            var scaled = request with
            {
                Cutoff = request.Cutoff / unit,
                KnownBound = request.KnownBound / unit,
                Audit = request.Audit is { } audit ? audit with { Point = restated.Forward(audit.Point) } : null,
                ReportBound = request.ReportBound is { } report ? bound => report(bound * unit) : null,
            };
            var solution = inner.Solve(scaled, token);
            return solution with { Bound = solution.Bound * unit, Points = [.. solution.Points.Select(restated.Back)] };
        }
    }
}
