using Cqcqp.Core.Nodes;
using Cqcqp.Core.Proofs;

namespace Cqcqp.Core.Search;

/// <summary>
/// An open part of the search space. It is a plain value, so any worker can solve it and a checkpoint can hold it.
/// </summary>
/// <param name="Changes">Where its ranges differ from the root's.</param>
/// <param name="Bound">Proven for every feasible point in its ranges.</param>
internal sealed record Node(RangeChange[] Changes, double Bound)
{
    public int Depth { get; init; }

    public int Round { get; init; }

    public long[] Cuts { get; init; } = [];

    public NodeMemory? WarmStart { get; init; }

    /// <summary>Whether the audit point lies in it.</summary>
    public bool IsAudited { get; init; }

    /// <summary>The split that made this node, when its gain is still to be learnt.</summary>
    public BranchStep? Step { get; init; }

    /// <summary>Its place in the proof, when one is written.</summary>
    public ProofCase? Case { get; init; }

    public long Bytes => 128 + (24L * Changes.Length) + (8L * Cuts.Length) + (8L * (WarmStart?.Length ?? 0));
}
