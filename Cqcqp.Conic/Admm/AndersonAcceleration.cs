using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic.Admm;

/// <summary>
/// Speeds up a fixed-point iteration by going to the combination of its last few results whose residuals cancel best. A step that
/// makes the residual much larger is taken back.
/// </summary>
internal sealed class AndersonAcceleration
{
    private const int Memory = 8;
    private const double Regularisation = 1e-8;

    /// <summary>A step that multiplies the residual by more than this is taken back.</summary>
    private const double Growth = 2;

    private readonly DenseWorkspace _workspace = new();
    private readonly double[] _gram = new double[Memory * Memory];
    private readonly double[] _factor = new double[Memory * Memory];
    private readonly double[] _overlaps = new double[Memory];
    private readonly double[] _weights = new double[Memory];
    private double[] _resultSteps = [];
    private double[] _residualSteps = [];
    private double[] _lastResult = [];
    private double[] _lastResidual = [];
    private double _lastSquare;
    private int _calls;

    /// <summary>Forgets the history, for vectors of at most this length.</summary>
    public void Reset(int length)
    {
        _calls = 0;
        if (_lastResult.Length < length)
        {
            length += length / 2;
            (_resultSteps, _residualSteps) = (new double[Memory * length], new double[Memory * length]);
            (_lastResult, _lastResidual) = (new double[length], new double[length]);
        }
    }

    /// <summary>Replaces the result of one iteration by the next input.</summary>
    /// <param name="result">What the iteration gave.</param>
    /// <param name="residual">What should become zero: the result minus the input, or a part of it.</param>
    public void Extrapolate(Span<double> result, ReadOnlySpan<double> residual)
    {
        double square = Vectors.Dot(residual, residual);
        if (_calls > 1 && !(square <= Growth * Growth * _lastSquare))
        {
            _lastResult.AsSpan(0, result.Length).CopyTo(result);
            _calls = 0;
            return;
        }

        int count = Math.Min(_calls, Memory);
        if (count > 0)
        {
            Remember((_calls - 1) % Memory, count, result, residual);
        }

        result.CopyTo(_lastResult);
        residual.CopyTo(_lastResidual);
        _lastSquare = square;
        _calls++;
        _gram.CopyTo(_factor, 0);
        _overlaps.CopyTo(_weights, 0);
        for (int step = 0; step < count; step++)
        {
            _factor[step * (Memory + 1)] += Regularisation * (_factor[step * (Memory + 1)] + square);
        }

        if (count > 0 && Cholesky.Factor<double>(count, _factor, Memory, _workspace))
        {
            Cholesky.SolveVector<double>(count, _factor, Memory, _weights.AsSpan(0, count));
            Products.MultiplyVector<double>(
                Op.None, result.Length, count, -1, _resultSteps, result.Length, _weights.AsSpan(0, count), 1, result);
        }
    }

    private void Remember(int newest, int count, ReadOnlySpan<double> result, ReadOnlySpan<double> residual)
    {
        var resultStep = _resultSteps.AsSpan(newest * result.Length, result.Length);
        var residualStep = _residualSteps.AsSpan(newest * residual.Length, residual.Length);
        result.CopyTo(resultStep);
        residual.CopyTo(residualStep);
        Vectors.Axpy<double>(-1, _lastResult.AsSpan(0, result.Length), resultStep);
        Vectors.Axpy<double>(-1, _lastResidual.AsSpan(0, residual.Length), residualStep);
        for (int step = 0; step < count; step++)
        {
            // The residual has moved by the newest step, so its overlaps with the older ones need no second pass.
            double overlap = Vectors.Dot<double>(residualStep, _residualSteps.AsSpan(step * residual.Length, residual.Length));
            _gram[step + (newest * Memory)] = _gram[newest + (step * Memory)] = overlap;
            _overlaps[step] += overlap;
        }

        _overlaps[newest] = Vectors.Dot<double>(residualStep, residual);
    }
}
