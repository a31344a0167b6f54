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
        foreach (int index in frame.Free)
        {
            var domain = frame.Domains[index];
            if (Shadow(frame, index, ellipsoid, budget) is { } shadow)
            {
                var range = domain.Narrow(ranges[index], shadow);
                if (range.IsEmpty)
                {
                    return false;
                }

                ranges[index] = range;
            }
        }

        return true;
    }

    /// <summary>The least of tᵀSt over t₀ = 1 and all but one domain's coordinates, less the budget.</summary>
    private static PlaceFunction? Shadow(NodeFrame frame, int index, SlackEllipsoid ellipsoid, double budget)
    {
        // As for a normal distribution with covariance S⁻¹: given t₀, the rest has this mean and covariance.
        var substitution = frame[index];
        int local = substitution.Index;
        double lead = ellipsoid[0, 0];
        double Mean(int row) => ellipsoid[0, row] / lead;
        double Covariance(int row, int column) => ellipsoid[row, column] - (lead * Mean(row) * Mean(column));
        bool isPair = substitution.Count == 2;
        double a = Covariance(local, local);
        var (b, c) = isPair ? (Covariance(local, local + 1), Covariance(local + 1, local + 1)) : (0, a);
        double determinant = (a * c) - (b * b);
        double size = ellipsoid[local, local] + (isPair ? ellipsoid[local + 1, local + 1] : 0);
        if (!(a > 0 && determinant > LeastPivot * size * (a + c)))
        {
            return null;
        }

        // The inverse of the covariance, in the model's coordinates.
        var (first, second) = (substitution.Dual(1), substitution.Dual(2));
        double Precision(int p, int q) => ((c * first[p] * first[q]) + (a * second[p] * second[q])
            - (b * ((first[p] * second[q]) + (second[p] * first[q])))) / determinant;
        var precision = new PlaceFunction(0, default, Precision(0, 0), Precision(0, 1), Precision(1, 1));
        var centre = substitution.Centre + (Mean(local) * substitution[1]) + ((isPair ? Mean(local + 1) : 0) * substitution[2]);

        // The function is kept expanded, so its terms must not be so large that their rounding counts beside the budget.
        double terms = (1 + centre.Dot(centre)) * (precision.FirstSquare + precision.SecondSquare);
        return !(terms < LargestTerms * budget)
            ? null
            : precision with { Constant = (1 / lead) - budget + precision.At(centre), Slope = -2 * precision.Curvature(centre) };
    }
}
