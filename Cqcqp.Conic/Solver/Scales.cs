using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic;

/// <summary>
/// The natural sizes of a problem's rows and variables, and the starting point that follows from them. The iteration itself does
/// not depend on scaling, so the data stay as given and only the start and the measures of error use these sizes.
/// </summary>
internal sealed class Scales(ProblemRows rows)
{
    private ConicProblem _problem = new();
    private double[] _magnitudes = [];
    private double[] _radii = [];
    private double[] _centres = [];
    private double[] _proximalWeights = [];
    private double[] _rowWeights = [];
    private double[] _blockWeights = [];
    private double[] _columnSquares = [];
    private double _costScale;
    private bool _boxed;

    /// <summary>The typical size of each variable: from the box, or else 1.</summary>
    public ReadOnlySpan<double> Magnitudes => _magnitudes.AsSpan(0, _problem.VariableCount);

    /// <summary>
    /// The w of the proximal term ½ Σ w_j·(y_j − centre_j)², which fades with the barrier. It keeps a variable that the
    /// constraints bound on one side only from drifting far out of its box, and costs the bound less than an inequality would.
    /// </summary>
    public ReadOnlySpan<double> ProximalWeights => _proximalWeights.AsSpan(0, _problem.VariableCount);

    public ReadOnlySpan<double> Centres => _centres.AsSpan(0, _problem.VariableCount);

    /// <summary>The reciprocal sizes of the rows before the blocks.</summary>
    public ReadOnlySpan<double> RowWeights =>
        _rowWeights.AsSpan(0, _problem.Blocks.Length > 0 ? _problem.Blocks[0].Offset : _problem.RowCount);

    /// <summary>The size of the costs, each times its variable's size.</summary>
    public double CostScale => _costScale;

    /// <summary>The size of a point at which the terms of every cone are as large as its constants; at least 1.</summary>
    public double PointScale { get; private set; }

    public double BlockWeight(int block) => _blockWeights[block];

    public double RowNorm(ReadOnlySpan<double> x)
    {
        ReadOnlySpan<double> weights = RowWeights;
        double norm = WeightedNorm(x, weights);
        for (int block = 0; block < _problem.Blocks.Length; block++)
        {
            BlockShape shape = _problem.Blocks[block];
            norm = Math.Max(norm, _blockWeights[block] * Vectors.NormInf(x.Slice(shape.Offset, shape.Count)));
        }

        return norm;
    }

    public double DualNorm(ReadOnlySpan<double> x) => WeightedNorm(x, Magnitudes) / _costScale;

    /// <summary>Measures the problem, and sets the iterate to a multiple of the identity in each cone.</summary>
    public void Start(ConicProblem started, ReadOnlySpan<double> costs, ConicOptions options, Iterate iterate)
    {
        _problem = started;
        PointScale = 1;
        _boxed = !options.Lower.IsEmpty;
        double mu = MeasureVariables(costs, options.Lower.Span, options.Upper.Span, iterate.Point);
        Buffers.Grow(ref _rowWeights, _problem.Blocks.Length > 0 ? _problem.Blocks[0].Offset : _problem.RowCount);
        Buffers.Grow(ref _blockWeights, _problem.Blocks.Length);
        Buffers.Zeroed(ref _columnSquares, _problem.VariableCount);

        // The slack holds the expressions at the starting point until each cone's own start replaces them.
        _problem.Evaluate(iterate.Point, 1, iterate.Slack);
        iterate.Dual.Clear();
        for (int row = 0; row < _problem.EqualityCount + _problem.InequalityCount; row++)
        {
            (_rowWeights[row], double slack, double dual) = MeasureCone(row, 1, 1, costs, mu, iterate.Slack);
            if (row >= _problem.EqualityCount)
            {
                iterate.Slack[row] = slack;
                iterate.Dual[row] = dual;
            }
        }

        foreach ((int offset, int dimension) in _problem.SecondOrderCones)
        {
            (double weight, double slack, double dual) = MeasureCone(offset, dimension, 1, costs, mu, iterate.Slack);
            _rowWeights.AsSpan(offset, dimension).Fill(weight);
            iterate.Slack[offset] = slack;
            iterate.Dual[offset] = dual;
        }

        for (int block = 0; block < _problem.Blocks.Length; block++)
        {
            BlockShape shape = _problem.Blocks[block];
            (_blockWeights[block], double slack, double dual) =
                MeasureCone(shape.Offset, shape.Count, shape.Order, costs, mu, iterate.Slack);
            for (int i = 0; i < shape.Order; i++)
            {
                iterate.Slack[shape.RealRow(i, i)] = slack;
                iterate.Dual[shape.RealRow(i, i)] = dual;
            }
        }
    }

    private static double WeightedNorm(ReadOnlySpan<double> x, ReadOnlySpan<double> weights)
    {
        double norm = 0;
        for (int i = 0; i < weights.Length; i++)
        {
            double size = Math.Abs(x[i] * weights[i]);
            norm = size > norm ? size : norm;
        }

        return norm;
    }

    /// <summary>Centres the point in the box, and returns the complementarity to start from.</summary>
    private double MeasureVariables(
        ReadOnlySpan<double> costs, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, Span<double> point)
    {
        Buffers.Grow(ref _magnitudes, point.Length).Fill(1);
        Buffers.Grow(ref _radii, point.Length).Fill(1);
        Buffers.Zeroed(ref _proximalWeights, point.Length);
        point.Clear();
        double variation = 0;
        for (int j = 0; j < lower.Length; j++)
        {
            bool finite = double.IsFinite(upper[j] - lower[j]);
            point[j] = finite ? lower[j] + ((upper[j] - lower[j]) / 2) : Math.Max(lower[j], Math.Min(0, upper[j]));
            _radii[j] = finite ? Math.Abs(upper[j] - lower[j]) / 2 : Math.Max(1, Math.Abs(point[j]));
            _magnitudes[j] = Math.Abs(point[j]) + _radii[j] > 0 ? Math.Abs(point[j]) + _radii[j] : 1;
            _proximalWeights[j] = finite ? 0.1 / (_magnitudes[j] * _magnitudes[j]) : 0;
            variation = Math.Max(variation, Math.Abs(costs[j]) * (_radii[j] + (0.01 * _magnitudes[j])));
        }

        point.CopyTo(Buffers.Grow(ref _centres, point.Length));
        _costScale = WeightedNorm(costs, Magnitudes);
        _costScale = _boxed && _costScale > 0 ? _costScale : 1 + _costScale;
        return 3 * (variation > 0 ? variation : 1);
    }

    /// <summary>Returns a cone's weight and the multiples of the identity to start from, and clears its values.</summary>
    private (double Weight, double Slack, double Dual) MeasureCone(
        int offset, int count, int degree, ReadOnlySpan<double> costs, double mu, Span<double> values)
    {
        values = values.Slice(offset, count);
        double largest = Vectors.NormInf(values);
        double norm = Vectors.Norm2<double>(values);
        values.Clear();
        ReadOnlySpan<int> variables = rows.Variables(offset, count);
        ReadOnlySpan<double> coefficients = rows.Values(offset, count);
        double coefficientSize = 0;
        double reach = 0;
        for (int t = 0; t < variables.Length; t++)
        {
            double size = Math.Abs(coefficients[t]);
            coefficientSize = Math.Max(coefficientSize, size * _magnitudes[variables[t]]);
            reach = Math.Max(reach, size * (_radii[variables[t]] + (0.01 * _magnitudes[variables[t]])));
        }

        PointScale = Math.Max(PointScale, coefficientSize > 0 ? largest / coefficientSize : 0);
        double scale = Math.Max(largest, _boxed ? coefficientSize : Math.Min(1, coefficientSize));
        double weight = scale > 0 ? 1 / scale : 1;
        if (_boxed)
        {
            double slack = largest + reach > 0 ? largest + reach : 1;
            return (weight, slack, mu / slack);
        }

        // Without a box, start beyond the likely size of a solution, as judged from each variable's coefficients and cost.
        for (int t = 0; t < variables.Length; t++)
        {
            _columnSquares[variables[t]] += coefficients[t] * coefficients[t];
        }

        double dual = 0;
        foreach (int variable in variables)
        {
            if (_columnSquares[variable] > 0)
            {
                double columnNorm = Math.Sqrt(_columnSquares[variable]);
                norm = Math.Max(norm, columnNorm);
                dual = Math.Max(dual, (1 + Math.Abs(costs[variable])) / (1 + columnNorm));
                _columnSquares[variable] = 0;
            }
        }

        double least = Math.Max(10, Math.Sqrt(degree));
        return (weight, 4 * Math.Max(least, norm), 0.1 * Math.Max(least, degree * dual));
    }
}
