using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic.Admm;

/// <summary>
/// A vector a for which a problem's block Y has Y·a = 0, by the equalities from FirstRow on, one for each row of Y.
/// </summary>
internal sealed record NullVector(double[] Entries, int FirstRow);

/// <summary>The face of the semidefinite cone on which a block has given null vectors.</summary>
internal sealed class BlockFace
{
    private readonly int _order;
    private readonly List<int> _independent = [];

    /// <summary>The independent vectors are basis × triangle, with orthonormal columns in the basis.</summary>
    private readonly double[] _basis;
    private readonly double[] _triangle;
    private readonly int _stride;
    private readonly double[] _overlaps;
    private readonly double[] _removed;

    public BlockFace(int order, double[][] vectors)
    {
        _order = order;
        _stride = vectors.Length;
        _basis = new double[order * _stride];
        _triangle = new double[_stride * _stride];
        _overlaps = new double[_stride * _stride];
        _removed = new double[order * _stride];
        for (int index = 0; index < vectors.Length; index++)
        {
            var column = _basis.AsSpan(Rank * order, order);
            var factors = _triangle.AsSpan(Rank * _stride, _stride);
            vectors[index].CopyTo(column);
            factors.Clear();

            // Gram-Schmidt twice is orthogonal to working accuracy.
            for (int step = 0; step < 2 * Rank; step++)
            {
                var earlier = _basis.AsSpan(step % Rank * order, order);
                double overlap = Vectors.Dot<double>(earlier, column);
                Vectors.Axpy<double>(-overlap, earlier, column);
                factors[step % Rank] += overlap;
            }

            factors[Rank] = Vectors.Norm2<double>(column);
            if (factors[Rank] > 1e-8 * Vectors.Norm2<double>(vectors[index]))
            {
                Vectors.Scale<double>(1 / factors[Rank], column);
                _independent.Add(index);
            }
        }
    }

    public int Rank => _independent.Count;

    /// <summary>
    /// Projects a full symmetric matrix onto the span of the face, and gives the null vectors the eigenvalue −depth.
    /// </summary>
    public void Restrict(Span<double> matrix, double depth, DenseWorkspace workspace)
    {
        FindRemoved(matrix, workspace);
        Vectors.Axpy<double>(depth / 2, _basis.AsSpan(0, _order * Rank), _removed);
        Products.Multiply<double>(
            Op.None, Op.Adjoint, _order, _order, Rank, -1, _basis, _order, _removed, _order, 1, matrix, _order, workspace);
        Products.Multiply<double>(
            Op.None, Op.Adjoint, _order, _order, Rank, -1, _removed, _order, _basis, _order, 1, matrix, _order, workspace);
    }

    /// <summary>
    /// Sets the multipliers of the null vectors' equalities so that they take from a full matrix all that is off the face.
    /// </summary>
    public void Absorb(ReadOnlySpan<double> matrix, NullVector[] vectors, Span<double> multipliers, DenseWorkspace workspace)
    {
        FindRemoved(matrix, workspace);
        for (int place = Rank - 1; place >= 0; place--)
        {
            var column = _removed.AsSpan(place * _order, _order);
            Vectors.Scale<double>(1 / _triangle[place * (_stride + 1)], column);
            for (int earlier = 0; earlier < place; earlier++)
            {
                Vectors.Axpy<double>(-_triangle[earlier + (place * _stride)], column, _removed.AsSpan(earlier * _order, _order));
            }

            Vectors.Axpy<double>(2, column, multipliers.Slice(vectors[_independent[place]].FirstRow, _order));
        }
    }

    /// <summary>The N for which the part of the matrix off the face is basis·Nᵀ + N·basisᵀ.</summary>
    private void FindRemoved(ReadOnlySpan<double> matrix, DenseWorkspace workspace)
    {
        Products.Multiply<double>(
            Op.None, Op.None, _order, Rank, _order, 1, matrix, _order, _basis, _order, 0, _removed, _order, workspace);
        Products.Multiply<double>(
            Op.Adjoint, Op.None, Rank, Rank, _order, 1, _basis, _order, _removed, _order, 0, _overlaps, Rank, workspace);
        Products.Multiply<double>(
            Op.None, Op.None, _order, Rank, Rank, -0.5, _basis, _order, _overlaps, Rank, 1, _removed, _order, workspace);
    }
}
