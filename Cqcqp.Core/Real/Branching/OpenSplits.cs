using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Real;

/// <summary>
/// Splits the range of a lifted variable that lacks a bound: a line at zero, and a half-line into a box and what lies beyond it.
/// The boxes grow geometrically. What is left in the end keeps its bound, so the gap stays open unless that is good enough.
/// </summary>
internal static class OpenSplits
{
    private const double Growth = 8;

    /// <summary>Further out, a product's rounding exceeds any usual feasibility tolerance many times over.</summary>
    private const double Horizon = 1e7;

    /// <summary>Nodes without any bound are searched first, and would multiply without end if this did not stop them.</summary>
    private const int DeepestNodeWithoutBound = 10;

    /// <summary>The rounding in a row with a term this large comes near the usual feasibility tolerance.</summary>
    private const double LargestCheckableTerm = 1e8;

    /// <summary>Splits cannot close a node whose products' errors account for less than this share of its gap.</summary>
    private const double LeastErrorShare = 0.1;

    /// <summary>
    /// Whether a box lies so far out on an open range that its points may all fail the check by rounding, while they are too
    /// cheap for splits to rule them out. It would be split without end.
    /// </summary>
    public static bool IsBeyondReach(RealLifting lifting, double[] point, double[] scores, double gap) =>
        lifting.Presolved.OpenVariables.Any() && scores.Sum() < LeastErrorShare * gap
        && lifting.Presolved.Rows.SelectMany(row => row.Lifted)
            .Any(term => Math.Abs(term.Coefficient * point[term.First] * point[term.Second]) > LargestCheckableTerm);

    /// <summary>Whether a node has a product of a variable that lacks a bound with one that is not fixed.</summary>
    public static bool Apply(RealLifting lifting, Ranges ranges) => Open(lifting, ranges).Any();

    /// <summary>
    /// The open range that starts nearest to zero. In a node with a bound, it takes turns with the other splits.
    /// </summary>
    public static List<BranchCandidate> Candidates(
        RealLifting lifting, NodeRequest request, double bound, List<BranchCandidate> others)
    {
        var ranges = request.Ranges;

        // Fixing a switch makes its products linear, which no split of their other factors would.
        int[] switches = [.. OpenProducts(lifting, ranges).Select(product => product.Partner).Distinct()
            .Where(partner => lifting.Presolved.Model.Variables[partner].IsInteger && ranges[partner].Width == 1)];
        if (switches.Length > 0)
        {
            return others.FindAll(other => switches.Contains(other.Range)) is [_, ..] scored
                ? scored
                : [BoxScores.Split(lifting, switches[0], ranges[switches[0]], ranges[switches[0]].Middle) with { Score = 1 }];
        }

        int variable = Open(lifting, ranges).MinBy(open => (ranges[open].FiniteSize(), ranges[open] != Interval.All));
        var (lower, upper) = ranges[variable];
        bool hasBound = Math.Max(bound, request.KnownBound) > double.NegativeInfinity;
        if (ranges[variable].SmallestMagnitude > Horizon * (1 + lifting.Presolved.Bounds[variable].FiniteSize())
            || (!hasBound && request.Depth >= DeepestNodeWithoutBound))
        {
            return [];
        }

        static double Beyond(double end) => end < -1 ? 0 : Growth * (1 + Math.Abs(end));
        double place = double.IsFinite(lower) ? Beyond(lower) : double.IsFinite(upper) ? -Beyond(-upper) : 0;
        return hasBound && others.Count > 0 && request.Depth % 2 == 1
            ? others
            : [BoxScores.Split(lifting, variable, ranges[variable], place) with { Score = 1 }];
    }

    private static IEnumerable<int> Open(RealLifting lifting, Ranges ranges) =>
        OpenProducts(lifting, ranges).Select(product => product.Open).Distinct().Order();

    private static IEnumerable<(int Open, int Partner)> OpenProducts(RealLifting lifting, Ranges ranges) =>
        !lifting.Presolved.OpenVariables.Any() ? [] : lifting.Presolved.Products
            .SelectMany(product =>
                ((int Open, int Partner)[])[(product.First, product.Second), (product.Second, product.First)])
            .Where(product => !ranges[product.Open].IsBounded && ranges[product.Partner].Width > 0);
}
