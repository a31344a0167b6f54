using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Hermitian;

/// <summary>On a dense model, keeps the rows of only those pairs that bind or are violated.</summary>
internal static class PairSeparator
{
    // Slacks relative to the size of the pair's product.
    private const double Violated = 1e-3;
    private const double Slack = 1e-3;
    private const double ViolatedBesideFlows = 1e-7;

    /// <summary>Adds the most violated pairs, drops the slack ones, and returns how many were added.</summary>
    public static int Separate(PolarModel model, RelaxedPoint relaxed, Ranges ranges, CutSet cuts)
    {
        var violated = new List<(double Slack, int Pair)>();
        for (int pair = 0; pair < model.Pairs.Count; pair++)
        {
            double slack = LeastSlack(model, relaxed, ranges, pair);
            if (cuts.HasPair(pair))
            {
                cuts.SetPair(pair, slack < Slack);
            }
            else if (slack < -Violated)
            {
                violated.Add((slack, pair));
            }
        }

        violated.Sort();
        int count = Math.Min(violated.Count, model.PhasorCount);
        violated[..count].ForEach(found => cuts.SetPair(found.Pair, true));
        return count;
    }

    /// <summary>Beside flows, gives cuts to the pairs that violate them, and returns how many. None is ever dropped.</summary>
    public static int SeparateBesideFlows(PolarModel model, RelaxedPoint relaxed, Ranges ranges, CutSet cuts)
    {
        int[] violated = [.. Enumerable.Range(0, model.Pairs.Count)
            .Where(pair => !cuts.HasPairCuts(pair) && LeastSlack(model, relaxed, ranges, pair) < -ViolatedBesideFlows)];
        Array.ForEach(violated, pair => cuts.SetPair(pair, true));
        return violated.Length;
    }

    private static double LeastSlack(PolarModel model, RelaxedPoint relaxed, Ranges ranges, int pair)
    {
        if (!PairHull.IsConvex(ranges[model.SectorRange(pair)]))
        {
            return double.PositiveInfinity;
        }

        var bounds = model.Bounds(pair, ranges);
        double first = relaxed.Square(model.Pairs[pair].First);
        double second = relaxed.Square(model.Pairs[pair].Second);
        var product = relaxed.Product(pair);
        double SlackOf(PairCut cut) => cut.Slack(first, second, product) / double.Hypot(cut.Real, cut.Imaginary);
        double ofSector =
            Math.Min(SlackOf(PairHull.AboveLowerSide(bounds.Sector)), SlackOf(PairHull.BelowUpperSide(bounds.Sector)));
        double ofCuts = Math.Min(SlackOf(PairHull.AtLowerBounds(bounds)), SlackOf(PairHull.AtUpperBounds(bounds)));
        return Math.Min(ofSector, ofCuts) / Math.Sqrt(first * second);
    }
}
