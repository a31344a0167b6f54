using System.Runtime.CompilerServices;
using Cqcqp.Numerics.Dense;
using Cqcqp.Numerics.Sparse;

namespace Cqcqp.NlpLocal;

/// <summary>
/// Newton's equations of the barrier problem. It eliminates the bound multipliers and the slacks, shifts the Hessian until the
/// inertia promises descent (Wächter and Biegler, algorithm IC), and refines each solution.
/// </summary>
internal sealed class NewtonSystem(ScaledProblem problem, Iterate iterate)
{
    private const double LeastDualShift = 1e-10;
    private const double LargestDualShift = 1e-4;
    private const double LargestShift = 1e20;
    private const int RefinementLimit = 6;

    private readonly KktMatrix _matrix = new(problem);
    private readonly double[] _curvature = new double[problem.Size];
    private readonly double[] _negativeGradient = new double[problem.Size];
    private readonly double[] _right = new double[problem.Size];
    private readonly double[] _solution = new double[problem.Size];
    private readonly double[] _refined = new double[problem.Size];
    private readonly double[] _residual = new double[problem.Size];
    private double _lastShift;
    private double _dualShift;
    private bool _isLeastSquares;

    /// <summary>The multiple of the identity that the last factorisation added to the Hessian.</summary>
    public double Shift { get; private set; }

    /// <summary>
    /// The last refined solution's residual, relative to its right-hand side; zero if it met the accuracy asked.
    /// </summary>
    public double RelativeResidual { get; private set; }

    public SymbolicLdl Symbolic => _matrix.Symbolic;

    public void Reset()
    {
        _lastShift = Shift = 0;
        _dualShift = LeastDualShift;
    }

    /// <summary>Factors at the iterate, with the Hessian as last evaluated. False if no shift gives the right inertia.</summary>
    /// <param name="leastShift">The shift to try first.</param>
    /// <param name="isLeastSquares">Whether Δy has the weight 1 in the linearised constraints.</param>
    /// <param name="token">Cancels the factorisation.</param>
    public bool Factor(double leastShift, bool isLeastSquares, CancellationToken token)
    {
        _isLeastSquares = isLeastSquares;
        Array.Clear(_curvature);
        BoundSet bounds = iterate.Bounds;
        for (int b = 0; b < bounds.Count; b++)
        {
            _curvature[bounds.Index[b]] += iterate.Z[b] / iterate.Point.Gaps[b];
        }

        Shift = leastShift;
        _dualShift = Math.Max(LeastDualShift, _dualShift / 3);
        return CorrectInertia(token);
    }

    /// <summary>Factors again with more regularisation, after a solution that refinement could not repair.</summary>
    public bool IncreaseRegularisation(CancellationToken token)
    {
        _dualShift = Math.Min(LargestDualShift, 100 * _dualShift);
        Shift = Math.Max(10 * Shift, 1e-8);
        return CorrectInertia(token);
    }

    /// <summary>Finds the step that aims at gap · z = μ and removes the given constraint residual.</summary>
    /// <param name="mu">The barrier parameter.</param>
    /// <param name="predictor">A step whose second-order error in complementarity is to be cancelled.</param>
    /// <param name="infeasibility">The constraint residual.</param>
    /// <param name="accuracy">The residual to refine to; infinity for no refinement.</param>
    /// <param name="step">The result.</param>
    public void Solve(double mu, Direction? predictor, ReadOnlySpan<double> infeasibility, double accuracy, Direction step)
    {
        int n = problem.VariableCount;
        BoundSet bounds = iterate.Bounds;
        double[] gaps = iterate.Point.Gaps;
        Vectors.Axpby<double>(-1, iterate.Gradient, 0, _negativeGradient);
        for (int b = 0; b < bounds.Count; b++)
        {
            step.Z[b] = (predictor is null ? mu : mu - (predictor.Gaps[b] * predictor.Z[b])) / gaps[b];
            _negativeGradient[bounds.Index[b]] += bounds.Sign[b] * (step.Z[b] - (mu * bounds.Damping[b]));
        }

        _negativeGradient.AsSpan(0, n).CopyTo(_right);
        for (int k = n; k < _right.Length; k++)
        {
            _right[k] = (_negativeGradient[k] * InverseCurvature(k)) - infeasibility[k - n];
        }

        SolveRefined(accuracy);
        _solution.AsSpan(0, n).CopyTo(step.W);
        _solution.AsSpan(n).CopyTo(step.Y);
        for (int k = n; k < _right.Length; k++)
        {
            step.W[k] = (_negativeGradient[k] + _solution[k]) * InverseCurvature(k);
        }

        double primalRate = 0;
        double dualRate = 0;
        for (int b = 0; b < bounds.Count; b++)
        {
            step.Gaps[b] = bounds.Sign[b] * step.W[bounds.Index[b]];
            double growth = step.Gaps[b] / gaps[b];
            step.Z[b] -= iterate.Z[b] * (1 + growth);
            primalRate = double.MaxNative(primalRate, -growth);
            dualRate = double.MaxNative(dualRate, -step.Z[b] / iterate.Z[b]);
        }

        step.PrimalLimit = 1 / Math.Max(primalRate, 1e-30);
        step.DualLimit = 1 / Math.Max(dualRate, 1e-30);
    }

    // The factor that eliminates a slack from the system. Its barrier is convex, so it takes no shift.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double InverseCurvature(int k) => problem.IsFixed[k] ? 0 : 1 / _curvature[k];

    // Regularising a constraint in proportion to its residual bounds Δy where the linearisation is inconsistent, and fades fast
    // enough to keep Newton's rate. It must be its own residual: the largest would hold back the multiplier of a row that is
    // nearly met.
    private double Regularisation(int k) =>
        _isLeastSquares ? 1 : Math.Min(1, 1e-6 * Math.Abs(iterate.Point.Residual[k - problem.VariableCount]));

    private bool CorrectInertia(CancellationToken token)
    {
        while (Shift <= LargestShift)
        {
            for (int k = 0; k < _curvature.Length; k++)
            {
                _matrix.Diagonal[k] =
                    k >= problem.VariableCount ? InverseCurvature(k) + Math.Max(Regularisation(k), _dualShift)
                    : problem.IsFixed[k] ? 1 : _curvature[k] + Shift;
            }

            Inertia inertia = _matrix.Factor(token);
            if (inertia is { IsFinite: true, Regularised: 0 } && inertia.Negative == problem.ConstraintCount)
            {
                _lastShift = Shift > 0 ? Shift : _lastShift;
                return true;
            }

            // The second block is negative definite, so only rounding in dependent constraints can leave too few negative pivots.
            if (inertia.IsFinite && inertia.Negative < problem.ConstraintCount && _dualShift < LargestDualShift)
            {
                _dualShift *= 30;
            }
            else
            {
                Shift = NextShift();
            }
        }

        return false;
    }

    private double NextShift()
    {
        double remembered = Math.Max(_lastShift / 3, 1e-12);
        return _lastShift == 0 ? Math.Max(1e-4, 100 * Shift) : Shift < remembered ? remembered : 8 * Shift;
    }

    private void SolveRefined(double accuracy)
    {
        _right.CopyTo(_solution, 0);
        _matrix.Solve(_solution);
        if (double.IsPositiveInfinity(accuracy))
        {
            return;
        }

        double error = ResidualNorm(_solution);
        for (int round = 0; round < RefinementLimit && error > accuracy; round++)
        {
            _matrix.Solve(_residual);
            _solution.CopyTo(_refined, 0);
            Vectors.Axpy<double>(1, _residual, _refined);
            double previous = error;
            double next = ResidualNorm(_refined);
            if (next < error)
            {
                error = next;
                _refined.CopyTo(_solution, 0);
            }

            if (!(next < 0.5 * previous))
            {
                break;
            }
        }

        RelativeResidual = error <= accuracy ? 0 : error / Norm(_right);
    }

    private double ResidualNorm(ReadOnlySpan<double> candidate)
    {
        _matrix.Residual(_right, candidate, _residual);
        return Norm(_residual);
    }

    // An inequality far from its bounds has a large diagonal, and counts by the effect on its multiplier.
    private double Norm(ReadOnlySpan<double> vector)
    {
        double norm = Vectors.NormInf(vector[..problem.VariableCount]);
        for (int k = problem.VariableCount; k < vector.Length; k++)
        {
            norm = Math.Max(norm, Math.Abs(vector[k]) / (1 + _matrix.Diagonal[k]));
        }

        return norm;
    }
}
