using System.Numerics;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic.LowRank;

/// <summary>Where a round of <see cref="ILowRankSolver"/> ended.</summary>
/// <param name="Lagrangian">The bound that the multipliers would prove if the factor minimised their Lagrangian.</param>
/// <param name="Gain">About how much their last update raised it.</param>
/// <param name="RowMultipliers">Smoothed over the round's steps.</param>
/// <param name="GroupMultipliers">Likewise, by index.</param>
internal sealed record LowRankResult(double Lagrangian, double Gain, double[] RowMultipliers, double[] GroupMultipliers);

/// <summary>
/// Solves a <see cref="SphereProblem"/> in the factor V of X = V·Vᵀ (Burer and Monteiro), with its rows in an augmented
/// Lagrangian. A step is two thin products and no factorisation, and a solve goes on from any factor and any multipliers. It
/// proves nothing: <see cref="SphereCertificate"/> turns its multipliers into a bound. Keep one for each thread.
/// </summary>
internal interface ILowRankSolver
{
    /// <summary>Starts on a problem from the rows of a factor, one after another.</summary>
    void Load(SphereProblem problem, double[] factor);

    /// <summary>Updates the multipliers a few times, with some quasi-Newton steps for each.</summary>
    /// <param name="rows">Their multipliers are the start, and are updated.</param>
    /// <param name="steps">How many for each update.</param>
    /// <param name="boost">A factor on the penalty that the solver would choose.</param>
    /// <param name="spectrum">That of the last round's slack, if there was one.</param>
    /// <param name="token">Ends the steps early.</param>
    LowRankResult Run(EntryRows rows, int steps, double boost, SlackSpectrum? spectrum, CancellationToken token);

    /// <summary>Writes both triangles of X.</summary>
    void ReadMoments(float[] moments);

    /// <summary>In the form that <see cref="Load"/> takes.</summary>
    double[] Factor();
}

/// <summary>Single precision is twice as fast as double, and gives bounds to about six digits.</summary>
internal sealed class LowRankSolver<T> : ILowRankSolver
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int Updates = 3;

    /// <summary>The penalty ρ, for costs whose rows have a mean norm of one and for entries of X of size one.</summary>
    private const double Penalty = 2.5;

    /// <summary>The most curvature that the penalty may add along the factor; with more, a round's steps are too few.</summary>
    private const double MostStiffness = 150;

    /// <summary>A new column starts this many times as long as a line search would make it, since the others give way.</summary>
    private const double Overshoot = 3;

    /// <summary>The squared length of a new column is at most the first, and an old one of more than the second stays.</summary>
    private const double LongestNewColumn = 0.2, LongestDroppedColumn = 0.003;

    /// <summary>The share of the promised decrease that a step must give.</summary>
    private const double Armijo = 1e-3;
    private const int MostHalvings = 6;

    private readonly SphereFactor<T> _factor = new();
    private readonly PenalisedRows<T> _rows = new();
    private readonly LimitedMemory<T> _memory = new();
    private SphereProblem _problem = null!;
    private T[] _doubledCosts = [];
    private T[] _matrix = [];
    private T[] _gram = [];
    private T[] _gradient = [];
    private T[] _oldGradient = [];
    private T[] _direction = [];
    private T[] _inverseCurvatures = [];
    private T[] _groupWeights = [];
    private T[] _smoothedGroupWeights = [];
    private double[] _costSizes = [];
    private double _unit;
    private double _size;
    private double _smoothingWeight;
    private (double Plain, double Augmented) _lagrangian;

    public void Load(SphereProblem problem, double[] factor)
    {
        _problem = problem;
        _factor.Load(problem, factor);
        var (order, stride) = (problem.Order, _factor.Stride);
        _costSizes = new double[order];
        for (int row = 0; row < order; row++)
        {
            // The entry for the constant alone moves no point.
            var costs = problem.Costs.AsSpan(row * order, order)[(row == 0 ? 1 : 0)..];
            _costSizes[row] = Math.Sqrt(Vectors.Dot<double>(costs, costs));
        }

        _unit = _costSizes.Average() is > 1e-150 and double mean ? mean : 1;
        Buffers.Zeroed(ref _doubledCosts, stride * stride);
        for (int row = 0; row < order; row++)
        {
            for (int column = row == 0 ? 1 : 0; column < order; column++)
            {
                _doubledCosts[(row * stride) + column] = T.CreateTruncating(2 * problem.Costs[(row * order) + column] / _unit);
            }
        }

        Buffers.Grow(ref _matrix, stride * stride);
        Buffers.Grow(ref _gram, stride * stride);
        (_groupWeights, _smoothedGroupWeights) = (new T[stride], new T[stride]);
    }

    public LowRankResult Run(EntryRows rows, int steps, double boost, SlackSpectrum? spectrum, CancellationToken token)
    {
        double[] curvatures = new double[_problem.Order];
        _rows.Load(rows, _factor.Stride, _unit, curvatures);
        double[] squares = Reshape(spectrum, curvatures.Average());
        double entrySize = (double)_problem.GroupCount / _problem.Order;
        double stiffness = curvatures.Average() * squares.Sum(square => square * square) / _problem.Order / _problem.GroupCount;
        _rows.Penalty = boost * Math.Min(Penalty / (entrySize * entrySize), MostStiffness / stiffness);
        Precondition(curvatures, squares);
        _smoothingWeight = 0;
        for (int update = 0; update < Updates; update++)
        {
            _rows.Accept();
            Evaluate();
            _smoothingWeight /= 2;
            Smooth();
            for (int step = 0; step < steps && !token.IsCancellationRequested && Step(); step++)
            {
                Smooth();
            }
        }

        double[] groups = Array.ConvertAll(_smoothedGroupWeights, weight => 0.5 * _unit * double.CreateTruncating(weight));
        groups[0] += _problem.Costs[0];
        var (plain, augmented) = _lagrangian;
        return new(_problem.Costs[0] + (_unit * plain), 2 * _unit * (plain - augmented), _rows.Store(rows, _unit), groups);
    }

    public void ReadMoments(float[] moments)
    {
        var (order, stride) = (_problem.Order, _factor.Stride);
        Packed<T>.MirrorLower(stride, _gram);
        for (int row = 0; row < order; row++)
        {
            for (int column = 0; column < order; column++)
            {
                moments[(row * order) + column] = float.CreateTruncating(_gram[(row * stride) + column]);
            }
        }
    }

    public double[] Factor() => _factor.Rows();

    /// <summary>
    /// Gives the factor a column for each direction in which the slack is negative. Steps alone would grow one from nothing far
    /// too slowly, and the bound pays for the most negative direction times the whole trace.
    /// </summary>
    private double[] Reshape(SlackSpectrum? spectrum, double meanCurvature)
    {
        if (spectrum is null || !(spectrum.Values[0] < 0))
        {
            return _factor.Orthogonalise(0);
        }

        double curvature = Math.Max(0.1, _rows.Penalty * meanCurvature / _problem.Order);
        double[] squares = [.. spectrum.Values.TakeWhile(value => value < 0)
            .Select(value => Math.Min(LongestNewColumn, -2 * Overshoot * value / (_unit * curvature)))];
        _factor.Extend(spectrum.Vectors, squares);
        return _factor.Orthogonalise(Math.Min(LongestDroppedColumn, 0.1 * squares[0]));
    }

    /// <summary>The penalty curves a column in proportion to its squared length, and these differ a thousandfold.</summary>
    private void Precondition(double[] curvatures, double[] squares)
    {
        Buffers.Zeroed(ref _inverseCurvatures, _factor.Length);
        Buffers.Grow(ref _gradient, _factor.Length);
        Buffers.Grow(ref _oldGradient, _factor.Length);
        Buffers.Grow(ref _direction, _factor.Length);
        _memory.Reset(_factor.Length);
        for (int index = 0; index < curvatures.Length; index++)
        {
            int partner = _problem.Partners[index];
            double ofCosts = 2 * (0.1 + ((_costSizes[index] + _costSizes[partner]) / _unit));
            double ofRows = _rows.Penalty * (curvatures[index] + curvatures[partner]) / _problem.Order;
            for (int column = 0; column <= _factor.Rank; column++)
            {
                double square = column < _factor.Rank ? squares[column] : 1;
                _inverseCurvatures[(column * _factor.Stride) + index] = T.CreateTruncating(0.25 / (ofCosts + (ofRows * square)));
            }
        }
    }

    /// <summary>
    /// Averages the multipliers with weights 1/‖gradient‖², as MINRES averages the iterates of conjugate gradients. That cancels
    /// much of their noise, and the dual function is concave.
    /// </summary>
    private void Smooth()
    {
        double weight = 1 / (Packed<T>.Dot(_gradient.AsSpan(0, _factor.Length), _gradient) + 1e-30);
        _smoothingWeight += weight;
        _rows.Smooth(weight / _smoothingWeight);
        Packed<T>.Blend(_groupWeights, weight / _smoothingWeight, _smoothedGroupWeights);
    }

    /// <summary>One quasi-Newton step with backtracking. False when there is no descent left.</summary>
    private bool Step()
    {
        double noise = SphereFactor<T>.Noise;
        var direction = _direction.AsSpan(0, _factor.Length);
        _memory.Apply(_gradient.AsSpan(0, _factor.Length), _inverseCurvatures, direction);
        double slope = Packed<T>.Dot(direction, _gradient);
        if (!(slope > noise * noise * _size))
        {
            _memory.Reset(_factor.Length);
            return false;
        }

        _factor.Remember();
        (_gradient, _oldGradient) = (_oldGradient, _gradient);
        double before = _lagrangian.Augmented;
        double length = 1;
        for (int halvings = 0; halvings <= MostHalvings; halvings++)
        {
            _factor.Move(length, direction);
            Evaluate();
            double rise = _lagrangian.Augmented - before;
            if (rise <= (noise * _size) - (Armijo * length * slope))
            {
                break;
            }

            // The minimum of the parabola through both values and the first slope.
            length *= Math.Clamp(0.5 * length * slope / (rise + (length * slope)), 0.1, 0.5);
        }

        _memory.Add(_factor.Previous, _factor.Entries, _oldGradient, _gradient, _inverseCurvatures);
        return true;
    }

    /// <summary>The Lagrangians, the gradient along the spheres, and twice the groups' multipliers.</summary>
    private void Evaluate()
    {
        var (order, stride, rank, point) = (_problem.Order, _factor.Stride, _factor.Rank, _factor.Entries);
        Packed<T>.Multiply(SphereFactor<T>.Whole(order), stride, rank, point, 1, stride, point, _gram, lower: true);
        var (constant, augmentation) = _rows.Apply(_gram, _doubledCosts, _matrix);
        Packed<T>.Multiply(rank, stride, order, point, stride, 1, _matrix, _gradient);
        _gradient.AsSpan(rank * stride, stride).Clear();
        _factor.GroupProducts(_gradient, _groupWeights);
        double plain = constant;
        _size = Math.Abs(constant);
        for (int index = 0; index < order; index++)
        {
            double weight = _problem.Partners[index] < index ? 0 : double.CreateTruncating(_groupWeights[index]);
            plain += weight / 2;
            _size += Math.Abs(weight);
        }

        var negated = _matrix.AsSpan(0, stride);
        Packed<T>.AddScaled(_groupWeights, -2, _groupWeights, negated);
        Packed<T>.AddScaledColumns(negated, point.AsSpan(0, _factor.Length), _gradient, keep: true);
        _lagrangian = (plain, plain + augmentation);
    }
}
