using Cqcqp.Core.Mathematics;

namespace Cqcqp.Core.Tightening;

/// <summary>
/// Every point costs at least the proven bound plus multiplier × slack of any one row. So below the cutoff, a quantity stays
/// within gap / multiplier of the end of its range that binds.
/// </summary>
internal static class ReducedCostTightening
{
    /// <summary>The most slack that a row with a positive multiplier can have below the cutoff, rounded up.</summary>
    public static double MostSlack(double bound, double cutoff, double multiplier) =>
        Rounded.Up((cutoff - bound + (Rounded.Chain * Math.Abs(cutoff))) / multiplier);

    /// <summary>The part of a range within a distance of one end; empty for a negative distance.</summary>
    public static Interval Near(Interval range, Side side, double distance)
    {
        var near = side == Side.Lower ? Interval.AtMost(range.Lower + distance) : Interval.AtLeast(range.Upper - distance);
        return range.Intersect(near.Widen(Math.Abs(distance)));
    }
}
