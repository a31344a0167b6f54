using System.Numerics;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic.LowRank;

/// <summary>
/// The inequalities of an augmented Lagrangian, each scaled to a norm of one. A row with slack g and multiplier μ adds
/// (w² − μ²)/(2ρ), where w is μ − ρg projected on its cone: the multiplier that the point suggests.
/// </summary>
internal sealed class PenalisedRows<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>A row with a smaller norm is not scaled all the way.</summary>
    private const double LeastNorm = 1e-6;

    private readonly RowBundles<T> _bundles = new();
    private int[] _slots = [];
    private int[] _lengths = [];
    private double[] _scales = [];
    private T[] _constants = [];
    private T[] _multipliers = [];
    private T[] _suggested = [];
    private T[] _floors = [];
    private T[] _smoothed = [];
    private (int Head, int First, int Second)[] _cones = [];
    private int _stride;

    /// <summary>ρ.</summary>
    public double Penalty { get; set; }

    private int Length => Packed<T>.Pad(_bundles.Slots);

    /// <summary>Takes rows for a matrix with the given stride, and adds their curvature for ρ = 1 to each index's.</summary>
    /// <param name="rows">The rows.</param>
    /// <param name="stride">The length of a row of X.</param>
    /// <param name="unit">The cost that counts as one.</param>
    /// <param name="curvatures">By index.</param>
    public void Load(EntryRows rows, int stride, double unit, Span<double> curvatures)
    {
        _stride = stride;
        var lengths = Buffers.Grow(ref _lengths, rows.Count);
        for (int row = 0; row < rows.Count; row++)
        {
            lengths[row] = rows[row].Length;
        }

        _bundles.Arrange(lengths, stride * stride, Buffers.Grow(ref _slots, rows.Count));

        Buffers.Zeroed(ref _constants, Length);
        Buffers.Zeroed(ref _multipliers, Length);
        Buffers.Zeroed(ref _suggested, Length);
        Buffers.Zeroed(ref _floors, Length);
        Buffers.Zeroed(ref _smoothed, Length);
        Scale(rows);
        _cones = [.. rows.ConeHeads.Select(head => (_slots[head], _slots[head + 1], _slots[head + 2]))];
        foreach (var (head, first, second) in _cones)
        {
            _floors[head] = _floors[first] = _floors[second] = T.NegativeInfinity;
        }

        for (int row = 0; row < rows.Count; row++)
        {
            var terms = rows[row];
            double scale = _scales[row];
            for (int term = 0; term < terms.Length; term++)
            {
                var (first, second, value) = terms[term];
                _bundles.Set(_slots[row], term, (first * stride) + second, T.CreateTruncating(value *= scale));
                curvatures[first] += value * value;
                curvatures[second] += value * value;
            }

            _constants[_slots[row]] = T.CreateTruncating(scale * rows.Constants[row]);
            _suggested[_slots[row]] = _multipliers[_slots[row]] = T.CreateTruncating(rows.Multipliers[row] / (unit * scale));
        }
    }

    /// <summary>Writes twice the costs less Σ w·row, given the lower triangle of X.</summary>
    /// <returns>The Lagrangian's constant −Σ w·Constant, and what the augmented Lagrangian adds to the plain one for w.</returns>
    public (double Constant, double Augmentation) Apply(T[] gram, T[] doubledCosts, T[] matrix)
    {
        var suggested = Suggest(gram);
        Vector<T> changes = default;
        for (int slot = 0; slot < suggested.Length; slot += Vector<T>.Count)
        {
            var change = new Vector<T>(_suggested, slot) - new Vector<T>(_multipliers, slot);
            changes += change * change;
        }

        for (int row = 0; row < _stride; row++)
        {
            doubledCosts.AsSpan(row * _stride, row + 1).CopyTo(matrix.AsSpan(row * _stride));
        }

        // An entry off the diagonal is shared between two places, and one on it is not.
        _bundles.SubtractRows(suggested, matrix);
        Packed<T>.MirrorLower(_stride, matrix);
        for (int place = 0; place < _stride * _stride; place += _stride + 1)
        {
            matrix[place] += matrix[place] - doubledCosts[place];
        }

        return (-Packed<T>.Dot(suggested, _constants), -double.CreateTruncating(Vector.Sum(changes)) / (2 * Penalty));
    }

    /// <summary>Makes the suggested multipliers the present ones.</summary>
    public void Accept() => _suggested.AsSpan(0, Length).CopyTo(_multipliers);

    /// <summary>Moves the smoothed multipliers by a share of the way to the suggested ones.</summary>
    public void Smooth(double share) => Packed<T>.Blend(_suggested, share, _smoothed.AsSpan(0, Length));

    /// <summary>Gives the rows their suggested multipliers, and returns the smoothed ones.</summary>
    public double[] Store(EntryRows rows, double unit)
    {
        double[] smoothed = new double[rows.Count];
        for (int row = 0; row < rows.Count; row++)
        {
            rows.Multipliers[row] = unit * _scales[row] * double.CreateTruncating(_suggested[_slots[row]]);
            smoothed[row] = unit * _scales[row] * double.CreateTruncating(_smoothed[_slots[row]]);
        }

        return smoothed;
    }

    /// <summary>The rows of a cone share their scale.</summary>
    private void Scale(EntryRows rows)
    {
        var scales = Buffers.Grow(ref _scales, rows.Count);
        for (int row = 0; row < rows.Count; row++)
        {
            double square = 0;
            foreach (var term in rows[row])
            {
                square += term.Value * term.Value;
            }

            scales[row] = 1 / Math.Max(Math.Sqrt(square), LeastNorm);
        }

        foreach (int head in rows.ConeHeads)
        {
            scales.Slice(head, 3).Fill(Math.Min(scales[head], Math.Min(scales[head + 1], scales[head + 2])));
        }
    }

    /// <summary>Computes w. The rows of cones have no floor, and are projected afterwards.</summary>
    private Span<T> Suggest(T[] gram)
    {
        var suggested = _suggested.AsSpan(0, Length);
        _bundles.Multiply(gram, suggested);
        var penalty = new Vector<T>(T.CreateTruncating(Penalty));
        for (int slot = 0; slot < suggested.Length; slot += Vector<T>.Count)
        {
            var slack = new Vector<T>(_suggested, slot) + new Vector<T>(_constants, slot);
            Vector.MaxNative(new(_floors, slot), new Vector<T>(_multipliers, slot) - (penalty * slack)).CopyTo(_suggested, slot);
        }

        foreach (var (head, first, second) in _cones)
        {
            T norm = T.Sqrt((suggested[first] * suggested[first]) + (suggested[second] * suggested[second]));
            T middle = T.MaxNative(T.Zero, (suggested[head] + norm) / (T.One + T.One));
            T shrink = T.MinNative(T.One, middle / (norm + T.CreateTruncating(1e-30)));
            suggested[head] = T.MaxNative(suggested[head], middle);
            suggested[first] *= shrink;
            suggested[second] *= shrink;
        }

        return suggested;
    }
}
