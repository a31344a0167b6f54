using Cqcqp.Conic.Bounds;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic;

/// <summary>Tests whether the current iterate is a certificate that the problem is infeasible or unbounded.</summary>
internal sealed class Certificates(Scales scales, Residuals residuals, Iterate iterate, SafeBound safeBound)
{
    /// <summary>A certificate must rule out all solutions up to this many times the natural size of one.</summary>
    private const double CertificateRatio = 1e8;

    /// <summary>The test for a ray costs a product, so it waits until the objective is this many times the costs.</summary>
    private const double DivergenceRatio = 1e3;

    private double[] _rowScratch = [];

    /// <summary>Whether the multipliers are a Farkas ray. With a box that is proven, rounding included.</summary>
    public bool ShowsInfeasible(ConicProblem problem, VariableBox box, double tolerance)
    {
        if (!box.IsGiven)
        {
            // Any feasible point has ‖y‖₁ ≥ −hᵀz / ‖Fᵀz‖∞.
            return residuals.DualObjective > 0
                && residuals.PrimalError > tolerance
                && residuals.DualObjective / (Vectors.NormInf(residuals.Adjoint) * scales.PointScale) > CertificateRatio;
        }

        // Any feasible point has −hᵀz − (Fᵀz)ᵀy ≤ 0. The cheap estimate over the box comes before the proof.
        double estimatedMargin = residuals.DualObjective + box.Minimum(-1, residuals.Adjoint);
        if (!(estimatedMargin > 0))
        {
            return false;
        }

        iterate.Dual.CopyTo(Buffers.Grow(ref _rowScratch, problem.RowCount));
        return safeBound.InfeasibilityMargin(problem, _rowScratch, box.Lower, box.Upper) > 0;
    }

    /// <summary>Whether the point is a ray that keeps the constraints and lowers the objective.</summary>
    public bool ShowsUnbounded(ConicProblem problem, double tolerance)
    {
        bool diverges = residuals.DualError > tolerance && -residuals.Objective > DivergenceRatio * scales.CostScale;
        if (!diverges)
        {
            return false;
        }

        // y / −cᵀy lowers the objective by 1, and misses the cones by (Fy − s) / −cᵀy at most.
        Span<double> violation = Buffers.Grow(ref _rowScratch, problem.RowCount);
        problem.Evaluate(iterate.Point, 0, violation);
        Vectors.Axpy<double>(-1, iterate.Slack, violation);
        return -residuals.Objective > CertificateRatio * scales.CostScale * scales.PointScale * scales.RowNorm(violation);
    }
}
