using Cqcqp.Conic.Bounds;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic;

/// <summary>Keeps the best iterate and the best bound of a solve, decides when it ends, and writes its result.</summary>
internal sealed class Referee(Scales scales, Residuals residuals, Iterate iterate)
{
    /// <summary>A certificate must rule out all solutions up to this many times the natural size of one.</summary>
    private const double CertificateRatio = 1e8;

    private readonly SafeBound safeBound = new();
    private readonly StallWatch watch = new();
    private ConicProblem problem = new();
    private ConicOptions options = new();
    private double[] bestPoint = [];
    private double[] bestDual = [];
    private double[] rowScratch = [];
    private ConicProgress bestPrimal;
    private ConicProgress bestMultipliers;
    private (double Bound, double[] ReducedCosts)? verified;
    private double constant;
    private double bestMerit;
    private double bestBound;

    /// <summary>What the gap is relative to.</summary>
    public double ObjectiveScale =>
        Math.Max(1, Math.Min(Math.Abs(residuals.Objective + constant), Math.Abs(residuals.DualObjective + constant)));

    /// <summary>Whether some iterate was so good that a fresh start would hardly do better.</summary>
    public bool HasComeClose => bestMerit < 1e-3;

    private bool IsAcceptable => bestPrimal.Gap <= options.AcceptableGap && bestPrimal.PrimalResidual <= options.Tolerance
        && (bestBound > double.NegativeInfinity || bestPrimal.DualResidual <= options.Tolerance);

    private bool HasBox => !options.Lower.IsEmpty;

    public void Start(ConicProblem started, ConicOptions settings)
    {
        problem = started;
        options = settings;
        constant = options.Costs.IsEmpty ? problem.CostConstant : 0;
        Buffers.Grow(ref bestPoint, problem.VariableCount);
        Buffers.Grow(ref bestDual, problem.RowCount);
        bestMerit = double.PositiveInfinity;
        bestBound = double.NegativeInfinity;
        ForgetProgress(0);
    }

    /// <summary>Gives a new starting point its own time to make progress. The best iterate stays.</summary>
    public void ForgetProgress(int iteration) => watch.Reset(iteration);

    /// <summary>Looks at the iterate that the residuals were measured at. Returns null to go on.</summary>
    public ConicStatus? Judge(int iteration)
    {
        double objective = residuals.Objective + constant;
        double dualObjective = residuals.DualObjective + constant;
        double bound = HasBox ? dualObjective + LeastOverBox(1, residuals.Dual) : double.NegativeInfinity;
        bool improvesBound = bound > bestBound;
        bestBound = improvesBound ? bound : bestBound;
        bool bounded = bestBound > double.NegativeInfinity;

        // Where the constraints do not imply the box, the bound can pass their optimum, and then only the plain gap tells how far
        // that is.
        double scale = Math.Max(1, Math.Abs(objective));
        bool usesBound = bounded && bestBound - objective <= residuals.PrimalEffect + (options.Tolerance * scale);
        double gap = usesBound
            ? (Math.Max(0, objective - bestBound) + residuals.PrimalEffect) / scale
            : (residuals.Complementarity + residuals.DualEffect + residuals.PrimalEffect) / ObjectiveScale;
        var progress =
            new ConicProgress(iteration, objective, dualObjective, bestBound, residuals.PrimalError, residuals.DualError, gap);
        double error = Math.Max(residuals.PrimalError, usesBound ? 0 : residuals.DualError);
        double merit = Math.Max(gap, error);

        // An iterate that would be accepted ranks before every other.
        double rank = error <= options.Tolerance && gap <= options.AcceptableGap ? merit * 1e-20 : merit;
        bool stopped = options.Monitor?.Invoke(progress, iterate.Point) ?? false;
        if (rank < bestMerit || iteration == 0 || stopped || options.SeeksCentre)
        {
            bestMerit = rank;
            Keep(progress, point: true, multipliers: !bounded);
        }

        Keep(progress, point: false, multipliers: improvesBound);
        if (merit <= options.Tolerance && !options.SeeksCentre)
        {
            return ConicStatus.Optimal;
        }

        if (IsInfeasible())
        {
            Keep(progress, point: true, multipliers: true);
            return ConicStatus.Infeasible;
        }

        if (stopped || (improvesBound && bound >= options.Cutoff && Verify().Bound >= options.Cutoff)
            || CannotBeUseful(objective))
        {
            return InternalStatus.Stopped;
        }

        if (!bounded && IsUnbounded())
        {
            Keep(progress, point: true, multipliers: true);
            return ConicStatus.Unbounded;
        }

        return iteration >= options.IterationLimit ? ConicStatus.IterationLimit
            : watch.HasStalled(progress, merit, residuals, options.Tolerance, IsAcceptable) ? ConicStatus.Stalled
            : null;
    }

    public ConicResult Conclude(ConicStatus status, int iterations, double work)
    {
        (double bound, double[] reducedCosts) = status == ConicStatus.Infeasible && HasBox
            ? (double.PositiveInfinity, new double[problem.VariableCount])
            : HasBox ? Verify() : (double.NegativeInfinity, []);

        // The verified bound can fall short of the estimate that ended the solve.
        bool isShort = bestBound - bound > Math.Max(options.Tolerance, options.AcceptableGap) * Math.Max(1, Math.Abs(bestBound));
        if (status is ConicStatus.Optimal or ConicStatus.Stalled or ConicStatus.IterationLimit && !options.SeeksCentre)
        {
            status = (status == ConicStatus.Optimal || IsAcceptable) && !isShort ? ConicStatus.Optimal
                : status == ConicStatus.Optimal ? ConicStatus.Stalled
                : status;
        }

        double[] point = bestPoint[..problem.VariableCount];
        double[] multipliers = bestDual[..problem.RowCount];

        // Certificates are scaled so that their objective, without its constant, changes by 1.
        if (status == ConicStatus.Unbounded)
        {
            Vectors.Scale<double>(-1 / residuals.Objective, point);
        }
        else if (status == ConicStatus.Infeasible && !HasBox)
        {
            Vectors.Scale<double>(1 / residuals.DualObjective, multipliers);
        }

        return new ConicResult(problem, point, multipliers)
        {
            Status = status,
            Objective = status == ConicStatus.Unbounded ? double.NegativeInfinity : bestPrimal.Objective,
            DualObjective = status == ConicStatus.Infeasible ? double.PositiveInfinity : bestMultipliers.DualObjective,
            PrimalResidual = bestPrimal.PrimalResidual,
            DualResidual = bestMultipliers.DualResidual,
            Iterations = iterations,
            SafeBound = bound,
            ReducedCosts = reducedCosts,
            Work = work,
        };
    }

    private void Keep(in ConicProgress progress, bool point, bool multipliers)
    {
        if (point)
        {
            bestPrimal = progress;
            iterate.Point.CopyTo(bestPoint);
        }

        if (multipliers)
        {
            bestMultipliers = progress;
            verified = null;
            iterate.Dual.CopyTo(bestDual);
        }
    }

    /// <summary>
    /// The safe bound of the best multipliers, which this repairs. It is found once, since each repair costs a little.
    /// </summary>
    private (double Bound, double[] ReducedCosts) Verify()
    {
        if (verified is null)
        {
            double[] reducedCosts = new double[problem.VariableCount];
            double bound =
                safeBound.Bound(problem, options.Costs.Span, bestDual, options.Lower.Span, options.Upper.Span, reducedCosts);
            verified = (bound, reducedCosts);
        }

        return verified.Value;
    }

    /// <summary>The least of sign·rᵀy over the box, without regard to rounding.</summary>
    private double LeastOverBox(double sign, ReadOnlySpan<double> r)
    {
        ReadOnlySpan<double> lower = options.Lower.Span;
        ReadOnlySpan<double> upper = options.Upper.Span;
        double sum = 0;
        for (int j = 0; j < r.Length; j++)
        {
            double factor = sign * r[j];
            sum += factor == 0 ? 0 : factor * (factor > 0 ? lower[j] : upper[j]);
        }

        return sum;
    }

    private bool IsInfeasible()
    {
        if (!HasBox)
        {
            return DualRayQuality() > CertificateRatio;
        }

        if (!(residuals.DualObjective + LeastOverBox(-1, residuals.Adjoint) > 0))
        {
            return false;
        }

        iterate.Dual.CopyTo(Buffers.Grow(ref rowScratch, problem.RowCount));
        return safeBound.InfeasibilityMargin(problem, rowScratch, options.Lower.Span, options.Upper.Span) > 0;
    }

    /// <summary>Any feasible point has ‖y‖₁ ≥ −hᵀz / ‖Fᵀz‖∞; this is that size, relative to the iterate's.</summary>
    private double DualRayQuality() => residuals.DualObjective > 0 && residuals.PrimalError > options.Tolerance
        ? residuals.DualObjective / (Vectors.NormInf(residuals.Adjoint) * scales.PointScale)
        : 0;

    private bool IsUnbounded()
    {
        if (!(residuals.DualError > options.Tolerance && -residuals.Objective > 1e3 * scales.CostScale))
        {
            return false;
        }

        // y / −cᵀy lowers the objective by 1, and misses the cones by (Fy − s) / −cᵀy at most.
        Span<double> miss = Buffers.Grow(ref rowScratch, problem.RowCount);
        problem.Evaluate(iterate.Point, 0, miss);
        Vectors.Axpy<double>(-1, iterate.Slack, miss);
        return -residuals.Objective > CertificateRatio * scales.CostScale * scales.PointScale * scales.RowNorm(miss);
    }

    private bool CannotBeUseful(double objective) =>
        residuals.PrimalError <= 1e-4 && objective + (3 * residuals.PrimalEffect) < options.UsefulBound;
}
