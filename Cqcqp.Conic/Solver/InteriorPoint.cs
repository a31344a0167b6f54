using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic;

/// <summary>The infeasible primal-dual path-following method.</summary>
internal sealed class InteriorPoint
{
    private readonly ProblemRows rows = new();
    private readonly DenseWorkspace workspace = new();
    private readonly Iterate iterate = new();
    private readonly Residuals residuals = new();
    private readonly Scales scales;
    private readonly NewtonDirection newton;
    private readonly PredictorCorrector search;
    private readonly WarmStart warmStart;
    private readonly TerminationCriteria termination;
    private ConicProblem? loaded;
    private int iteration;
    private bool hadFullPrimalStep;

    public InteriorPoint()
    {
        scales = new Scales(rows);
        newton = new NewtonDirection(rows, workspace);
        search = new PredictorCorrector(newton, scales, residuals, iterate);
        warmStart = new WarmStart(scales, newton, workspace);
        termination = new TerminationCriteria(scales, residuals, iterate);
    }

    public ConicResult Solve(ConicProblem problem, ConicOptions options, CancellationToken cancellation)
    {
        ReadOnlySpan<double> costs = options.Costs.IsEmpty ? problem.Costs : options.Costs.Span;
        workspace.Threads = options.Threads;
        workspace.Cancellation = cancellation;
        if (problem != loaded)
        {
            MemoryBudget.Require(problem);
            loaded = null;
            rows.Load(problem);
            iterate.Resize(problem);
        }

        scales.Start(problem, costs, options, iterate);
        residuals.Measure(problem, costs, iterate, scales);
        termination.Start(problem, options);
        newton.Work = 0;
        iteration = 0;
        ConicStatus status;
        try
        {
            status = termination.Check(iteration) ?? Run(problem, costs, options, cancellation);
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            status = ConicStatus.Cancelled;
        }

        return termination.Finish(status, iteration, newton.Work);
    }

    private ConicStatus Run(
        ConicProblem problem, ReadOnlySpan<double> costs, ConicOptions options, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        if (loaded is null)
        {
            newton.Load(problem, cancellation);
            loaded = problem;
        }

        if (!options.Start.IsEmpty)
        {
            if (warmStart.TryApply(problem, costs, options.Start.Span, iterate, cancellation))
            {
                residuals.Measure(problem, costs, iterate, scales);
                ConicStatus status = FollowPath(problem, costs, options, isFactored: true, cancellation);
                if (status != ConicStatus.Stalled || termination.WasNearlyOptimal)
                {
                    return status;
                }
            }

            scales.Start(problem, costs, options, iterate);
            residuals.Measure(problem, costs, iterate, scales);
            termination.Restart(iteration);
        }

        return FollowPath(problem, costs, options, isFactored: false, cancellation);
    }

    private ConicStatus FollowPath(
        ConicProblem problem, ReadOnlySpan<double> costs, ConicOptions options, bool isFactored, CancellationToken cancellation)
    {
        hadFullPrimalStep = false;
        if (!newton.Cones.Prepare(iterate.SlackArray, iterate.DualArray))
        {
            return ConicStatus.Stalled;
        }

        for (; ; isFactored = false)
        {
            double mu = newton.Cones.Degree > 0 ? residuals.Complementarity / newton.Cones.Degree : 1;
            double reach = 1 + Vectors.NormInf(iterate.Point);
            if (!isFactored && !newton.Factor(mu, scales.ProximalWeights, 1e-4 * mu / (reach * reach), cancellation))
            {
                return ConicStatus.Stalled;
            }

            // After a full step only rounding errors are left. Dropping them saves products and keeps dS as sparse as F.
            bool centres = options.SeeksCentre && residuals.PrimalError < 1e-11;
            if (centres || (hadFullPrimalStep && residuals.PrimalError < 1e-3 * options.Tolerance)
                || residuals.PrimalError < 1e-15)
            {
                residuals.DropConeResidual(problem);
            }

            if (centres)
            {
                search.Centre(mu, options.Tolerance, termination.ObjectiveScale);
            }
            else
            {
                search.Descend(mu, options.Tolerance, termination.ObjectiveScale);
            }

            if (!(search.PrimalStep + search.DualStep > 1e-8 && double.IsFinite(search.ComplementarityAfterStep())))
            {
                return ConicStatus.Stalled;
            }

            iterate.Add(search.PrimalStep, search.DualStep, newton.Step);
            cancellation.ThrowIfCancellationRequested();
            if (!BacktrackIntoCones())
            {
                return ConicStatus.Stalled;
            }

            residuals.Measure(problem, costs, iterate, scales);
            bool isCentred = centres && search.PrimalStep + search.DualStep == 2;
            if ((termination.Check(++iteration) ?? (isCentred ? ConicStatus.Optimal : null)) is ConicStatus status)
            {
                return status;
            }
        }
    }

    /// <summary>
    /// Prepares the cones at the new iterate. Step lengths are estimates, so this backs up if the step left the cones.
    /// </summary>
    private bool BacktrackIntoCones()
    {
        for (double share = 1; share > 0.1; share *= 0.7)
        {
            if (newton.Cones.Prepare(iterate.SlackArray, iterate.DualArray))
            {
                hadFullPrimalStep |= share * search.PrimalStep == 1;
                return true;
            }

            iterate.Add(-0.3 * share * search.PrimalStep, -0.3 * share * search.DualStep, newton.Step);
        }

        return false;
    }
}
