using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Dense;

/// <summary>Splits the domain whose products the relaxation gets most wrong, weighted by their costs.</summary>
internal static class DenseBranching
{
    /// <summary>Half a segment gains less than one of its ends would.</summary>
    private const double SegmentShare = 0.5;

    /// <summary>One candidate, since a node that stops early shows too little of a split's gain to learn from; or none.</summary>
    public static BranchCandidate[] Candidates(NodeMoments moments, Ranges ranges)
    {
        var frame = moments.Frame;
        int[] splittable = [.. frame.Free.Where(index => IsSplittable(ranges[index]))];
        if (splittable.Length == 0)
        {
            return [];
        }

        int best = splittable.MaxBy(index => Error(moments, index) * (frame.Shapes[index] == Shape.Segment ? SegmentShare : 1));
        var (mean, covariance) = moments.Spread(best);
        var (down, up) = frame.Domains[best].Split(ranges[best], mean, covariance);
        return [new(best, down, up) { Score = 1 }];
    }

    /// <summary>Across a narrower range the cost changes by less than the allowances for rounding.</summary>
    private static bool IsSplittable(Interval range) => range.Width > 1e-9;

    private static double Error(NodeMoments moments, int domain)
    {
        var (order, costs, _, _) = moments.Frame.Problem;
        var means = moments.Row(0);
        var (first, count, _, _, _) = moments.Frame[domain];
        double sum = 0;
        for (int row = first; row < first + count; row++)
        {
            var products = moments.Row(row);
            for (int column = 1; column < order; column++)
            {
                sum += Math.Abs(costs[(row * order) + column] * (products[column] - (means[row] * means[column])));
            }
        }

        // Where the relaxation is exact and only the engine's accuracy is short, the widest range is split.
        return sum + (1e-6 * moments.Frame.Model.Size / order * Math.Min(2, moments.Frame.Ranges[domain].Width));
    }
}
