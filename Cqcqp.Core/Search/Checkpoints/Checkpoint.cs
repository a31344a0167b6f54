using Cqcqp.Core.Heuristics;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Search;

/// <summary>A search at one moment.</summary>
/// <param name="Layout">Identifies what the indices of ranges and the keys of cuts mean.</param>
/// <param name="State">The root's ranges and the counters.</param>
/// <param name="Nodes">Every node that is not closed.</param>
/// <param name="Incumbent">The best point.</param>
internal sealed record Checkpoint(ulong Layout, SearchState State, Node[] Nodes, FeasiblePoint? Incumbent)
{
    public double Bound => Nodes.Aggregate(State.ClosedBound, (least, node) => Math.Min(least, node.Bound));

    /// <summary>Whether a tree with that layout, of this version or the first, can go on in a formulation.</summary>
    public static bool Fits(ulong layout, IFormulation formulation, SolveOptions options) =>
        layout == Fingerprint.OfLayout(formulation, options)
        || layout == Fingerprint.OfLayout(formulation, options, Fingerprint.FirstLayoutVersion);

    /// <summary>The same search in a formulation's layout; null if its nodes would mean nothing there.</summary>
    /// <param name="formulation">The formulation.</param>
    /// <param name="options">Those that it was made with.</param>
    /// <param name="proofLayout">That of the proof's opening, or zero without a proof.</param>
    public Checkpoint? In(IFormulation formulation, SolveOptions options, ulong proofLayout)
    {
        ulong layout = Fingerprint.OfLayout(formulation, options) ^ proofLayout;
        Node Migrate(Node node) => formulation.Kind == LiftingKind.Real ? node with { Cuts = [], WarmStart = null } : node;
        return Layout == layout ? this
            : Fits(Layout ^ proofLayout, formulation, options) ? this with { Layout = layout, Nodes = [.. Nodes.Select(Migrate)] }
            : null;
    }
}
