using Cqcqp.Conic.Bounds;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic;

/// <summary>
/// The point and the multipliers that a solve returns. They may come from different iterations: the point with the least error,
/// and the multipliers with the highest bound.
/// </summary>
internal sealed class BestIterate(Iterate iterate, Residuals residuals, SafeBound safeBound)
{
    private ConicProblem _problem = new();
    private ConicOptions _options = new();
    private double[] _point = [];
    private double[] _multipliers = [];
    private ConicProgress _atMultipliers;
    private (double Bound, double[] ReducedCosts)? _verified;

    /// <summary>The measures of the iteration that the point is from.</summary>
    public ConicProgress AtPoint { get; private set; }

    private VariableBox Box => new(_options);

    public void Start(ConicProblem started, ConicOptions settings)
    {
        _problem = started;
        _options = settings;
        Buffers.Grow(ref _point, _problem.VariableCount);
        Buffers.Grow(ref _multipliers, _problem.RowCount);
    }

    public void KeepPoint(in ConicProgress progress)
    {
        AtPoint = progress;
        iterate.Point.CopyTo(_point);
    }

    public void KeepMultipliers(in ConicProgress progress)
    {
        _atMultipliers = progress;
        _verified = null;
        iterate.Dual.CopyTo(_multipliers);
    }

    /// <summary>
    /// The safe bound of the multipliers, which this repairs. It is found once, since each repair costs a little.
    /// </summary>
    public (double Bound, double[] ReducedCosts) VerifyBound()
    {
        if (_verified is null)
        {
            double[] reducedCosts = new double[_problem.VariableCount];
            double bound = safeBound.Bound(_problem, _options.Costs.Span, _multipliers, Box.Lower, Box.Upper, reducedCosts);
            _verified = (bound, reducedCosts);
        }

        return _verified.Value;
    }

    /// <summary>The bound that a solve with this status has proven.</summary>
    public (double Bound, double[] ReducedCosts) ProvenBound(ConicStatus status)
    {
        if (!Box.IsGiven)
        {
            return (double.NegativeInfinity, []);
        }

        return status == ConicStatus.Infeasible ? (double.PositiveInfinity, new double[_problem.VariableCount]) : VerifyBound();
    }

    public ConicResult ToResult(ConicStatus status, int iterations, double work, double bytes)
    {
        // The bound comes first, so that the multipliers are copied as it has repaired them.
        (double bound, double[] reducedCosts) = ProvenBound(status);
        double[] resultPoint = _point[.._problem.VariableCount];
        double[] resultMultipliers = _multipliers[.._problem.RowCount];

        // A certificate is the last iterate. It is scaled so that its objective, without the constant, changes by 1.
        if (status == ConicStatus.Unbounded)
        {
            Vectors.Scale<double>(-1 / residuals.Objective, resultPoint);
        }
        else if (status == ConicStatus.Infeasible && !Box.IsGiven)
        {
            Vectors.Scale<double>(1 / residuals.DualObjective, resultMultipliers);
        }

        return new ConicResult(_problem, resultPoint, resultMultipliers)
        {
            Status = status,
            Objective = status == ConicStatus.Unbounded ? double.NegativeInfinity : AtPoint.Objective,
            DualObjective = status == ConicStatus.Infeasible ? double.PositiveInfinity : _atMultipliers.DualObjective,
            PrimalResidual = AtPoint.PrimalResidual,
            DualResidual = _atMultipliers.DualResidual,
            Iterations = iterations,
            SafeBound = bound,
            ReducedCosts = reducedCosts,
            Work = work,
            Bytes = bytes,
        };
    }
}
