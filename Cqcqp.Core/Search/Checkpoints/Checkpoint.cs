using Cqcqp.Core.Heuristics;

namespace Cqcqp.Core.Search;

/// <summary>A search at one moment.</summary>
/// <param name="Layout">Identifies what the indices of ranges and the keys of cuts mean.</param>
/// <param name="State">The root's ranges and the counters.</param>
/// <param name="Nodes">Every node that is not closed.</param>
/// <param name="Incumbent">The best point.</param>
internal sealed record Checkpoint(ulong Layout, SearchState State, Node[] Nodes, FeasiblePoint? Incumbent)
{
    public double Bound => Nodes.Aggregate(State.ClosedBound, (least, node) => Math.Min(least, node.Bound));
}
