using System.Numerics;
using Cqcqp.Conic;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Search;

namespace Cqcqp.Tests.Core.Search;

/// <summary>Stands between the search and a node solver, and may spoil the request or the answer.</summary>
internal delegate NodeSolution Fault(NodeRequest request, Func<NodeRequest, NodeSolution> solve);

/// <summary>A real formulation with a fault put in.</summary>
internal sealed class FaultyFormulation(IFormulation inner, Fault fault) : IFormulation
{
    public LiftingKind Kind => inner.Kind;

    public IReadOnlyList<string> Notes => inner.Notes;

    public Ranges InitialRanges => inner.InitialRanges;

    public int StrongBranchingTrials => inner.StrongBranchingTrials;

    public bool UsesDominance => inner.UsesDominance;

    /// <summary>Searches without a first point.</summary>
    public static SolveResult Search(
        Model model, SolveOptions options, Fault fault, Audit? audit = null, CancellationToken token = default)
    {
        using var run = new Run(model, options, null, token);
        var formulation =
            new FaultyFormulation(Formulations.Create(model, options, double.PositiveInfinity, token: token), fault);
        var state = new SearchState(formulation.InitialRanges.Clone(), double.PositiveInfinity);
        var start =
            new Checkpoint(Fingerprint.OfLayout(formulation, options), state, [new Node([], double.NegativeInfinity)], null);
        var tree = new TreeSearch(run, formulation, start, audit is null ? null : new TreeAudit(audit, formulation));
        return run.Result(tree.Explore(), tree.Bound);
    }

    public INodeSolver CreateNodeSolver() => new NodeSolver(inner.CreateNodeSolver(), fault);

    public double[] Misses(Ranges ranges, Complex[] point) => inner.Misses(ranges, point);

    public ConicProblem RootRelaxation() => inner.RootRelaxation();

    private sealed class NodeSolver(INodeSolver inner, Fault fault) : INodeSolver
    {
        public NodeSolution Solve(NodeRequest request, CancellationToken token) =>
            fault(request, given => inner.Solve(given, token));
    }
}
