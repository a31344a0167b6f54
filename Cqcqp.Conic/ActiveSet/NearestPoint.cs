using Cqcqp.Conic.Bounds;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic.ActiveSet;

/// <summary>
/// The point z nearest to the origin in half-spaces normal·z ≥ level, by the dual active-set method of Goldfarb and Idnani. The
/// caller offers one violated half-space at a time, and the multipliers give a bound after each. Keep one for each thread.
/// </summary>
internal sealed class NearestPoint(int dimension)
{
    /// <summary>A normal with a smaller share outside the span of the active ones counts as lying in it.</summary>
    private const double LeastIndependence = 1e-14;

    private readonly double[] _normals = new double[(dimension + 1) * dimension];
    private readonly double[] _levels = new double[dimension + 1];
    private readonly double[] _multipliers = new double[dimension + 1];

    // The active normals are Q·R. Q is kept column by column like them, and so is R.
    private readonly double[] _basis = new double[(dimension + 1) * dimension];
    private readonly double[] _triangle = new double[(dimension + 1) * (dimension + 1)];
    private readonly double[] _shares = new double[dimension];
    private int _count;

    /// <summary>The sum of the normals times their multipliers.</summary>
    public double[] Point { get; } = new double[dimension];

    public void Reset()
    {
        _count = 0;
        Array.Clear(Point);
    }

    /// <summary>Moves to the nearest point that is also in this half-space, and lets go of those that no longer bind.</summary>
    /// <returns>False if that point's squared norm is past the limit, or there is none. Only a reset may follow.</returns>
    public bool Add(ReadOnlySpan<double> normal, double level, double limit)
    {
        normal.CopyTo(Normal(_count));
        (_levels[_count], _multipliers[_count]) = (level, 0);
        while (true)
        {
            double square = Orthogonalise(_count);
            double violation = level - Vectors.Dot<double>(normal, Point);
            bool isIndependent = _count < dimension && square > LeastIndependence * Vectors.Dot<double>(normal, normal);
            double full = isIndependent ? violation / square : double.PositiveInfinity;
            var (blocking, partial) = FirstToVanish();

            // Along a ray of multipliers the bound rises by twice the violation for each unit.
            double step = Math.Min(full, partial) is var finite && double.IsFinite(finite) ? finite : limit / violation;
            for (int row = 0; row < _count; row++)
            {
                _multipliers[row] = Math.Max(0, _multipliers[row] - (step * _shares[row]));
            }

            _multipliers[_count] += step;
            Vectors.Axpy<double>(isIndependent ? step : 0, Basis(_count), Point);
            if (!(partial < full))
            {
                Normalise(_count++, square);
                return isIndependent && Vectors.Dot<double>(Point, Point) <= limit;
            }

            Drop(blocking);
        }
    }

    /// <summary>
    /// A number D such that every z in the half-spaces with ‖z‖² ≤ limit has ‖z‖² ≥ D + ‖z − Point‖². That holds for any
    /// multipliers u ≥ 0 with Point = Σ u·normal and D = 2Σ u·level − ‖Point‖². A normal may be off by a hundred roundings.
    /// </summary>
    public double Bound(double limit)
    {
        Array.Clear(Point);
        double levels = 0;
        double size = 0;
        for (int row = 0; row < _count; row++)
        {
            double multiplier = Math.Max(0, _multipliers[row]);
            Vectors.Axpy<double>(multiplier, Normal(row), Point);
            levels += multiplier * _levels[row];
            size += multiplier * (Math.Abs(_levels[row]) + Math.Sqrt(limit * Vectors.Dot<double>(Normal(row), Normal(row))));
        }

        double square = Vectors.Dot<double>(Point, Point);
        return (2 * levels) - square - ((dimension + 256) * SafeBound.Epsilon * ((2 * size) + square)) - SafeBound.Tiny;
    }

    /// <summary>The square of a normal's part in the span of the active ones.</summary>
    public double SpannedSquare(ReadOnlySpan<double> normal)
    {
        double sum = 0;
        for (int row = 0; row < _count; row++)
        {
            double along = Vectors.Dot<double>(Basis(row), normal);
            sum += along * along;
        }

        return sum;
    }

    private Span<double> Normal(int row) => _normals.AsSpan(row * dimension, dimension);

    private Span<double> Basis(int row) => _basis.AsSpan(row * dimension, dimension);

    private ref double Triangle(int row, int column) => ref _triangle[(column * (dimension + 1)) + row];

    /// <summary>Puts the part of a normal that the earlier ones do not span into the basis, and returns its square.</summary>
    private double Orthogonalise(int column)
    {
        var rest = Basis(column);
        Normal(column).CopyTo(rest);
        for (int row = 0; row < column; row++)
        {
            Triangle(row, column) = Vectors.Dot<double>(Basis(row), rest);
            Vectors.Axpy<double>(-Triangle(row, column), Basis(row), rest);
        }

        return Vectors.Dot<double>(rest, rest);
    }

    private void Normalise(int column, double square)
    {
        Triangle(column, column) = Math.Sqrt(square);
        Vectors.Scale<double>(1 / Math.Sqrt(square), Basis(column));
    }

    /// <summary>
    /// Finds the active normals' shares in the new one, and which multiplier reaches zero first as it takes over.
    /// </summary>
    private (int Row, double Step) FirstToVanish()
    {
        var first = (Row: -1, Step: double.PositiveInfinity);
        for (int row = _count - 1; row >= 0; row--)
        {
            double share = Triangle(row, _count);
            for (int column = row + 1; column < _count; column++)
            {
                share -= Triangle(row, column) * _shares[column];
            }

            _shares[row] = share /= Triangle(row, row);
            first = share > 0 && _multipliers[row] / share < first.Step ? (row, _multipliers[row] / share) : first;
        }

        return first;
    }

    private void Drop(int row)
    {
        Array.Copy(_normals, (row + 1) * dimension, _normals, row * dimension, (_count - row) * dimension);
        Array.Copy(_levels, row + 1, _levels, row, _count - row);
        Array.Copy(_multipliers, row + 1, _multipliers, row, _count - row);
        _count--;
        for (int column = row; column < _count; column++)
        {
            Normalise(column, Orthogonalise(column));
        }
    }
}
