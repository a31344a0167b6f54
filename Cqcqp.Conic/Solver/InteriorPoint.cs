using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic;

/// <summary>The infeasible primal-dual path-following method.</summary>
internal sealed class InteriorPoint
{
    // Many small blocks gain from a team from this many entries on, and the serial work leaves nothing for more threads than
    // this.
    private const int RowsWorthATeam = 4000;
    private const int BlocksWorthATeam = 32;
    private const int LargestTeam = 4;

    // Centring begins at this primal error, which a thin set may never get below. One full step still leaves a Newton decrement
    // of about 1 to 10, which costs each solve from there a few iterations; a second leaves 0.01.
    private const double CentringError = 1e-9;
    private const int FullCentringSteps = 2;

    // Sums of the primal and the dual step. So many tiny ones in a row, after a long one, are the work of rounding.
    private const double LongStep = 1;
    private const double TinyStep = 0.05;
    private const int MostTinySteps = 2;

    private readonly ProblemRows _rows = new();
    private readonly DenseWorkspace _workspace = new();
    private readonly Iterate _iterate = new();
    private readonly Residuals _residuals;
    private readonly Scales _scales;
    private readonly NewtonDirection _newton;
    private readonly PredictorCorrector _search;
    private readonly WarmStart _warmStart;
    private readonly TerminationCriteria _termination;
    private ConicProblem? _loaded;
    private int _partCount;
    private int _iteration;
    private bool _hadFullPrimalStep;
    private bool _hadLongStep;

    public InteriorPoint()
    {
        _residuals = new Residuals(_rows);
        _scales = new Scales(_rows);
        _newton = new NewtonDirection(_rows, _workspace);
        _search = new PredictorCorrector(_newton, _scales, _residuals, _iterate);
        _warmStart = new WarmStart(_scales, _newton, _workspace);
        _termination = new TerminationCriteria(_scales, _residuals, _iterate);
    }

    public ConicResult Solve(ConicProblem problem, ConicOptions options, CancellationToken cancellation)
    {
        ReadOnlySpan<double> costs = options.Costs.IsEmpty ? problem.Costs : options.Costs.Span;
        _workspace.Threads = options.Threads;
        _workspace.Cancellation = cancellation;
        bool suitsTeam = problem.RowCount >= RowsWorthATeam && problem.BlockCount >= BlocksWorthATeam;
        int partCount = suitsTeam ? Math.Min(options.Threads, LargestTeam) : 1;
        if (problem != _loaded || partCount != _partCount)
        {
            _partCount = partCount;
            MemoryBudget.Require(MemoryBudget.OfCones(problem), options.MemoryLimit);
            _loaded = null;
            _rows.Load(problem);
            _iterate.Resize(problem);
        }

        _scales.Start(problem, costs, options, _iterate);
        _residuals.Measure(problem, costs, _iterate, _scales);
        _termination.Start(problem, options);
        _newton.Work = 0;
        _iteration = 0;
        ConicStatus status;
        try
        {
            status = _termination.Check(_iteration) ?? Run(problem, costs, options, cancellation);
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            status = ConicStatus.Cancelled;
        }
        finally
        {
            _rows.Team?.Dispose();
            _rows.Team = _workspace.Team = null;
        }

        return _termination.Finish(status, _iteration, _newton.Work, _newton.Bytes);
    }

    private ConicStatus Run(
        ConicProblem problem, ReadOnlySpan<double> costs, ConicOptions options, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        if (_loaded is null)
        {
            _newton.Load(problem, _partCount, options.MemoryLimit, cancellation);
            _loaded = problem;
        }

        _rows.Team = _workspace.Team = _partCount > 1 ? new(_partCount) : null;
        if (!options.Start.IsEmpty)
        {
            if (_warmStart.TryApply(problem, costs, options.Start.Span, _iterate, cancellation))
            {
                _residuals.Measure(problem, costs, _iterate, _scales);
                ConicStatus status = FollowPath(problem, costs, options, isFactored: true, cancellation);
                if (status != ConicStatus.Stalled || _termination.WasNearlyOptimal || (options.IsOneOfMany && _hadLongStep))
                {
                    return status;
                }
            }

            _scales.Start(problem, costs, options, _iterate);
            _residuals.Measure(problem, costs, _iterate, _scales);
            _termination.Restart(_iteration);
        }

        return FollowPath(problem, costs, options, isFactored: false, cancellation);
    }

    private ConicStatus FollowPath(
        ConicProblem problem, ReadOnlySpan<double> costs, ConicOptions options, bool isFactored, CancellationToken cancellation)
    {
        _hadFullPrimalStep = _hadLongStep = false;
        bool isFromCentre = isFactored && options.IsOneOfMany;
        var (centres, fullSteps, tinySteps) = (false, 0, 0);
        if (!_newton.Cones.Prepare(_iterate.SlackArray, _iterate.DualArray))
        {
            return ConicStatus.Stalled;
        }

        for (; ; isFactored = false)
        {
            double mu = _newton.Cones.Degree > 0 ? _residuals.Complementarity / _newton.Cones.Degree : 1;
            double reach = 1 + Vectors.NormInf(_iterate.Point);
            if (!isFactored && !_newton.Factor(mu, _scales.ProximalWeights, 1e-4 * mu / (reach * reach), cancellation))
            {
                return ConicStatus.Stalled;
            }

            // After a full step only rounding errors are left. Dropping them saves products and keeps dS as sparse as F.
            centres |= options.SeeksCentre && _residuals.PrimalError < CentringError;
            if (centres || (_hadFullPrimalStep && _residuals.PrimalError < 1e-3 * options.Tolerance)
                || _residuals.PrimalError < 1e-15)
            {
                _residuals.DropConeResidual(problem);
            }

            if (centres)
            {
                _search.Centre(mu, options.Tolerance, _termination.ObjectiveScale);
            }
            else
            {
                _search.Descend(mu, options.Tolerance, _termination.ObjectiveScale, isFromCentre);
            }

            if (!(_search.PrimalStep + _search.DualStep > 1e-8 && double.IsFinite(_search.ComplementarityAfterStep())))
            {
                return ConicStatus.Stalled;
            }

            _iterate.Add(_search.PrimalStep, _search.DualStep, _newton.Step);
            cancellation.ThrowIfCancellationRequested();
            if (!BacktrackIntoCones())
            {
                return ConicStatus.Stalled;
            }

            _residuals.Measure(problem, costs, _iterate, _scales);
            double steps = _search.PrimalStep + _search.DualStep;
            _hadLongStep |= steps > LongStep;
            fullSteps += centres && steps == 2 ? 1 : 0;
            tinySteps = options.IsOneOfMany && _hadLongStep && steps < TinyStep ? tinySteps + 1 : 0;
            ConicStatus? end = fullSteps == FullCentringSteps ? ConicStatus.Optimal
                : tinySteps == MostTinySteps ? ConicStatus.Stalled
                : null;
            if ((_termination.Check(++_iteration) ?? end) is ConicStatus status)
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
            if (_newton.Cones.Prepare(_iterate.SlackArray, _iterate.DualArray))
            {
                _hadFullPrimalStep |= share * _search.PrimalStep == 1;
                return true;
            }

            _iterate.Add(-0.3 * share * _search.PrimalStep, -0.3 * share * _search.DualStep, _newton.Step);
        }

        return false;
    }
}
