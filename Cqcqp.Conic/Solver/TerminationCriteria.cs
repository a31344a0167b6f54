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

    private readonly Residuals residuals;
    private readonly Iterate iterate;
    private readonly OptimalityMeasure measure;
    private readonly BestIterate best;
    private readonly Certificates certificates;
    private readonly StallDetector stall = new();
    private ConicProblem problem = new();
    private ConicOptions options = new();
    private double bestRank;

    public TerminationCriteria(Scales scales, Residuals residuals, Iterate iterate)
    {
        this.residuals = residuals;
        this.iterate = iterate;
        var safeBound = new SafeBound();
        measure = new OptimalityMeasure(residuals);
        best = new BestIterate(iterate, residuals, safeBound);
        certificates = new Certificates(scales, residuals, iterate, safeBound);
    }

    /// <inheritdoc cref="OptimalityMeasure.ObjectiveScale"/>
    public double ObjectiveScale => measure.ObjectiveScale;

    /// <summary>Whether some iterate was so good that a fresh start would hardly do better.</summary>
    public bool WasNearlyOptimal => bestRank < NearlyOptimalMerit;

    /// <summary>Whether the best iterate counts as optimal if the progress ends here.</summary>
    private bool IsBestAcceptable =>
        best.AtPoint.Gap <= options.AcceptableGap
        && best.AtPoint.PrimalResidual <= options.Tolerance
        && (measure.HasBound || best.AtPoint.DualResidual <= options.Tolerance);

    public void Start(ConicProblem started, ConicOptions settings)
    {
        problem = started;
        options = settings;
        measure.Start(problem, options);
        best.Start(problem, options);
        bestRank = double.PositiveInfinity;
        stall.Reset(0);
    }

    /// <summary>Gives a new starting point its own time to make progress. The best iterate stays.</summary>
    public void Restart(int iteration) => stall.Reset(iteration);

    /// <summary>Tests the iterate that the residuals were measured at. Returns null to go on.</summary>
    public ConicStatus? Check(int iteration)
    {
        measure.Update(iteration);
        bool monitorStops = options.Monitor?.Invoke(measure.Progress, iterate.Point) ?? false;
        UpdateBest(mustKeep: iteration == 0 || monitorStops || options.SeeksCentre);
        if (measure.Merit <= options.Tolerance && !options.SeeksCentre)
        {
            return ConicStatus.Optimal;
        }

        if (certificates.ShowsInfeasible(problem, new VariableBox(options), options.Tolerance))
        {
            KeepCertificate();
            return ConicStatus.Infeasible;
        }

        if (monitorStops || ReachesCutoff() || CannotReachUsefulBound())
        {
            return InternalStatus.Stopped;
        }

        if (!measure.HasBound && certificates.ShowsUnbounded(problem, options.Tolerance))
        {
            KeepCertificate();
            return ConicStatus.Unbounded;
        }

        if (iteration >= options.IterationLimit)
        {
            return ConicStatus.IterationLimit;
        }

        bool hasStalled = stall.HasStalled(measure.Progress, measure.Merit, residuals, options.Tolerance, IsBestAcceptable);
        return hasStalled ? ConicStatus.Stalled : null;
    }

    /// <summary>The result of a solve whose iterations ended with the given status.</summary>
    public ConicResult Finish(ConicStatus status, int iterations, double work) =>
        best.ToResult(FinalStatus(status), iterations, work);

    private void UpdateBest(bool mustKeep)
    {
        bool isAcceptable = measure.Infeasibility <= options.Tolerance && measure.Progress.Gap <= options.AcceptableGap;
        double rank = isAcceptable ? measure.Merit * AcceptableRankFactor : measure.Merit;
        bool keepsPoint = rank < bestRank || mustKeep;
        if (keepsPoint)
        {
            bestRank = rank;
            best.KeepPoint(measure.Progress);
        }

        // Without a bound to choose them by, the multipliers go with the point.
        if (measure.HasBound ? measure.ImprovesBound : keepsPoint)
        {
            best.KeepMultipliers(measure.Progress);
        }
    }

    private void KeepCertificate()
    {
        best.KeepPoint(measure.Progress);
        best.KeepMultipliers(measure.Progress);
    }

    private bool ReachesCutoff() =>
        measure.ImprovesBound && measure.BestBound >= options.Cutoff && best.VerifyBound().Bound >= options.Cutoff;

    private bool CannotReachUsefulBound() =>
        residuals.PrimalError <= NearlyFeasibleResidual
        && measure.Progress.Objective + (PrimalEffectMargin * residuals.PrimalEffect) < options.UsefulBound;

    /// <summary>Promotes an acceptable iterate to optimal, and demotes an optimal one whose bound cannot be verified.</summary>
    private ConicStatus FinalStatus(ConicStatus status)
    {
        if (options.SeeksCentre || status is not (ConicStatus.Optimal or ConicStatus.Stalled or ConicStatus.IterationLimit))
        {
            return status;
        }

        double shortfall = measure.BestBound - best.ProvenBound(status).Bound;
        double allowed = Math.Max(options.Tolerance, options.AcceptableGap) * Math.Max(1, Math.Abs(measure.BestBound));
        if (shortfall > allowed)
        {
            return status == ConicStatus.Optimal ? ConicStatus.Stalled : status;
        }

        return IsBestAcceptable ? ConicStatus.Optimal : status;
    }
}
