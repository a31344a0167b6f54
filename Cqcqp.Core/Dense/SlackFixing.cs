using Cqcqp.Conic.LowRank;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Dense;

/// <summary>
/// Narrows ranges by the multipliers. A point costs at least the bound plus tᵀSt for the dual slack S, so the points below the
/// cutoff lie in an ellipsoid, and each domain keeps only its part in the ellipsoid's shadow.
/// </summary>
internal static class SlackFixing
{
    /// <summary>Covers the rounding in the ellipsoid, which is far less while its pivots keep <see cref="LeastPivot"/>.</summary>
    private const double Caution = 1.001;

    private const double LeastPivot = 1e-4;
    private const double LargestTerms = 1e10;

    /// <summary>An arc or a segment is not worth narrowing below this, where its rows would be badly conditioned.</summary>
    private const double LeastWidth = 0.8;

    /// <summary>The share of the gap that is given up to make the slack definite.</summary>
    private const double Loss = 0.1;

    /// <summary>
    /// Narrows the ranges of a node whose certificate proves a bound below the cutoff. False if no point is left.
    /// </summary>
    public static bool Narrow(NodeFrame frame, SphereCertificate certificate, double bound, double cutoff, Ranges ranges)
    {
        if (!double.IsFinite(cutoff - bound) || certificate.Ellipsoid(bound, Loss * (cutoff - bound)) is not { } ellipsoid)
        {
            return true;
        }

        double budget = Caution * (cutoff - ellipsoid.Bound);
        foreach (int index in frame.Scalars.Concat(frame.Circles))
        {
            var domain = frame.Domains[index];
            if (Shadow(frame, index, ellipsoid, budget) is { } shadow)
            {
                var range = domain.Narrow(ranges[index], shadow);
                if (range.IsEmpty)
                {
                    return false;
                }

                ranges[index] = domain.IsFinite || range.Width >= LeastWidth ? range : ranges[index];
            }
        }

        return true;
    }

    /// <summary>The least of tᵀSt over t₀ = 1 and all but one domain's coordinates, less the budget.</summary>
    private static PlaceFunction? Shadow(NodeFrame frame, int index, SlackEllipsoid ellipsoid, double budget)
    {
        // As for a normal distribution with covariance S⁻¹: given t₀, the rest has this mean and covariance.
        int local = frame.IndexOf(index);
        double lead = ellipsoid[0, 0];
        double Mean(int row) => ellipsoid[0, row] / lead;
        double Covariance(int row, int column) => ellipsoid[row, column] - (lead * Mean(row) * Mean(column));
        var (a, centre) = (Covariance(local, local), new Place(Mean(local), 0));
        PlaceFunction precision;
        if (frame.Shapes[index] == Shape.Circle)
        {
            var (b, c) = (Covariance(local, local + 1), Covariance(local + 1, local + 1));
            double determinant = (a * c) - (b * b);
            double size = ellipsoid[local, local] + ellipsoid[local + 1, local + 1];
            if (!(a > 0 && determinant > LeastPivot * size * (a + c)))
            {
                return null;
            }

            centre = new(Mean(local), Mean(local + 1));
            precision = new(0, default, c / determinant, -b / determinant, a / determinant);
        }
        else
        {
            // The node's coordinate is (y − middle)·half / ‖half‖².
            var domain = frame.Domains[index];
            var (low, high) = (domain.PlaceOf(frame.Ranges[index].Lower), domain.PlaceOf(frame.Ranges[index].Upper));
            var half = 0.5 * (high - low);
            var unit = 1 / half.Dot(half) * half;
            if (!(a > LeastPivot * ellipsoid[local, local] && half.Dot(half) > LeastPivot))
            {
                return null;
            }

            centre = (0.5 * (low + high)) + (Mean(local) * half);
            precision = new(0, default, unit.First * unit.First / a, unit.First * unit.Second / a, unit.Second * unit.Second / a);
        }

        // The function is kept expanded, so its terms must not be so large that their rounding counts beside the budget.
        double terms = (1 + centre.Dot(centre)) * (precision.FirstSquare + precision.SecondSquare);
        return !(terms < LargestTerms * budget)
            ? null
            : precision with { Constant = (1 / lead) - budget + precision.At(centre), Slope = -2 * precision.Curvature(centre) };
    }
}
