using System.Numerics;
using Cqcqp.Conic;

namespace Cqcqp.Core.Nodes;

/// <summary>
/// A lifted model as the search sees it. It is immutable and shared by all threads. Costs are values of
/// <see cref="Model.Cost"/>, and points are in the variables of the model as given.
/// </summary>
internal interface IFormulation
{
    LiftingKind Kind { get; }

    /// <summary>The formulation that solves the nodes, without those that only wrap it.</summary>
    IFormulation Innermost => this;

    /// <summary>What the user should know about how the model was taken.</summary>
    IReadOnlyList<string> Notes { get; }

    /// <summary>The model's own ranges. Callers clone them before any change.</summary>
    Ranges InitialRanges { get; }

    /// <summary>How many candidates the automatic rule may try by strong branching at one node; 0 takes the best score.</summary>
    int StrongBranchingTrials { get; }

    /// <summary>Whether the initial ranges leave out points for no other reason than that equally good ones remain.</summary>
    bool UsesDominance { get; }

    INodeSolver CreateNodeSolver();

    /// <summary>
    /// For the audit: by how much a feasible point misses each range, relative to the size of that range's quantity.
    /// </summary>
    double[] Misses(Ranges ranges, Complex[] point);

    /// <summary>The relaxation on the initial ranges, whose optimum is the bound on the cost, for export.</summary>
    ConicProblem RootRelaxation();
}

/// <summary>Bounds nodes on one thread. The answer depends on the request alone, never on earlier requests.</summary>
internal interface INodeSolver
{
    /// <summary>Tightens, relaxes and cuts. When cancelled, it returns the bound proven so far.</summary>
    NodeSolution Solve(NodeRequest request, CancellationToken token);
}
