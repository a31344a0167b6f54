using Cqcqp.Conic.Cones;
using Cqcqp.Conic.Systems;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic;

/// <summary>
/// Solves the Newton equations ds = r_p + F dy (zero on equalities), Fᵀdz = r_d + D dy and dz = −z − sym((Z dS + T) S⁻¹), by
/// eliminating ds and dz. The diagonal D is the curvature of the proximal term.
/// </summary>
internal sealed class NewtonDirection
{
    private const int RefinementLimit = 10;

    private readonly ProblemRows _rows;
    private readonly Coupling _coupling = new();
    private readonly DenseSystem _dense;
    private readonly SparseSystem _sparse;
    private readonly Iterate[] _corrections = new Iterate[RefinementLimit];
    private readonly EqualityAnchors _anchors;
    private NewtonSystem _system;
    private Iterate _previous = new();
    private ConicProblem _problem = new();
    private double _matrixScale;
    private double[] _unknowns = [];
    private double[] _errors = [];
    private double[] _previousErrors = [];
    private double[] _images = [];
    private double[] _curvatures = [];

    public NewtonDirection(ProblemRows rows, DenseWorkspace workspace)
    {
        _rows = rows;
        Cones = new ConeProduct(rows, workspace);
        _anchors = new EqualityAnchors(rows, _coupling);
        _sparse = new SparseSystem(rows, _coupling, workspace);
        _system = _dense = new DenseSystem(rows, _coupling, workspace);
        for (int round = 0; round < RefinementLimit; round++)
        {
            _corrections[round] = new Iterate();
        }
    }

    public ConeProduct Cones { get; }

    /// <summary>The latest direction.</summary>
    public Iterate Step { get; private set; } = new();

    /// <summary>The estimated operations of preparing, assembling and factoring.</summary>
    public double FactorWork => Cones.FactorWork + _system.FactorWork;

    /// <summary>The estimated operations of one direction and its step lengths.</summary>
    public double SolveWork => Cones.SolveWork + _system.SolveWork + (20.0 * _problem.Values.Length) + (20.0 * _problem.RowCount);

    /// <summary>The estimated operations so far.</summary>
    public double Work { get; set; }

    /// <summary>The estimated memory for the loaded problem.</summary>
    public double Bytes { get; private set; }

    private int VariableCount => _problem.VariableCount;

    public int EqualityCount => _problem.EqualityCount;

    public void Load(ConicProblem loaded, int partCount, double memoryLimit, CancellationToken cancellation)
    {
        _problem = loaded;
        _coupling.Clear();
        Cones.Load(_problem, _coupling, partCount);
        _sparse.PartCount = partCount;
        _anchors.Load(_problem);
        _system = ChooseSystem(memoryLimit);
        _system.Analyse(_problem, factorBytes => MemoryBudget.Require(Bytes += factorBytes, memoryLimit), cancellation);
        Step.Resize(_problem);
        Buffers.Grow(ref _curvatures, VariableCount);
        Buffers.Grow(ref _unknowns, VariableCount + EqualityCount);
        Buffers.Grow(ref _errors, VariableCount + EqualityCount);
        Buffers.Grow(ref _images, RefinementLimit * (VariableCount + EqualityCount));
    }

    /// <summary>Assembles and factors at the iterate that the cones were prepared with.</summary>
    public bool Factor(double mu, ReadOnlySpan<double> proximalWeights, double freeCurvature, CancellationToken cancellation)
    {
        _matrixScale = 1;
        Work += FactorWork;
        _system.Clear();
        Cones.AddSchur(_system, cancellation);
        _anchors.AddSchur(_system, freeCurvature);
        for (int j = 0; j < VariableCount; j++)
        {
            _system.Diagonal(j) += _curvatures[j] = mu * proximalWeights[j];
        }

        return _system.Factor(freeCurvature, cancellation);
    }

    /// <summary>Makes the factor serve for the same slacks with the multipliers, and so μ, times this number.</summary>
    public void Rescale(double factor)
    {
        _matrixScale *= factor;
        Vectors.Scale<double>(factor, _curvatures.AsSpan(0, VariableCount));
    }

    /// <summary>
    /// The least norm of v − Aᵀλ in the metric of M⁻¹. Adds that λ, times the weight, to the equalities' multipliers.
    /// </summary>
    public double LocalNorm(ReadOnlySpan<double> vector, double weight, Span<double> multipliers)
    {
        vector[..VariableCount].CopyTo(_unknowns);
        _unknowns.AsSpan(VariableCount, EqualityCount).Clear();
        _system.Solve(_unknowns);
        Vectors.Axpy<double>(weight, _unknowns.AsSpan(VariableCount, EqualityCount), multipliers);
        return Math.Sqrt(Math.Abs(Vectors.Dot<double>(vector[..VariableCount], _unknowns)));
    }

    /// <summary>Sets the latest direction aside, and takes up the one that was set aside before.</summary>
    public void Swap()
    {
        _previous.Resize(_problem);
        (Step, _previous) = (_previous, Step);
        Buffers.Grow(ref _previousErrors, VariableCount + EqualityCount);
        (_errors, _previousErrors) = (_previousErrors, _errors);
    }

    public void Solve(Iterate iterate, Residuals residuals, bool targeted)
    {
        Span<double> right = _unknowns.AsSpan(0, VariableCount);
        Cones.SetSource(null);
        if (targeted || !residuals.IsZeroInCones)
        {
            Cones.ApplyOnPattern(residuals.IsZeroInCones ? null : residuals.PrimalArray, targeted, Step.DualArray);
        }
        else
        {
            Step.Dual.Clear();
        }

        Step.Dual[..EqualityCount].Clear();
        Vectors.Axpy<double>(1, iterate.Dual[EqualityCount..], Step.Dual[EqualityCount..]);
        _rows.MultiplyTransposed(Step.Dual, right);
        Vectors.Axpby<double>(-1, residuals.Dual, -1, right);
        Vectors.Axpby<double>(-1, residuals.Primal[..EqualityCount], 0, _unknowns.AsSpan(VariableCount, EqualityCount));
        SolveReduced();

        right.CopyTo(Step.Point);
        _rows.Evaluate(right, 0, Step.Slack);
        _system.ImproveRows(Step.Slack);
        Vectors.Axpy<double>(1, residuals.Primal, Step.Slack);
        Vectors.Axpby<double>(-1, Step.Slack[..EqualityCount], 0, _errors.AsSpan(VariableCount, EqualityCount));
        Step.Slack[..EqualityCount].Clear();
        Cones.SetSource(residuals.IsZeroInCones ? Step.PointArray : null);
        Cones.Apply(Step.SlackArray, targeted, Step.DualArray);
        Vectors.Axpby<double>(-1, iterate.Dual[EqualityCount..], -1, Step.Dual[EqualityCount..]);
        Vectors.Axpby<double>(-1, _unknowns.AsSpan(VariableCount, EqualityCount), 0, Step.Dual[..EqualityCount]);
    }

    /// <summary>
    /// Corrects the latest direction against the unreduced equations, until the errors in the dual equations and in the
    /// equalities, each times its weight, have a norm below 1 or stop falling. The corrections are combined to the least error
    /// (the generalised conjugate residual method), which copes with a factor that is wrong in a few directions.
    /// </summary>
    /// <returns>Whether the direction changed.</returns>
    public bool Refine(Residuals residuals, ReadOnlySpan<double> weights)
    {
        int count = weights.Length;
        Span<double> error = _errors.AsSpan(0, count);
        _rows.MultiplyTransposed(Step.Dual, error);
        Vectors.Axpy<double>(-1, residuals.Dual, error[..VariableCount]);
        AddCurvature(-1, Step.Point, error);
        double squares = WeightedProduct(error, error, weights);
        int round = 0;
        for (int idle = 0; round < RefinementLimit && squares > 1 && idle < 2; round++)
        {
            Span<double> image = _images.AsSpan(round * count, count);
            Iterate correction = _corrections[round];
            Correct(error, correction, image);
            for (int earlier = 0; earlier < round; earlier++)
            {
                Span<double> other = _images.AsSpan(earlier * count, count);
                double overlap = WeightedProduct(image, other, weights) / WeightedProduct(other, other, weights);
                Vectors.Axpy<double>(-overlap, other, image);
                correction.Add(-overlap, -overlap, _corrections[earlier]);
            }

            double length = WeightedProduct(error, image, weights) / WeightedProduct(image, image, weights);
            if (!double.IsFinite(length))
            {
                break;
            }

            Step.Add(length, -length, correction);
            Vectors.Axpy<double>(-length, image, error);
            double before = squares;
            squares = WeightedProduct(error, error, weights);
            idle = squares > 0.8 * before ? idle + 1 : 0;
        }

        return round > 0;
    }

    /// <summary>
    /// Solves for an error, and finds how much of it the solution really accounts for. The dual part is negated.
    /// </summary>
    private void Correct(ReadOnlySpan<double> error, Iterate correction, Span<double> image)
    {
        correction.Resize(_problem);
        error.CopyTo(_unknowns);
        SolveReduced();
        _unknowns.AsSpan(0, VariableCount).CopyTo(correction.Point);
        _rows.Evaluate(correction.Point, 0, correction.Slack);
        _system.ImproveRows(correction.Slack);
        correction.Slack[..EqualityCount].CopyTo(image[VariableCount..]);
        correction.Slack[..EqualityCount].Clear();
        Cones.SetSource(correction.PointArray);
        Cones.Apply(correction.SlackArray, false, correction.DualArray);
        _unknowns.AsSpan(VariableCount, EqualityCount).CopyTo(correction.Dual);
        _rows.MultiplyTransposed(correction.Dual, image);
        AddCurvature(1, correction.Point, image);
    }

    private void SolveReduced()
    {
        Work += SolveWork;
        Vectors.Scale<double>(1 / _matrixScale, _unknowns.AsSpan(0, VariableCount));
        _anchors.AddToRightHandSide(_unknowns);
        _system.Solve(_unknowns);
        Vectors.Scale<double>(_matrixScale, _unknowns.AsSpan(VariableCount, EqualityCount));
    }

    private void AddCurvature(double sign, ReadOnlySpan<double> change, Span<double> sum)
    {
        for (int j = 0; j < change.Length; j++)
        {
            sum[j] += sign * _curvatures[j] * change[j];
        }
    }

    private static double WeightedProduct(ReadOnlySpan<double> x, ReadOnlySpan<double> y, ReadOnlySpan<double> weights)
    {
        double sum = 0;
        for (int i = 0; i < weights.Length; i++)
        {
            sum += x[i] * weights[i] * (y[i] * weights[i]);
        }

        return sum;
    }

    private NewtonSystem ChooseSystem(double memoryLimit)
    {
        double largest = 0;
        double squares = 0;
        for (int group = 0; group < _coupling.GroupCount; group++)
        {
            double size = _coupling.Members(group).Length;
            if (_coupling.Kind(group) != GroupKind.RankOne || size <= SparseSystem.LongRow)
            {
                largest = Math.Max(largest, size);
                squares += size * size;
            }
        }

        double order = VariableCount + EqualityCount;
        bool isDense = VariableCount > 0 && (largest >= 0.6 * order || squares >= 4 * order * order);
        double length = isDense ? order * order : squares / 2;
        Bytes = MemoryBudget.OfCones(_problem) + (length * (isDense ? 8 : 24));
        MemoryBudget.Require(Bytes, memoryLimit, length);
        return isDense ? _dense : _sparse;
    }
}
