using Cqcqp.Conic.Bounds;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic;

/// <summary>
/// The point and the multipliers that a solve returns. They may come from different iterations: the point with the least error,
/// and the multipliers with the highest bound.
/// </summary>
internal sealed class BestIterate(Iterate iterate, Residuals residuals, SafeBound safeBound)
{
    private ConicProblem problem = new();
    private ConicOptions options = new();
    private double[] point = [];
    private double[] multipliers = [];
    private ConicProgress atMultipliers;
    private (double Bound, double[] ReducedCosts)? verified;

    /// <summary>The measures of the iteration that the point is from.</summary>
    public ConicProgress AtPoint { get; private set; }

    private VariableBox Box => new(options);

    public void Start(ConicProblem started, ConicOptions settings)
    {
        problem = started;
        options = settings;
        Buffers.Grow(ref point, problem.VariableCount);
        Buffers.Grow(ref multipliers, problem.RowCount);
    }

    public void KeepPoint(in ConicProgress progress)
    {
        AtPoint = progress;
        iterate.Point.CopyTo(point);
    }

    public void KeepMultipliers(in ConicProgress progress)
    {
        atMultipliers = progress;
        verified = null;
        iterate.Dual.CopyTo(multipliers);
    }

    /// <summary>
    /// The safe bound of the multipliers, which this repairs. It is found once, since each repair costs a little.
    /// </summary>
    public (double Bound, double[] ReducedCosts) VerifyBound()
    {
        if (verified is null)
        {
            double[] reducedCosts = new double[problem.VariableCount];
            double bound = safeBound.Bound(problem, options.Costs.Span, multipliers, Box.Lower, Box.Upper, reducedCosts);
            verified = (bound, reducedCosts);
        }

        return verified.Value;
    }

    /// <summary>The bound that a solve with this status has proven.</summary>
    public (double Bound, double[] ReducedCosts) ProvenBound(ConicStatus status)
    {
        if (!Box.IsGiven)
        {
            return (double.NegativeInfinity, []);
        }

        return status == ConicStatus.Infeasible ? (double.PositiveInfinity, new double[problem.VariableCount]) : VerifyBound();
    }

    public ConicResult ToResult(ConicStatus status, int iterations, double work)
    {
        // The bound comes first, so that the multipliers are copied as it has repaired them.
        (double bound, double[] reducedCosts) = ProvenBound(status);
        double[] resultPoint = point[..problem.VariableCount];
        double[] resultMultipliers = multipliers[..problem.RowCount];

        // A certificate is the last iterate. It is scaled so that its objective, without the constant, changes by 1.
        if (status == ConicStatus.Unbounded)
        {
            Vectors.Scale<double>(-1 / residuals.Objective, resultPoint);
        }
        else if (status == ConicStatus.Infeasible && !Box.IsGiven)
        {
            Vectors.Scale<double>(1 / residuals.DualObjective, resultMultipliers);
        }

        return new ConicResult(problem, resultPoint, resultMultipliers)
        {
            Status = status,
            Objective = status == ConicStatus.Unbounded ? double.NegativeInfinity : AtPoint.Objective,
            DualObjective = status == ConicStatus.Infeasible ? double.PositiveInfinity : atMultipliers.DualObjective,
            PrimalResidual = AtPoint.PrimalResidual,
            DualResidual = atMultipliers.DualResidual,
            Iterations = iterations,
            SafeBound = bound,
            ReducedCosts = reducedCosts,
            Work = work,
        };
    }
}
