using Cqcqp.Numerics.Dense;

namespace Cqcqp.NlpLocal;

/// <summary>
/// The filter line search of Wächter and Biegler (2006), with their constants and equation numbers. A step must lower the
/// infeasibility θ or the barrier objective φ, and must not return to a pair that an earlier iterate dominates.
/// </summary>
internal sealed class FilterLineSearch(ScaledProblem problem, Iterate iterate, NewtonSystem newton)
{
    private const double InfeasibilityMargin = 1e-5;
    private const double MeritMargin = 1e-8;
    private const double Armijo = 1e-8;
    private const int CorrectionLimit = 4;
    private const int Capacity = 128;

    private readonly (double Infeasibility, double Merit)[] _filter = new (double, double)[Capacity];
    private readonly Direction _corrected = new(problem);
    private readonly double[] _correctedResidual = new double[problem.ConstraintCount];
    private int _added;
    private int _blockedSteps;
    private double _smallInfeasibility;
    private double _largestInfeasibility;

    public double Length { get; private set; }

    public void Start()
    {
        double scale = Math.Max(1, iterate.Point.Infeasibility);
        _smallInfeasibility = 1e-4 * scale;
        _largestInfeasibility = 1e4 * scale;
        Clear();
    }

    /// <summary>Empties the filter, whose entries hold for one μ only.</summary>
    public void Clear() => _added = _blockedSteps = 0;

    /// <summary>
    /// Moves the iterate along the direction, halving the step at most so many times. False if no step is acceptable.
    /// </summary>
    public bool Step(Direction direction, Direction? predictor, double mu, double accuracy, int halvings)
    {
        PrimalPoint point = iterate.Point;
        double slope = Vectors.Dot<double>(problem.Gradient, direction.W.AsSpan(0, problem.VariableCount))
            + (mu * iterate.Bounds.BarrierSlope(point.Gaps, direction.Gaps));

        // Beyond this length the predicted fall in φ outweighs θ (equation 19).
        double switching = slope < 0 ? Math.Pow(point.Infeasibility, 1.1) / Math.Pow(-slope, 2.3) : double.PositiveInfinity;
        bool nearlyFeasible = point.Infeasibility <= _smallInfeasibility;

        // Equation 23.
        double shortest =
            slope < 0 ? Math.Min(InfeasibilityMargin, MeritMargin * point.Infeasibility / -slope) : InfeasibilityMargin;
        shortest = 0.05 * (nearlyFeasible ? Math.Min(shortest, switching) : shortest);
        double length = direction.PrimalLength(mu);
        bool blocked = false;
        for (int trial = 0; trial <= halvings && (trial == 0 || length > shortest); trial++, length /= 2)
        {
            double? predictedChange = nearlyFeasible && length > switching ? length * slope : null;
            Direction taken = direction;
            Length = length;
            iterate.EvaluateTrial(direction, length);
            bool improves = Improves(mu, predictedChange) || (trial == 0 && IsNegligible(direction));
            if (!(improves && IsAcceptableToFilter(iterate.Trial, mu)))
            {
                blocked = improves;
                if (trial > 0 || !Correct(predictor, mu, accuracy, predictedChange))
                {
                    continue;
                }

                taken = _corrected;
            }

            if (predictedChange is null)
            {
                AugmentFilter(mu);
            }

            // Old entries that keep cutting good steps short are dropped, with a lower ceiling on θ so that this cannot cycle.
            _blockedSteps = blocked ? _blockedSteps + 1 : 0;
            if (_blockedSteps >= 3 && _largestInfeasibility > 10 * iterate.Trial.Infeasibility)
            {
                _largestInfeasibility /= 10;
                Clear();
            }

            iterate.Accept(taken, Length, mu);
            return true;
        }

        return false;
    }

    // Bars the neighbourhood of the present point (equation 22).
    private void AugmentFilter(double mu)
    {
        double theta = iterate.Point.Infeasibility;
        _filter[_added++ % Capacity] = ((1 - InfeasibilityMargin) * theta, iterate.Point.Merit(mu) - (MeritMargin * theta));
    }

    private bool IsAcceptableToFilter(PrimalPoint point, double mu)
    {
        double merit = point.Merit(mu);
        foreach ((double infeasibility, double barred) in _filter.AsSpan(0, Math.Min(_added, Capacity)))
        {
            if (point.Infeasibility > infeasibility && merit > barred + Rounding(barred))
            {
                return false;
            }
        }

        return point.IsFinite && point.Infeasibility <= _largestInfeasibility;
    }

    private static double Rounding(double value) => 1e-14 * Math.Abs(value);

    // Equations 18 and 20.
    private bool Improves(double mu, double? predictedChange)
    {
        double theta = iterate.Point.Infeasibility;
        double merit = iterate.Point.Merit(mu);
        double change = iterate.Trial.Merit(mu) - merit - Rounding(merit);
        return predictedChange is { } fall
            ? change <= Armijo * fall
            : iterate.Trial.Infeasibility <= (1 - InfeasibilityMargin) * theta || change <= -MeritMargin * theta;
    }

    // Such a step changes only the multipliers; its effect on θ and φ is rounding.
    private bool IsNegligible(Direction direction)
    {
        for (int k = 0; k < direction.W.Length; k++)
        {
            if (!(Math.Abs(direction.W[k]) <= 1e-10 * (1 + Math.Abs(iterate.Point.W[k]))))
            {
                return false;
            }
        }

        return iterate.Point.Infeasibility <= 1e-6;
    }

    // Second-order corrections bend a rejected full step back towards the constraints (section 2.4).
    private bool Correct(Direction? predictor, double mu, double accuracy, double? predictedChange)
    {
        if (!(iterate.Trial.Infeasibility >= iterate.Point.Infeasibility && iterate.Trial.Infeasibility > 0))
        {
            return false;
        }

        iterate.Point.Residual.CopyTo(_correctedResidual, 0);
        double previous = double.PositiveInfinity;
        for (int round = 0; round < CorrectionLimit && iterate.Trial.Infeasibility < 0.99 * previous; round++)
        {
            previous = iterate.Trial.Infeasibility;
            Vectors.Axpby<double>(1, iterate.Trial.Residual, Length, _correctedResidual);
            newton.Solve(mu, predictor, _correctedResidual, accuracy, _corrected);
            Length = _corrected.PrimalLength(mu);
            iterate.EvaluateTrial(_corrected, Length);
            if (Improves(mu, predictedChange) && IsAcceptableToFilter(iterate.Trial, mu))
            {
                return true;
            }
        }

        return false;
    }
}
