using Cqcqp.Conic.Bounds;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic.LowRank;

/// <summary>
/// The bound that multipliers prove on a <see cref="SphereProblem"/>. With w ≥ 0 for the rows and λ for the groups, every
/// feasible X costs at least Base + ⟨S, X⟩, where S = Costs − Σ w·row − Diag(λ) and Base = Σ λ − Σ w·Constant. If S + σI ⪰ 0, the
/// last term is at least −σ × the number of groups. Every sum is charged for its rounding. Keep one for each thread.
/// </summary>
internal sealed class SphereCertificate
{
    /// <summary>How many eigenvectors <see cref="Examine"/> finds.</summary>
    public const int Directions = 8;

    private readonly DenseWorkspace _workspace = new();
    private double[] _slack = [];
    private double[] _factor = [];
    private double[] _weights = [];
    private double _base;
    private double _size;
    private int _order;
    private int _groups;

    /// <summary>Any multipliers will do. Those of a ball are taken as at most zero.</summary>
    public void Load(SphereProblem problem, EntryRows rows, LowRankResult result)
    {
        var (_, _, rowMultipliers, groupMultipliers) = result;
        int order = _order = problem.Order;
        _groups = problem.GroupCount;
        problem.Costs.CopyTo(Buffers.Grow(ref _slack, order * order));
        Buffers.Grow(ref _factor, order * order);

        // Each entry of a feasible X is at most one in magnitude, so an entry's rounding costs no more than itself.
        double sum = 0;
        double rounded = 0;
        var weights = InCone(rows, rowMultipliers);
        for (int row = 0; row < rows.Count; row++)
        {
            double weight = weights[row];
            if (weight != 0)
            {
                sum -= weight * rows.Constants[row];
                rounded += Math.Abs(weight * rows.Constants[row]) + Math.Abs(sum);
                foreach (var (first, second, value) in rows[row])
                {
                    ref double entry = ref _slack[first + (second * order)];
                    entry -= (first == second ? 1 : 0.5) * weight * value;
                    rounded += Math.Abs(weight * value) + (2 * Math.Abs(entry));
                }
            }
        }

        _size = 0;
        for (int index = 0; index < order; index++)
        {
            int leader = Math.Min(index, problem.Partners[index]);
            double multiplier = problem.IsBall[index] ? Math.Min(0, groupMultipliers[index]) : groupMultipliers[leader];
            _slack[index * (order + 1)] -= multiplier;
            sum += index == leader ? multiplier : 0;
            rounded += Math.Abs(sum) + Math.Abs(_slack[index * (order + 1)]);
            _size += Math.Abs(_slack[index * (order + 1)]);
        }

        _base = sum - (SafeBound.Epsilon * rounded) - SafeBound.Tiny;
    }

    /// <summary>Whether the multipliers prove a given bound. It takes one factorisation.</summary>
    public bool Proves(double bound)
    {
        double margin = 4.0 * _groups * (_order + 4) * SafeBound.Epsilon * (_size + Math.Abs(bound) + Math.Abs(_base));
        return _base > bound && TryShift((((_base - bound) * (1 - 1e-9)) - margin) / _groups) >= bound;
    }

    /// <summary>Finds the lowest eigenvalues of S, and from the least, about the best bound that the multipliers prove.</summary>
    public SlackSpectrum Examine()
    {
        double[] values = new double[Math.Min(_order, Directions)];
        double[] vectors = new double[_order * values.Length];
        Eigen.Lowest<double>(_order, _slack, _order, values, vectors, _order, _workspace);
        return new(_base + (_groups * Math.Min(0, values[0])), values, vectors);
    }

    /// <summary>
    /// A proven bound just below an estimate from <see cref="Examine"/>; −∞ for multipliers that are not numbers.
    /// </summary>
    public double Bound(double estimate)
    {
        double shift = (_base - estimate) / _groups;
        for (double margin = 1e-13; margin < 1e-3; margin *= 100)
        {
            if (TryShift(shift + (margin * _size) + SafeBound.Tiny) is > double.NegativeInfinity and double bound)
            {
                return bound;
            }
        }

        return double.NegativeInfinity;
    }

    private Span<double> InCone(EntryRows rows, double[] multipliers)
    {
        var weights = Buffers.Grow(ref _weights, rows.Count);
        for (int row = 0; row < rows.Count; row++)
        {
            weights[row] = Math.Max(0, multipliers[row]);
        }

        foreach (int head in rows.ConeHeads)
        {
            var (first, second) = (weights[head + 1], weights[head + 2]) = (multipliers[head + 1], multipliers[head + 2]);
            weights[head] = Math.Max(weights[head], double.Hypot(first, second) * (1 + (4 * SafeBound.Epsilon)));
        }

        return weights;
    }

    /// <summary>The bound for S + σI if that has a Cholesky factor, and otherwise −∞.</summary>
    private double TryShift(double shift)
    {
        _slack.AsSpan(0, _order * _order).CopyTo(_factor);
        if (!(shift >= 0) || !ConeRepair.Factors<double>(_order, _factor, shift))
        {
            return double.NegativeInfinity;
        }

        // A factorisation that runs to its end is exact for a matrix within this norm of the given one.
        double backward = 2 * (_order + 4) * SafeBound.Epsilon * (_size + (_order * shift));
        double loss = _groups * (shift + backward) * (1 + (4 * SafeBound.Epsilon));
        return Math.BitDecrement(_base - loss);
    }
}

/// <summary>See <see cref="SphereCertificate.Examine"/>.</summary>
/// <param name="Estimate">The bound, not yet proven.</param>
/// <param name="Values">Ascending.</param>
/// <param name="Vectors">One for each value, one after another.</param>
internal sealed record SlackSpectrum(double Estimate, double[] Values, double[] Vectors);
