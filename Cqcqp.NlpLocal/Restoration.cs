using Cqcqp.Numerics.Dense;

namespace Cqcqp.NlpLocal;

/// <summary>
/// Regains feasibility when the line search fails, by minimising ½‖c(x) - s‖² within the bounds. With the residual as the
/// multipliers, its Newton equations have the pattern of the main ones, and share their analysis.
/// </summary>
internal sealed class Restoration(ScaledProblem problem, Iterate iterate, NewtonSystem newton)
{
    private readonly Direction _direction = new(problem);
    private readonly double[] _zeros = new double[problem.ConstraintCount];
    private double _mu;
    private double _damping;
    private double _previousSquares;

    public void Start()
    {
        _mu = 0.1 * Squares(iterate.Point) / Math.Max(1, iterate.Bounds.Count);
        _damping = 1e-3;
        _previousSquares = double.MaxValue;
        iterate.ChooseMultipliers(_mu);
        newton.Reset();
    }

    /// <summary>Takes one step. False at a stationary point of the infeasibility, or where no step lowers it.</summary>
    public bool Step(CancellationToken token)
    {
        PrimalPoint point = iterate.Point;
        double squares = Squares(point);
        double perBound = squares / Math.Max(1, iterate.Bounds.Count);
        point.Residual.CopyTo(iterate.Y, 0);
        problem.Differentiate(point.W);
        problem.LagrangianGradient(0, iterate.Y, iterate.Gradient);

        // Gauss and Newton's convex model serves while the squares fall fast; the full Hessian converges where they cannot
        // vanish.
        problem.EvaluateHessian(point.W, 0, squares < 0.8 * _previousSquares ? _zeros : iterate.Y);
        _previousSquares = squares;
        double largest = Vectors.NormInf(point.Residual);

        // Levenberg and Marquardt's damping, in proportion to the residual, keeps the step short along flat directions.
        if (!newton.Factor(_damping * Math.Min(1, largest), isLeastSquares: true, token))
        {
            return false;
        }

        // The barrier must stay small beside the squares, or it would hold the iterate away from feasibility.
        _mu = Math.Max(Math.Min(_mu, 0.1 * perBound), 1e-30);
        newton.Solve(_mu, null, _zeros, 1e-6 * largest, _direction);
        double slope =
            Vectors.Dot<double>(
                iterate.Gradient, _direction.W) + (_mu * iterate.Bounds.BarrierSlope(point.Gaps, _direction.Gaps));
        bool centred = -slope <= 0.1 * _mu * Math.Max(1, iterate.Bounds.Count);
        if (centred && _mu <= 1e-5 * perBound)
        {
            return false;
        }

        double merit = squares + (_mu * point.Barrier);
        double length = _direction.PrimalLength(1);
        for (int trial = 0; trial < 30; trial++, length /= 2)
        {
            iterate.EvaluateTrial(_direction, length);
            double change = Squares(iterate.Trial) + (_mu * iterate.Trial.Barrier) - merit;
            if (iterate.Trial.IsFinite && change <= (1e-4 * length * slope) + (1e-14 * Math.Abs(merit)))
            {
                iterate.Accept(_direction, length, _mu);
                _damping = trial == 0 ? Math.Max(_damping / 10, 1e-10) : _damping * 4;
                _mu *= centred ? 0.1 : 1;
                return true;
            }
        }

        return false;
    }

    private static double Squares(PrimalPoint point) => Vectors.Dot<double>(point.Residual, point.Residual) / 2;
}
