using Cqcqp.Numerics.Dense;

namespace Cqcqp.NlpLocal;

/// <summary>The main loop of the primal-dual barrier method.</summary>
internal sealed class InteriorPoint
{
    private const double NearFactor = 100;
    private const int NearIterationLimit = 8;
    private const int ShortStepLimit = 8;
    private const double Divergence = 1e20;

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
    private int iterations;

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

    public NlpResult Solve(ReadOnlySpan<double> start, NlpOptions options, CancellationToken token)
    {
        iterations = 0;
        bestObjective = double.PositiveInfinity;
        iterate.Start(start, options);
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
            ? problem.Report(status, iterations, iterate.Point.W, iterate.Y)
            : problem.Report(status, iterations, bestPoint, bestMultipliers);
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
            OptimalityError error = OptimalityError.Of(iterate, scratch);
            double violation = problem.Violation(iterate.Point.W, iterate.Point.Residual) / options.FeasibilityTolerance;
            double excess = Math.Max(violation, error.Stationarity(0) / options.Tolerance);
            if (K.Log) { Console.WriteLine($"{iterations,3} f {iterate.Point.Objective / problem.ObjectiveScale:E7} p {error.Primal:E1} d {error.Dual:E1} c {iterate.MeanComplementarity:E1} mu {barrier.Value:E1} {(barrier.IsAdaptive ? 'a' : 'm')} len {lineSearch.Length:E1}/{direction.PrimalLength(1):E1} {direction.DualLength(1):E1} sh {newton.Shift:E0} {newton.DualShift:E0} rr {newton.RelativeResidual:E0} F{newton.Factorisations} S{newton.Solves} sc {error.Scale:F0}"); }
            if (!iterate.Point.IsFinite || !double.IsFinite(excess))
            {
                return NlpStatus.Stalled;
            }

            if (violation <= 1)
            {
                KeepIfBest();
            }

            nearIterations = excess <= NearFactor ? nearIterations + 1 : 0;
            if (excess <= 1 || nearIterations > NearIterationLimit)
            {
                return excess <= 1 ? NlpStatus.Converged : NlpStatus.NearlyConverged;
            }

            if (Vectors.NormInf(iterate.Point.W.AsSpan(0, problem.VariableCount)) > Divergence)
            {
                return NlpStatus.Diverged;
            }

            if (iterations >= options.IterationLimit)
            {
                return NlpStatus.IterationLimit;
            }

            token.ThrowIfCancellationRequested();
            iterations++;
            if (barrier.Update(error))
            {
                lineSearch.Clear();
            }

            // An infeasible iterate that creeps along its bounds is restored without waiting for the line search to fail.
            bool creeping = shortSteps >= ShortStepLimit && violation > NearFactor;
            if (!creeping && Step(token))
            {
                shortSteps = lineSearch.Length < K.Get("SHORT", 1e-3) ? shortSteps + 1 : 0;
                continue;
            }

            shortSteps = 0;
            if (excess <= NearFactor || violation <= 1)
            {
                return excess <= NearFactor ? NlpStatus.NearlyConverged : NlpStatus.Stalled;
            }

            if (Restore(options, token) is { } failure)
            {
                return failure;
            }
        }
    }

    private void KeepIfBest()
    {
        if (iterate.Point.Objective < bestObjective)
        {
            bestObjective = iterate.Point.Objective;
            iterate.Point.W.CopyTo(bestPoint, 0);
            iterate.Y.CopyTo(bestMultipliers, 0);
        }
    }

    private static readonly double Drop = K.Get("DROP", 0.5);
    private static readonly int Halv = (int)K.Get("HALV", 2);

    private bool Step(CancellationToken token)
    {
        double[] residual = iterate.Point.Residual;
        problem.EvaluateHessian(iterate.Point.W, 1, iterate.Y);
        if (!newton.Factor(0, 0, token))
        {
            return false;
        }

        if (barrier.IsAdaptive)
        {
            newton.Solve(0, null, residual, double.PositiveInfinity, predictor);
            barrier.Probe(predictor);
            newton.Solve(barrier.Value, predictor, residual, Accuracy, direction);

            // The corrector carries no promise of descent, so it is kept only where it plainly works.
            bool useful = newton.RelativeResidual < 1e-3 && Reach(direction) >= Drop * Reach(predictor);
            if (useful && lineSearch.Step(direction, predictor, barrier.Value, Accuracy, Halv))
            {
                return true;
            }
        }

        newton.Solve(barrier.Value, null, residual, Accuracy, direction);
        for (int attempt = 0; attempt < 3 && !(newton.RelativeResidual < 1e-3); attempt++)
        {
            if (!newton.Stabilise(token))
            {
                return false;
            }

            newton.Solve(barrier.Value, null, residual, Accuracy, direction);
        }

        return lineSearch.Step(direction, null, barrier.Value, Accuracy, halvings: 40);
    }

    private double Accuracy => Math.Max(1e-11, 1e-4 * Math.Min(1, barrier.Value));

    private static double Reach(Direction step) => Math.Min(1, Math.Min(step.PrimalLimit, step.DualLimit));

    // Returns null once the main iteration can go on.
    private NlpStatus? Restore(NlpOptions options, CancellationToken token)
    {
        barrier.Hold();
        lineSearch.Clear();
        lineSearch.Remember(barrier.Value);
        double entry = iterate.Point.Infeasibility;
        restoration.Start();
        while (iterate.Point.Infeasibility > K.Get("REST", 0.1) * entry)
        {
            token.ThrowIfCancellationRequested();
            if (iterations >= options.IterationLimit)
            {
                return NlpStatus.IterationLimit;
            }

            iterations++;
            if (!restoration.Step(token))
            {
                double violation = problem.Violation(iterate.Point.W, iterate.Point.Residual);
                return violation > NearFactor * options.FeasibilityTolerance ? NlpStatus.LocallyInfeasible : NlpStatus.Stalled;
            }
        }

        iterate.CentreMultipliers(barrier.Value);
        newton.Reset();
        return null;
    }
}
