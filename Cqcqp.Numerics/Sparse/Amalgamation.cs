namespace Cqcqp.Numerics.Sparse;

/// <summary>Merges supernodes into their parents where storing some zeros costs less than handling one more front.</summary>
internal static class Amalgamation
{
    /// <summary>For each supernode, the topmost supernode of the group that it joins.</summary>
    /// <param name="tree">The supernodes.</param>
    /// <param name="withNext">
    /// Empty, or per elimination position: it must share a front with its parent in the elimination tree.
    /// </param>
    public static int[] Group(SupernodeTree tree, ReadOnlySpan<bool> withNext)
    {
        int[] top = new int[tree.Count];
        int[] pivots = new int[tree.Count];
        for (int s = 0; s < tree.Count; s++)
        {
            pivots[s] = tree.PivotCount(s);
        }

        for (int s = 0; s < tree.Count; s++)
        {
            top[s] = s;
            int parent = tree.Parent(s);
            if (parent < 0)
            {
                continue;
            }

            int below = tree.SeparatorSize(parent);
            double apart = Cost(pivots[s], tree.SeparatorSize(s)) + Cost(pivots[parent], below);
            bool tied = !withNext.IsEmpty && withNext[tree.Clique(s)[tree.PivotCount(s) - 1]];
            if (tied || Cost(pivots[s] + pivots[parent], below) < apart)
            {
                top[s] = parent;
                pivots[parent] += pivots[s];
            }
        }

        for (int s = tree.Count - 1; s >= 0; s--)
        {
            top[s] = top[top[s]];
        }

        return top;
    }

    // Rough cycles for one factorisation and a few solves: a fixed part, passes over the panel, the scalar scatter of the
    // update into the parent, and vectorised multiply-adds.
    private static double Cost(double pivots, double below)
    {
        double panel = pivots * ((pivots / 2) + below);
        double products = pivots * ((pivots * pivots / 6) + (below * (pivots + below) / 2));
        return 150 + (20 * below) + (4 * panel) + (0.8 * below * below) + (products / 8);
    }
}
