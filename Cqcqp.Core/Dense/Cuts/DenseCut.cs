using Cqcqp.Conic.LowRank;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Dense;

/// <summary>
/// A recipe for an inequality. Whatever its numbers, the row that it writes holds on every point of the node's ranges.
/// </summary>
internal abstract record DenseCut
{
    /// <summary>The cut that takes its place in a narrower node, or null if nothing is left of it there.</summary>
    public abstract DenseCut? Within(NodeFrame frame, Ranges parent);

    /// <summary>Whether it is three rows in a second-order cone, and not one that is nonnegative.</summary>
    public virtual bool IsCone => false;

    /// <summary>Adds the terms of one of its rows, and returns that row's constant.</summary>
    public abstract double Write(NodeFrame frame, int row, EntryRows rows);
}

/// <summary>A cut with its multiplier, and for a cone those of its other two rows.</summary>
internal readonly record struct WeightedCut(DenseCut Cut, float Weight, float FirstTail = 0, float SecondTail = 0);
