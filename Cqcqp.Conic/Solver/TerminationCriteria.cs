using Cqcqp.Conic.Bounds;

namespace Cqcqp.Conic;

/// <summary>Decides when a solve ends, with which status, and which iterate it returns.</summary>
internal sealed class TerminationCriteria
{
    /// <summary>Scales the merit of an iterate that would be accepted, so that it ranks before every other.</summary>
    private const double AcceptableRankFactor = 1e-20;

    /// <summary>A stall below this merit is put down to rounding errors, which a fresh start would meet again.</summary>
    private const double NearlyOptimalMerit = 1e-3;

    /// <summary>Up to this primal residual, an iterate's objective is trusted as an upper estimate of the optimum.</summary>
    private const double NearlyFeasibleResidual = 1e-4;

    /// <summary>The objective's gain from infeasibility is known only to first order, so it counts this many times.</summary>
    private const double PrimalEffectMargin = 3;

    private readonly Residuals _residuals;
    private readonly Iterate _iterate;
    private readonly OptimalityMeasure _measure;
    private readonly BestIterate _best;
    private readonly Certificates _certificates;
    private readonly StallDetector _stall = new();
    private ConicProblem _problem = new();
    private ConicOptions _options = new();
    private double _bestRank;

    public TerminationCriteria(Scales scales, Residuals residuals, Iterate iterate)
    {
        _residuals = residuals;
        _iterate = iterate;
        var safeBound = new SafeBound();
        _measure = new OptimalityMeasure(residuals);
        _best = new BestIterate(iterate, residuals, safeBound);
        _certificates = new Certificates(scales, residuals, iterate, safeBound);
    }

    /// <inheritdoc cref="OptimalityMeasure.ObjectiveScale"/>
    public double ObjectiveScale => _measure.ObjectiveScale;

    /// <summary>Whether some iterate was so good that a fresh start would hardly do better.</summary>
    public bool WasNearlyOptimal => _bestRank < NearlyOptimalMerit;

    /// <summary>Whether the best iterate counts as optimal if the progress ends here.</summary>
    private bool IsBestAcceptable =>
        _best.AtPoint.Gap <= _options.AcceptableGap
        && _best.AtPoint.PrimalResidual <= _options.Tolerance
        && (_measure.HasBound || _best.AtPoint.DualResidual <= _options.Tolerance);

    public void Start(ConicProblem started, ConicOptions settings)
    {
        _problem = started;
        _options = settings;
        _measure.Start(_problem, _options);
        _best.Start(_problem, _options);
        _bestRank = double.PositiveInfinity;
        _stall.Reset(0);
    }

    /// <summary>Gives a new starting point its own time to make progress. The best iterate stays.</summary>
    public void Restart(int iteration) => _stall.Reset(iteration);

    /// <summary>Tests the iterate that the residuals were measured at. Returns null to go on.</summary>
    public ConicStatus? Check(int iteration)
    {
        _measure.Update(iteration);
        bool monitorStops = _options.Monitor?.Invoke(_measure.Progress, _iterate.Point) ?? false;
        UpdateBest(mustKeep: iteration == 0 || monitorStops || _options.SeeksCentre);
        if (_measure.Merit <= _options.Tolerance && !_options.SeeksCentre)
        {
            return ConicStatus.Optimal;
        }

        if (_certificates.ShowsInfeasible(_problem, new VariableBox(_options), _options.Tolerance))
        {
            KeepCertificate();
            return ConicStatus.Infeasible;
        }

        if (monitorStops || ReachesCutoff() || CannotReachUsefulBound())
        {
            return InternalStatus.Stopped;
        }

        if (!_measure.HasBound && _certificates.ShowsUnbounded(_problem, _options.Tolerance))
        {
            KeepCertificate();
            return ConicStatus.Unbounded;
        }

        if (iteration >= _options.IterationLimit)
        {
            return ConicStatus.IterationLimit;
        }

        bool hasStalled = _stall.HasStalled(_measure.Progress, _measure.Merit, _residuals, _options.Tolerance, IsBestAcceptable);
        return hasStalled ? ConicStatus.Stalled : null;
    }

    /// <summary>The result of a solve whose iterations ended with the given status.</summary>
    public ConicResult Finish(ConicStatus status, int iterations, double work, double bytes) =>
        _best.ToResult(FinalStatus(status), iterations, work, bytes);

    private void UpdateBest(bool mustKeep)
    {
        bool isAcceptable = _measure.Infeasibility <= _options.Tolerance && _measure.Progress.Gap <= _options.AcceptableGap;
        double rank = isAcceptable ? _measure.Merit * AcceptableRankFactor : _measure.Merit;
        bool keepsPoint = rank < _bestRank || mustKeep;
        if (keepsPoint)
        {
            _bestRank = rank;
            _best.KeepPoint(_measure.Progress);
        }

        // Without a bound to choose them by, the multipliers go with the point.
        if (_measure.HasBound ? _measure.ImprovesBound : keepsPoint)
        {
            _best.KeepMultipliers(_measure.Progress);
        }
    }

    private void KeepCertificate()
    {
        _best.KeepPoint(_measure.Progress);
        _best.KeepMultipliers(_measure.Progress);
    }

    private bool ReachesCutoff() =>
        _measure.ImprovesBound && _measure.BestBound >= _options.Cutoff && _best.VerifyBound().Bound >= _options.Cutoff;

    private bool CannotReachUsefulBound() =>
        _residuals.PrimalError <= NearlyFeasibleResidual
        && _measure.Progress.Objective + (PrimalEffectMargin * _residuals.PrimalEffect) < _options.UsefulBound;

    /// <summary>Promotes an acceptable iterate to optimal, and demotes an optimal one whose bound cannot be verified.</summary>
    private ConicStatus FinalStatus(ConicStatus status)
    {
        if (_options.SeeksCentre || status is not (ConicStatus.Optimal or ConicStatus.Stalled or ConicStatus.IterationLimit))
        {
            return status;
        }

        double shortfall = _measure.BestBound - _best.ProvenBound(status).Bound;
        double allowed = Math.Max(_options.Tolerance, _options.AcceptableGap) * Math.Max(1, Math.Abs(_measure.BestBound));
        if (shortfall > allowed)
        {
            return status == ConicStatus.Optimal ? ConicStatus.Stalled : status;
        }

        return IsBestAcceptable ? ConicStatus.Optimal : status;
    }
}
