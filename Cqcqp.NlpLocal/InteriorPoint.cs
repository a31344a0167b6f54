using Cqcqp.Numerics.Dense;

namespace Cqcqp.NlpLocal;

/// <summary>The main loop of the primal-dual barrier method.</summary>
internal sealed class InteriorPoint
{
    private const double NearFactor = 100;
    private const int NearIterationLimit = 8;
    private const double ShortStep = 0.03;
    private const int ShortStepLimit = 5;
    private const int RestartLimit = 3;
    private const double AcceptableResidual = 1e-3;

    private readonly ScaledProblem _problem;
    private readonly Iterate _iterate;
    private readonly NewtonSystem _newton;
    private readonly BarrierParameter _barrier;
    private readonly FilterLineSearch _lineSearch;
    private readonly Restoration _restoration;
    private readonly Direction _predictor;
    private readonly Direction _direction;
    private readonly double[] _scratch;
    private readonly double[] _bestPoint;
    private readonly double[] _bestMultipliers;
    private double _bestObjective;
    private double _restorationGoal;
    private int _iterations;
    private int _restarts;

    public InteriorPoint(ScaledProblem problem)
    {
        _problem = problem;
        _scratch = new double[problem.Size];
        _bestPoint = new double[problem.Size];
        _bestMultipliers = new double[problem.ConstraintCount];
        DifferentiateAtTypicalPoint();
        _iterate = new Iterate(problem);
        _newton = new NewtonSystem(problem, _iterate);
        _barrier = new BarrierParameter(_iterate);
        _lineSearch = new FilterLineSearch(problem, _iterate, _newton);
        _restoration = new Restoration(problem, _iterate, _newton);
        _predictor = new Direction(problem);
        _direction = new Direction(problem);
    }

    /// <summary>About the nanoseconds of an iteration.</summary>
    public double IterationWork => (0.07 * _newton.Symbolic.Flops) + (12.0 * _newton.Symbolic.NonZeros) + (120.0 * _problem.Size)
        + (20.0 * (_problem.Jacobian.Length + _problem.Hessian.Length));

    private double Accuracy => Math.Max(1e-11, 1e-4 * Math.Min(1, _barrier.Value));

    public NlpResult Solve(ReadOnlySpan<double> start, NlpOptions options, CancellationToken token)
    {
        _iterations = _restarts = 0;
        _bestObjective = _restorationGoal = double.PositiveInfinity;
        _iterate.Start(start, options);
        Array.Clear(_problem.Hessian);
        _newton.Reset();
        _barrier.Start(options);
        _lineSearch.Start();
        NlpStatus status;
        try
        {
            status = Run(options, token);
        }
        catch (OperationCanceledException) when (token.IsCancellationRequested)
        {
            status = NlpStatus.Cancelled;
        }

        return status is NlpStatus.Converged or NlpStatus.NearlyConverged || double.IsPositiveInfinity(_bestObjective)
            ? _problem.ToResult(status, _iterations, _iterate.Point.W, _iterate.Y)
            : _problem.ToResult(status, _iterations, _bestPoint, _bestMultipliers);
    }

    // The ordering wants the sizes of the Jacobian's entries. Taking them here, not at the first start, keeps solves independent.
    private void DifferentiateAtTypicalPoint()
    {
        _problem.ReadBounds();
        for (int j = 0; j < _problem.VariableCount; j++)
        {
            double lower = _problem.Lower[j];
            double upper = _problem.Upper[j];
            double margin = 0.4 * Math.Min(upper - lower, 2);
            _scratch[j] = Math.Min(Math.Max(0.01 + (1e-3 * (j % 7)), lower + margin), upper - margin);
        }

        _problem.Differentiate(_scratch);
    }

    private NlpStatus Run(NlpOptions options, CancellationToken token)
    {
        int nearIterations = 0;
        int shortSteps = 0;
        while (true)
        {
            _problem.Differentiate(_iterate.Point.W);
            _problem.LagrangianGradient(1, _iterate.Y, _iterate.Gradient);
            OptimalityError error = OptimalityError.Of(_iterate, _problem.GradientRounding(_iterate.Point.W), _scratch);

            // Both in multiples of their tolerances.
            double violation = _problem.Violation(_iterate.Point.W, _iterate.Point.Residual) / options.FeasibilityTolerance;
            double excess = Math.Max(violation, error.Stationarity(0) / options.Tolerance);
            nearIterations = excess <= NearFactor ? nearIterations + 1 : 0;
            KeepIfBest(violation);
            if (TerminationStatus(excess, nearIterations, options) is { } status)
            {
                return status;
            }

            token.ThrowIfCancellationRequested();
            _iterations++;
            if (_barrier.Update(error))
            {
                _lineSearch.Clear();
            }

            // An infeasible iterate that is jammed against its bounds is restored without waiting for the line search to fail.
            bool isJammed = shortSteps >= ShortStepLimit && violation > NearFactor;
            if (!isJammed && Step(token))
            {
                shortSteps = _lineSearch.Length < ShortStep ? shortSteps + 1 : 0;
                continue;
            }

            shortSteps = 0;
            if (excess <= NearFactor)
            {
                return NlpStatus.NearlyConverged;
            }

            if ((violation > NearFactor ? Restore(options, token) : RaiseBarrier(error)) is { } failure)
            {
                return failure;
            }

            _iterate.Restart(_barrier.Value);
            _lineSearch.Clear();
            _newton.Reset();
        }
    }

    private NlpStatus? TerminationStatus(double excess, int nearIterations, NlpOptions options) =>
        !_iterate.Point.IsFinite || !double.IsFinite(excess) ? NlpStatus.Stalled
        : excess <= 1 ? NlpStatus.Converged
        : nearIterations > NearIterationLimit ? NlpStatus.NearlyConverged
        : Vectors.NormInf(_iterate.Point.W.AsSpan(0, _problem.VariableCount)) > ScaledProblem.Huge ? NlpStatus.Diverged
        : _iterations >= options.IterationLimit ? NlpStatus.IterationLimit
        : null;

    private void KeepIfBest(double violation)
    {
        if (violation <= 1 && _iterate.Point.IsFinite && _iterate.Point.Objective < _bestObjective)
        {
            _bestObjective = _iterate.Point.Objective;
            _iterate.Point.W.CopyTo(_bestPoint, 0);
            _iterate.Y.CopyTo(_bestMultipliers, 0);
        }
    }

    private bool Step(CancellationToken token)
    {
        _problem.EvaluateHessian(_iterate.Point.W, 1, _iterate.Y);
        if (!_newton.Factor(0, isLeastSquares: false, token))
        {
            return false;
        }

        if (_barrier.IsAdaptive && StepWithCorrector())
        {
            return true;
        }

        _newton.Solve(_barrier.Value, null, _iterate.Point.Residual, Accuracy, _direction);
        for (int attempt = 0; attempt < 3 && !(_newton.RelativeResidual < AcceptableResidual); attempt++)
        {
            if (!_newton.IncreaseRegularisation(token))
            {
                return false;
            }

            _newton.Solve(_barrier.Value, null, _iterate.Point.Residual, Accuracy, _direction);
        }

        return _lineSearch.Step(_direction, null, _barrier.Value, Accuracy, halvings: 40);
    }

    // Mehrotra's corrector carries no promise of descent, so it is kept only where it plainly works.
    private bool StepWithCorrector()
    {
        _newton.Solve(0, null, _iterate.Point.Residual, double.PositiveInfinity, _predictor);
        _barrier.SetFromPredictor(_predictor, _newton.Shift > 0);
        _newton.Solve(_barrier.Value, _predictor, _iterate.Point.Residual, Accuracy, _direction);
        double complementarity = _iterate.ComplementarityAfter(_direction, _direction.PrimalLength(1), _direction.DualLength(1));
        return _newton.RelativeResidual < AcceptableResidual
            && _direction.StepToBoundary >= _predictor.StepToBoundary / 2
            && complementarity <= 2 * _iterate.MeanComplementarity
            && _lineSearch.Step(_direction, _predictor, _barrier.Value, Accuracy, halvings: 2);
    }

    // A feasible iterate stalls by lying too close to its bounds. Returns null if the iteration can go on.
    private NlpStatus? RaiseBarrier(OptimalityError error)
    {
        _barrier.RaiseTo(0.01 * Math.Min(1, error.Dual));
        return ++_restarts > RestartLimit ? NlpStatus.Stalled : null;
    }

    // Returns null if the iteration can go on.
    private NlpStatus? Restore(NlpOptions options, CancellationToken token)
    {
        _barrier.SwitchToMonotone();

        // Each restoration must get further than the last, or restoring and relapsing could alternate for ever.
        _restorationGoal = Math.Min(0.1 * _iterate.Point.Infeasibility, 0.5 * _restorationGoal);
        _restoration.Start();
        while (_iterate.Point.Infeasibility > _restorationGoal && !IsNearlyFeasible(options))
        {
            token.ThrowIfCancellationRequested();
            if (_iterations >= options.IterationLimit)
            {
                return NlpStatus.IterationLimit;
            }

            _iterations++;
            if (!_restoration.Step(token))
            {
                return double.IsFinite(_bestObjective) ? NlpStatus.Stalled : NlpStatus.LocallyInfeasible;
            }
        }

        return null;
    }

    private bool IsNearlyFeasible(NlpOptions options) =>
        _problem.Violation(_iterate.Point.W, _iterate.Point.Residual) <= 10 * options.FeasibilityTolerance;
}
