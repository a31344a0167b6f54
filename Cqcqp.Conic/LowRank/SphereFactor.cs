using System.Numerics;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic.LowRank;

/// <summary>
/// The factor V of X = V·Vᵀ, whose rank follows what the solution needs. It is kept column by column, so that work on all indices
/// is work on whole registers. One further column holds, for each ball, the coordinate that completes its point to a sphere.
/// </summary>
internal sealed class SphereFactor<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>
    /// A ball's point never leaves the sphere from a coordinate of exactly zero, so that is kept at least this.
    /// </summary>
    private const double LeastBallCoordinate = 0.02;

    private readonly DenseWorkspace _workspace = new();
    private SphereProblem _problem = null!;
    private T[] _entries = [];
    private T[] _previous = [];
    private T[] _scales = [];

    /// <summary>The relative rounding of a long sum.</summary>
    public static double Noise => typeof(T) == typeof(float) ? 2e-7 : 1e-15;

    /// <summary>The number of columns, without the balls'; a multiple of <see cref="Packed{T}.RowsAtOnce"/>.</summary>
    public int Rank { get; private set; }

    /// <summary>The length of a column with its padding.</summary>
    public int Stride { get; private set; }

    public int Length => (Rank + 1) * Stride;

    public T[] Entries => _entries;

    /// <summary>The entries before the last <see cref="Remember"/>.</summary>
    public T[] Previous => _previous;

    public static int Whole(int count) => (count + Packed<T>.RowsAtOnce - 1) / Packed<T>.RowsAtOnce * Packed<T>.RowsAtOnce;

    /// <param name="problem">Gives the groups.</param>
    /// <param name="rows">The rows of V, one after another.</param>
    public void Load(SphereProblem problem, double[] rows)
    {
        _problem = problem;
        int given = rows.Length / problem.Order;
        Rank = Whole(given);
        Stride = Packed<T>.Pad(Whole(problem.Order));
        int room = (Math.Max(Rank, Stride) + SphereCertificate.Directions + 1) * Stride;
        Buffers.Grow(ref _entries, room)[..Length].Clear();
        Buffers.Grow(ref _previous, room);
        _scales = new T[Stride];
        for (int index = 0; index < problem.Order; index++)
        {
            var row = rows.AsSpan(index * given, given);
            for (int column = 0; column < given; column++)
            {
                Column(column)[index] = T.CreateTruncating(row[column]);
            }

            double rest = problem.IsBall[index] ? Math.Max(0, 1 - Vectors.Dot<double>(row, row)) : 0;
            Column(Rank)[index] = T.CreateTruncating(Math.Sqrt(rest));
        }

        Normalise();
    }

    /// <summary>In the form that <see cref="Load"/> takes.</summary>
    public double[] Rows()
    {
        double[] rows = new double[_problem.Order * Rank];
        for (int column = 0; column < Rank; column++)
        {
            for (int index = 0; index < _problem.Order; index++)
            {
                rows[(index * Rank) + column] = double.CreateTruncating(_entries[(column * Stride) + index]);
            }
        }

        return rows;
    }

    /// <summary>Keeps the present entries as <see cref="Previous"/>. They are undefined until the next move.</summary>
    public void Remember() => (_entries, _previous) = (_previous, _entries);

    /// <summary>Moves from the previous entries against a direction, and back onto the spheres.</summary>
    public void Move(double length, ReadOnlySpan<T> direction)
    {
        Packed<T>.AddScaled(_previous, -length, direction, _entries.AsSpan(0, Length));
        Normalise();
    }

    /// <summary>Writes, for each index, the inner product of its group's rows with those of another matrix.</summary>
    public void GroupProducts(ReadOnlySpan<T> other, Span<T> products)
    {
        Packed<T>.ColumnDots(_entries.AsSpan(0, Length), other, products);
        for (int index = 0; index < _problem.Order; index++)
        {
            if (_problem.Partners[index] is int partner && partner > index)
            {
                products[index] = products[partner] = products[index] + products[partner];
            }
        }
    }

    /// <summary>Adds a column along each of some unit vectors, with the given squared lengths.</summary>
    public void Extend(double[] vectors, double[] squares)
    {
        int added = Whole(squares.Length);
        Column(Rank).CopyTo(Column(Rank + added));
        _entries.AsSpan(Rank * Stride, added * Stride).Clear();
        for (int column = 0; column < squares.Length; column++)
        {
            double length = Math.Sqrt(squares[column]);
            for (int index = 0; index < _problem.Order; index++)
            {
                Column(Rank + column)[index] = T.CreateTruncating(length * vectors[(column * _problem.Order) + index]);
            }
        }

        Rank += added;
    }

    /// <summary>Turns the columns to the singular vectors, drops short ones, and returns the others' squared lengths.</summary>
    public double[] Orthogonalise(double leastSquare)
    {
        double[] products = new double[Rank * Rank];
        for (int row = 0; row < Rank; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                products[row + (column * Rank)] = Packed<T>.Dot(Column(row), Column(column));
            }
        }

        double[] squares = new double[Rank];
        double[] basis = new double[Rank * Rank];
        Eigen.Decompose<double>(Rank, products, Rank, squares, basis, Rank, _workspace);
        leastSquare = Math.Max(leastSquare, Noise * squares[^1]);
        int kept = Whole(Math.Clamp(squares.Count(square => square > leastSquare), 1, _problem.Order));
        T[] turn = Array.ConvertAll(basis[^(kept * Rank)..], T.CreateTruncating);
        Remember();
        Packed<T>.Multiply(kept, Stride, Rank, turn, Rank, 1, _previous, _entries);
        _previous.AsSpan(Rank * Stride, Stride).CopyTo(Column(kept));
        Rank = kept;
        for (int index = 0; index < _problem.Order; index++)
        {
            ref T rest = ref Column(Rank)[index];
            rest = _problem.IsBall[index] ? T.Max(T.Abs(rest), T.CreateTruncating(LeastBallCoordinate)) : rest;
        }

        Normalise();
        return squares[^kept..];
    }

    private Span<T> Column(int column) => _entries.AsSpan(column * Stride, Stride);

    private void Normalise()
    {
        var entries = _entries.AsSpan(0, Length);
        GroupProducts(entries, _scales);
        var least = new Vector<T>(T.CreateTruncating(1e-30));
        for (int index = 0; index < Stride; index += Vector<T>.Count)
        {
            (Vector<T>.One / Vector.SquareRoot(Vector.MaxNative(new(_scales, index), least))).CopyTo(_scales, index);
        }

        Packed<T>.AddScaledColumns(_scales, entries, entries, keep: false);
    }
}
