namespace Cqcqp.Conic;

/// <summary>Tells when the iterates have stopped getting better in any respect.</summary>
internal sealed class StallDetector
{
    private double merit;
    private double complementarity;
    private double primalResidual;
    private double bound;
    private double ray;
    private int lastProgress;

    public void Reset(int iteration)
    {
        merit = complementarity = primalResidual = double.PositiveInfinity;
        bound = double.NegativeInfinity;
        ray = 0;
        lastProgress = iteration;
    }

    /// <param name="progress">The latest iterate.</param>
    /// <param name="newMerit">The largest of its gap and residuals.</param>
    /// <param name="residuals">Its further measures.</param>
    /// <param name="tolerance">Residuals and gains below this do not matter.</param>
    /// <param name="isAcceptable">Whether an earlier iterate will do, so that little patience is called for.</param>
    public bool HasStalled(in ConicProgress progress, double newMerit, Residuals residuals, double tolerance, bool isAcceptable)
    {
        // In a thin feasible set the merit can rise for a while, as the multipliers grow and the residual and bound improve.
        bool isFar = merit > 1e-3;
        double newRay = Math.Max(residuals.DualObjective, -residuals.Objective);
        double gain = (progress.Bound - bound) / Math.Max(1, Math.Abs(progress.Bound));
        if (newMerit < 0.8 * merit
            || (primalResidual > tolerance && progress.PrimalResidual < 0.8 * primalResidual)
            || gain > Math.Max(tolerance, 0.1 * merit)
            || (isFar && (residuals.Complementarity < 0.8 * complementarity || newRay > 2 * ray)))
        {
            merit = Math.Min(merit, newMerit);
            complementarity = Math.Min(complementarity, residuals.Complementarity);
            primalResidual = Math.Min(primalResidual, progress.PrimalResidual);
            bound = progress.Bound;
            ray = Math.Max(ray, Math.Abs(newRay));
            lastProgress = progress.Iteration;
        }

        return double.IsNaN(newMerit) || progress.Iteration - lastProgress >= (isFar ? 15 : isAcceptable ? 2 : 6);
    }
}
