using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Search;

/// <summary>
/// Follows the audit point down the tree, and tests each bound, tightening and split on its way. The point goes to the child
/// that holds it, and not to one that it only comes near: there the bound may rightly pass its cost.
/// </summary>
internal sealed class TreeAudit(Audit audit, IFormulation formulation)
{
    /// <summary>A point on the place of a split lies in both children, and its distances from them differ by rounding.</summary>
    private const double Tie = 1e-15;

    public Audit Audit => audit;

    /// <summary>The nodes, with the one that holds the point marked. A resumed search may already have closed it.</summary>
    public Node[] Locate(Node[] nodes, Ranges rootRanges)
    {
        double[] misses = Array.ConvertAll(nodes, node => WorstMiss(rootRanges.With(node.Changes)));
        double least = misses.Append(audit.Tolerance).Min();
        return [.. nodes.Zip(misses, (node, miss) => node with { IsAudited = miss <= least })];
    }

    /// <summary>Only for a point that is as good as any that was found: inferred bounds may leave out a worse one.</summary>
    public void CheckInitialRanges()
    {
        if (!formulation.UsesDominance && audit.Fails(WorstMiss(formulation.InitialRanges) <= audit.Tolerance))
        {
            audit.Report($"The initial ranges exclude the point.");
        }
    }

    /// <summary>Tests what a solve did to a node that held the point, and tells whether the node still holds it.</summary>
    public bool CheckSolve(Ranges before, NodeRequest request, double bound)
    {
        if (audit.Fails(bound <= audit.CostLimit))
        {
            audit.Report($"The bound {bound} at depth {request.Depth} passes the point's cost {audit.Cost}.");
            return false;
        }

        double[] misses = formulation.Misses(request.Ranges, audit.Point);
        foreach (var (index, range) in request.Ranges.ChangesFrom(before))
        {
            if (audit.Fails(misses[index] <= audit.Tolerance))
            {
                audit.Report($"Tightening at depth {request.Depth} leaves range {index} as {range}, which excludes the point.");
                return false;
            }
        }

        return true;
    }

    /// <summary>Tests a split of a node that holds the point, and tells which children hold it.</summary>
    public (bool Down, bool Up) CheckSplit(NodeRequest parent, BranchCandidate split)
    {
        double Miss(Interval child) =>
            formulation.Misses(parent.Ranges.With(new RangeChange(split.Range, child)), audit.Point)[split.Range];
        double down = Miss(split.Down);
        double up = Miss(split.Up);
        if (audit.Fails(Math.Min(down, up) <= audit.Tolerance))
        {
            audit.Report($"Branching at depth {parent.Depth} leaves the point in neither child.");
            return (false, false);
        }

        return (down <= up + Tie, up <= down + Tie);
    }

    /// <summary>Tests the bound of the whole search, before it is clipped to the incumbent.</summary>
    public void CheckFinalBound(double bound)
    {
        if (audit.Fails(bound <= audit.CostLimit))
        {
            audit.Report($"The final bound {bound} passes the point's cost {audit.Cost}.");
        }
    }

    private double WorstMiss(Ranges ranges) => formulation.Misses(ranges, audit.Point).Append(0).Max();
}
