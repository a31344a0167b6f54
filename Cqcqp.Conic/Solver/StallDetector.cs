namespace Cqcqp.Conic;

/// <summary>Tells when the iterates have stopped getting better in any respect.</summary>
internal sealed class StallDetector
{
    private double _merit;
    private double _complementarity;
    private double _primalResidual;
    private double _bound;
    private double _ray;
    private int _lastProgress;

    public void Reset(int iteration)
    {
        _merit = _complementarity = _primalResidual = double.PositiveInfinity;
        _bound = double.NegativeInfinity;
        _ray = 0;
        _lastProgress = iteration;
    }

    /// <param name="progress">The latest iterate.</param>
    /// <param name="newMerit">The largest of its gap and residuals.</param>
    /// <param name="residuals">Its further measures.</param>
    /// <param name="tolerance">Residuals and gains below this do not matter.</param>
    /// <param name="isAcceptable">Whether an earlier iterate will do, so that little patience is called for.</param>
    public bool HasStalled(in ConicProgress progress, double newMerit, Residuals residuals, double tolerance, bool isAcceptable)
    {
        // In a thin feasible set the merit can rise for a while, as the multipliers grow and the residual and bound improve.
        bool isFar = _merit > 1e-3;
        double newRay = Math.Max(residuals.DualObjective, -residuals.Objective);
        double gain = (progress.Bound - _bound) / Math.Max(1, Math.Abs(progress.Bound));
        if (newMerit < 0.8 * _merit
            || (_primalResidual > tolerance && progress.PrimalResidual < 0.8 * _primalResidual)
            || gain > Math.Max(tolerance, 0.1 * _merit)
            || (isFar && (residuals.Complementarity < 0.8 * _complementarity || newRay > 2 * _ray)))
        {
            _merit = Math.Min(_merit, newMerit);
            _complementarity = Math.Min(_complementarity, residuals.Complementarity);
            _primalResidual = Math.Min(_primalResidual, progress.PrimalResidual);
            _bound = progress.Bound;
            _ray = Math.Max(_ray, Math.Abs(newRay));
            _lastProgress = progress.Iteration;
        }

        return double.IsNaN(newMerit) || progress.Iteration - _lastProgress >= (isFar ? 15 : isAcceptable ? 2 : 6);
    }
}
