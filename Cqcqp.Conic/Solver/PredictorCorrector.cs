using Cqcqp.Conic.Cones;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic;

/// <summary>Chooses the direction and the step lengths of one iteration, from a factored Newton system.</summary>
internal sealed class PredictorCorrector(NewtonDirection newton, Scales scales, Residuals residuals, Iterate iterate)
{
    private double[] _weights = [];
    private double _proximalMu;

    public double PrimalStep { get; private set; }

    public double DualStep { get; private set; }

    private ConeProduct Cones => newton.Cones;

    private Iterate Step => newton.Step;

    /// <summary>
    /// Mehrotra's predictor and corrector, with further correctors where they are cheap next to the factorisation.
    /// </summary>
    public void Descend(double mu, double tolerance, double objectiveScale, bool isFromCentre)
    {
        _proximalMu = 0;
        newton.Solve(iterate, residuals, targeted: false);
        FindStepLengths(1, 0.05);
        int extraCorrectors = newton.FactorWork > 2 * newton.SolveWork ? 2 : 0;
        double shortest = Math.Min(PrimalStep, DualStep);
        double ratio = Cones.Degree > 0 ? Math.Clamp(ComplementarityAfterStep() / residuals.Complementarity, 0, 1) : 0;
        double centring = Math.Pow(ratio, Math.Max(extraCorrectors > 0 ? 2 : 1, 3 * shortest * shortest));
        double fraction = 0.9 + (0.09 * shortest);

        // Where the dual has no interior, y grows like μ over the dual residual, and its rounding errors end the solve. So a
        // residual that is nearly small enough falls no faster than μ.
        if (residuals.DualError < Math.Min(tolerance, residuals.Complementarity / objectiveScale))
        {
            Vectors.Scale<double>(1 - centring, residuals.Dual);
        }

        // After a short predictor the second-order term raises μ, which rescues a start that was too small and lets the
        // certificate of an infeasible problem grow. From the centre it only spoils the step, and is damped.
        Correct(centring * mu, isFromCentre ? Math.Pow(PrimalStep * DualStep, 0.25) : 1, fraction);
        for (int round = 0; round < extraCorrectors && Progress(centring) < 0.85; round++)
        {
            (double primal, double dual, double progress) = (PrimalStep, DualStep, Progress(centring));
            double bolder = Math.Min(primal, dual) > 0.85 ? 0.4 * centring : centring;
            Correct(bolder * mu, 1, fraction);
            if (!(Progress(bolder) > progress))
            {
                newton.Swap();
                AddProximalGradient(centring * mu);
                (PrimalStep, DualStep) = (primal, dual);
                break;
            }

            centring = bolder;
        }

        Refine(tolerance, objectiveScale, fraction);
    }

    /// <summary>
    /// A Newton step towards the central path at the same μ, with a second-order correction if that lengthens it.
    /// </summary>
    public void Centre(double mu, double tolerance, double objectiveScale)
    {
        const double Fraction = 0.9;
        _proximalMu = 0;
        Step.Point.Clear();
        Step.Slack.Clear();
        Step.Dual.Clear();
        Correct(mu, 0, Fraction);
        (double primal, double dual) = (PrimalStep, DualStep);
        if (primal + dual < 2)
        {
            Correct(mu, Math.Sqrt(primal * dual), Fraction);
            if (!(PrimalStep + DualStep >= primal + dual))
            {
                newton.Swap();
                (PrimalStep, DualStep) = (primal, dual);
            }
        }

        Refine(tolerance, objectiveScale, Fraction);
    }

    public double ComplementarityAfterStep() =>
        residuals.Complementarity
        + (PrimalStep * Vectors.Dot<double>(Step.Slack, iterate.Dual))
        + (DualStep * Vectors.Dot<double>(iterate.Slack, Step.Dual))
        + (PrimalStep * DualStep * Vectors.Dot<double>(Step.Slack, Step.Dual));

    /// <summary>The share of μ that the step would remove, to first order.</summary>
    private double Progress(double centring) => (PrimalStep + DualStep) / 2 * (1 - centring);

    /// <summary>Finds a new direction towards the given μ, with the latest one's second-order term times the weight.</summary>
    private void Correct(double mu, double weight, double fraction)
    {
        Cones.SetSource(residuals.IsZeroInCones ? Step.PointArray : null);
        Cones.SetTarget(mu, weight, Step.SlackArray, Step.DualArray);
        newton.Swap();
        AddProximalGradient(mu);
        newton.Solve(iterate, residuals, targeted: true);
        FindStepLengths(fraction, 0.02);
    }

    /// <summary>Makes the dual residual include the proximal term at the given μ.</summary>
    private void AddProximalGradient(double mu)
    {
        Span<double> residual = residuals.Dual;
        ReadOnlySpan<double> proximalWeights = scales.ProximalWeights;
        ReadOnlySpan<double> centres = scales.Centres;
        ReadOnlySpan<double> point = iterate.Point;
        for (int j = 0; j < residual.Length; j++)
        {
            residual[j] += (mu - _proximalMu) * proximalWeights[j] * (point[j] - centres[j]);
        }

        _proximalMu = mu;
    }

    /// <summary>Goes this fraction of the way to the cones' boundary, or takes the full step if that is shorter.</summary>
    private void FindStepLengths(double fraction, double tolerance)
    {
        double limit = 1 / fraction;
        double primal = Cones.StepLength(dual: false, Step.SlackArray, limit, tolerance);
        double dual = Cones.StepLength(dual: true, Step.DualArray, limit, tolerance);
        PrimalStep = primal == limit ? 1 : fraction * primal;
        DualStep = dual == limit ? 1 : fraction * dual;
    }

    /// <summary>Refines until the errors are a small part of the residuals, and of the gap that is still to be closed.</summary>
    private void Refine(double tolerance, double objectiveScale, double fraction)
    {
        const double Margin = 100;
        ReadOnlySpan<double> magnitudes = scales.Magnitudes;
        ReadOnlySpan<double> point = iterate.Point;
        Span<double> result = Buffers.Grow(ref _weights, point.Length + newton.EqualityCount);
        double gap = Math.Max(residuals.Complementarity, tolerance * objectiveScale);
        double level = Math.Min(1e-3, gap / objectiveScale);
        double dualWeight = Margin / (scales.CostScale * Math.Max(level, residuals.DualError));
        double primalWeight = Margin / Math.Max(level, residuals.PrimalError);
        double effectWeight = Margin / (gap + residuals.DualEffect + residuals.PrimalEffect);
        for (int j = 0; j < point.Length; j++)
        {
            result[j] = (magnitudes[j] * dualWeight) + (Math.Abs(point[j]) * effectWeight);
        }

        for (int i = 0; i < newton.EqualityCount; i++)
        {
            result[point.Length + i] = (scales.RowWeights[i] * primalWeight) + (Math.Abs(iterate.Dual[i]) * effectWeight);
        }

        if (newton.Refine(residuals, result))
        {
            FindStepLengths(fraction, 0.02);
        }
    }
}
