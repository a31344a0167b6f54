using Cqcqp.Conic.Chordal;

namespace Cqcqp.Core.Hermitian;

/// <summary>The blocks that hold the entries which every relaxation needs, for one limit on their order.</summary>
/// <param name="Tree">A chordal extension.</param>
/// <param name="OrderLimit">A larger clique is replaced by overlapping blocks of at most this order.</param>
/// <param name="Blocks">The tree's cliques, or the blocks that stand in for them.</param>
internal sealed record CliqueCover(CliqueTree Tree, int OrderLimit, int[][] Blocks)
{
    /// <summary>Whether some clique was too large, so that a higher limit could give a higher bound.</summary>
    public bool IsThin => Blocks != Tree.Cliques;

    /// <summary>The most vertices of a current that gets a block of its own.</summary>
    public long WidestCurrent => (2L * OrderLimit) - 2;

    public static CliqueCover Of(CliqueTree tree, WeightedEdge[] edges, int orderLimit)
    {
        var merged = tree.MergeForSharedEntries(hermitian: true, orderLimit);
        return new(merged, orderLimit, ThinCover.Of(merged, edges, orderLimit));
    }
}
