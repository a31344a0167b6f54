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

    private readonly ScaledProblem problem;
    private readonly Iterate iterate;
    private readonly NewtonSystem newton;
    private readonly BarrierParameter barrier;
    private readonly FilterLineSearch lineSearch;
    private readonly Restoration restoration;
    private readonly Direction predictor;
    private readonly Direction direction;
    private readonly double[] scratch;
    private readonly double[] bestPoint;
    private readonly double[] bestMultipliers;
    private double bestObjective;
    private double restorationGoal;
    private int iterations;
    private int restarts;

    public InteriorPoint(ScaledProblem problem)
    {
        this.problem = problem;
        scratch = new double[problem.Size];
        bestPoint = new double[problem.Size];
        bestMultipliers = new double[problem.ConstraintCount];
        DifferentiateAtTypicalPoint();
        iterate = new Iterate(problem);
        newton = new NewtonSystem(problem, iterate);
        barrier = new BarrierParameter(iterate);
        lineSearch = new FilterLineSearch(problem, iterate, newton);
        restoration = new Restoration(problem, iterate, newton);
        predictor = new Direction(problem);
        direction = new Direction(problem);
    }

    private double Accuracy => Math.Max(1e-11, 1e-4 * Math.Min(1, barrier.Value));

    public NlpResult Solve(ReadOnlySpan<double> start, NlpOptions options, CancellationToken token)
    {
        iterations = restarts = 0;
        bestObjective = restorationGoal = double.PositiveInfinity;
        iterate.Start(start, options);
        Array.Clear(problem.Hessian);
        newton.Reset();
        barrier.Start(options);
        lineSearch.Start();
        NlpStatus status;
        try
        {
            status = Run(options, token);
        }
        catch (OperationCanceledException) when (token.IsCancellationRequested)
        {
            status = NlpStatus.Cancelled;
        }

        return status is NlpStatus.Converged or NlpStatus.NearlyConverged || double.IsPositiveInfinity(bestObjective)
            ? problem.ToResult(status, iterations, iterate.Point.W, iterate.Y)
            : problem.ToResult(status, iterations, bestPoint, bestMultipliers);
    }

    // The ordering wants the sizes of the Jacobian's entries. Taking them here, not at the first start, keeps solves independent.
    private void DifferentiateAtTypicalPoint()
    {
        problem.ReadBounds();
        for (int j = 0; j < problem.VariableCount; j++)
        {
            double lower = problem.Lower[j];
            double upper = problem.Upper[j];
            double margin = 0.4 * Math.Min(upper - lower, 2);
            scratch[j] = Math.Min(Math.Max(0.01 + (1e-3 * (j % 7)), lower + margin), upper - margin);
        }

        problem.Differentiate(scratch);
    }

    private NlpStatus Run(NlpOptions options, CancellationToken token)
    {
        int nearIterations = 0;
        int shortSteps = 0;
        while (true)
        {
            problem.Differentiate(iterate.Point.W);
            problem.LagrangianGradient(1, iterate.Y, iterate.Gradient);
            OptimalityError error = OptimalityError.Of(iterate, problem.GradientRounding(iterate.Point.W), scratch);

            // Both in multiples of their tolerances.
            double violation = problem.Violation(iterate.Point.W, iterate.Point.Residual) / options.FeasibilityTolerance;
            double excess = Math.Max(violation, error.Stationarity(0) / options.Tolerance);
            nearIterations = excess <= NearFactor ? nearIterations + 1 : 0;
            KeepIfBest(violation);
            if (TerminationStatus(excess, nearIterations, options) is { } status)
            {
                return status;
            }

            token.ThrowIfCancellationRequested();
            iterations++;
            if (barrier.Update(error))
            {
                lineSearch.Clear();
            }

            // An infeasible iterate that is jammed against its bounds is restored without waiting for the line search to fail.
            bool isJammed = shortSteps >= ShortStepLimit && violation > NearFactor;
            if (!isJammed && Step(error, token))
            {
                shortSteps = lineSearch.Length < ShortStep ? shortSteps + 1 : 0;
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

            iterate.Restart(barrier.Value);
            lineSearch.Clear();
            newton.Reset();
        }
    }

    private NlpStatus? TerminationStatus(double excess, int nearIterations, NlpOptions options) =>
        !iterate.Point.IsFinite || !double.IsFinite(excess) ? NlpStatus.Stalled
        : excess <= 1 ? NlpStatus.Converged
        : nearIterations > NearIterationLimit ? NlpStatus.NearlyConverged
        : Vectors.NormInf(iterate.Point.W.AsSpan(0, problem.VariableCount)) > ScaledProblem.Huge ? NlpStatus.Diverged
        : iterations >= options.IterationLimit ? NlpStatus.IterationLimit
        : null;

    private void KeepIfBest(double violation)
    {
        if (violation <= 1 && iterate.Point.IsFinite && iterate.Point.Objective < bestObjective)
        {
            bestObjective = iterate.Point.Objective;
            iterate.Point.W.CopyTo(bestPoint, 0);
            iterate.Y.CopyTo(bestMultipliers, 0);
        }
    }

    private bool Step(OptimalityError error, CancellationToken token)
    {
        problem.EvaluateHessian(iterate.Point.W, 1, iterate.Y);

        // Regularising the constraints in proportion to their residual bounds Δy where their linearisation is inconsistent, and
        // fades fast enough to keep Newton's rate.
        if (!newton.Factor(0, Math.Min(1, 1e-6 * error.Primal), token))
        {
            return false;
        }

        if (barrier.IsAdaptive && StepWithCorrector())
        {
            return true;
        }

        newton.Solve(barrier.Value, null, iterate.Point.Residual, Accuracy, direction);
        for (int attempt = 0; attempt < 3 && !(newton.RelativeResidual < AcceptableResidual); attempt++)
        {
            if (!newton.IncreaseRegularisation(token))
            {
                return false;
            }

            newton.Solve(barrier.Value, null, iterate.Point.Residual, Accuracy, direction);
        }

        return lineSearch.Step(direction, null, barrier.Value, Accuracy, halvings: 40);
    }

    // Mehrotra's corrector carries no promise of descent, so it is kept only where it plainly works.
    private bool StepWithCorrector()
    {
        newton.Solve(0, null, iterate.Point.Residual, double.PositiveInfinity, predictor);
        barrier.SetFromPredictor(predictor, newton.Shift > 0);
        newton.Solve(barrier.Value, predictor, iterate.Point.Residual, Accuracy, direction);
        double complementarity = iterate.ComplementarityAfter(direction, direction.PrimalLength(1), direction.DualLength(1));
        return newton.RelativeResidual < AcceptableResidual
            && direction.StepToBoundary >= predictor.StepToBoundary / 2
            && complementarity <= 2 * iterate.MeanComplementarity
            && lineSearch.Step(direction, predictor, barrier.Value, Accuracy, halvings: 2);
    }

    // A feasible iterate stalls by lying too close to its bounds. Returns null if the iteration can go on.
    private NlpStatus? RaiseBarrier(OptimalityError error)
    {
        barrier.RaiseTo(0.01 * Math.Min(1, error.Dual));
        return ++restarts > RestartLimit ? NlpStatus.Stalled : null;
    }

    // Returns null if the iteration can go on.
    private NlpStatus? Restore(NlpOptions options, CancellationToken token)
    {
        barrier.SwitchToMonotone();

        // Each restoration must get further than the last, or restoring and relapsing could alternate for ever.
        restorationGoal = Math.Min(0.1 * iterate.Point.Infeasibility, 0.5 * restorationGoal);
        restoration.Start();
        while (iterate.Point.Infeasibility > restorationGoal && !IsNearlyFeasible(options))
        {
            token.ThrowIfCancellationRequested();
            if (iterations >= options.IterationLimit)
            {
                return NlpStatus.IterationLimit;
            }

            iterations++;
            if (!restoration.Step(token))
            {
                return double.IsFinite(bestObjective) ? NlpStatus.Stalled : NlpStatus.LocallyInfeasible;
            }
        }

        return null;
    }

    private bool IsNearlyFeasible(NlpOptions options) =>
        problem.Violation(iterate.Point.W, iterate.Point.Residual) <= 10 * options.FeasibilityTolerance;
}
