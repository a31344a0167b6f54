using System.Numerics;
using Cqcqp.Conic.Cones;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic.Bounds;

/// <summary>Adds to each cone's multiplier a multiple of the identity that provably puts it in the cone.</summary>
internal sealed class ConeRepair
{
    private readonly DenseWorkspace _workspace = new();
    private double[] _real = [];
    private Complex[] _hermitian = [];

    public void Repair(ConicProblem problem, Span<double> multipliers)
    {
        for (int row = 0; row < problem.RowCount; row++)
        {
            bool signed = row >= problem.EqualityCount && row < problem.EqualityCount + problem.InequalityCount;
            if (!double.IsFinite(multipliers[row]) || (signed && multipliers[row] < 0))
            {
                multipliers[row] = 0;
            }
        }

        foreach ((int offset, int dimension) in problem.SecondOrderCones)
        {
            double squares = SafeBound.Tiny;
            foreach (double entry in multipliers.Slice(offset + 1, dimension - 1))
            {
                squares += entry * entry;
            }

            multipliers[offset] = Math.Max(multipliers[offset], Math.Sqrt(squares) * (1 + ((dimension + 2) * SafeBound.Epsilon)));
            if (!double.IsFinite(multipliers[offset]))
            {
                multipliers.Slice(offset, dimension).Clear();
            }
        }

        foreach (BlockShape block in problem.Blocks)
        {
            if (block.IsHermitian)
            {
                RepairBlock(block, multipliers, Buffers.Grow(ref _hermitian, block.Order * block.Order));
            }
            else
            {
                RepairBlock(block, multipliers, Buffers.Grow(ref _real, block.Order * block.Order));
            }
        }
    }

    /// <summary>
    /// The plain Cholesky factorisation, with the shift added to the diagonal; the blocked one may invert its diagonal blocks,
    /// which the error bound does not cover. Row i of the factor overwrites column i above the diagonal.
    /// </summary>
    public static bool Factors<T>(int order, Span<T> matrix, double shift)
        where T : unmanaged
    {
        for (int i = 0; i < order; i++)
        {
            Span<T> row = matrix.Slice(i * order, i + 1);
            for (int j = 0; j < i; j++)
            {
                T rest =
                    Scalar.Add(matrix[i + (j * order)], Scalar.Scale(-1, Vectors.Dot<T>(matrix.Slice(j * order, j), row[..j])));
                row[j] = Scalar.Scale(Scalar.Real(matrix[j * (order + 1)]), rest);
            }

            double pivot = Scalar.Real(row[i]) + shift - Vectors.RealDot<T>(row[..i], row[..i]);
            if (!(pivot > 0 && double.IsFinite(pivot)))
            {
                return false;
            }

            row[i] = Scalar.From<T>(1 / Math.Sqrt(pivot));
        }

        return true;
    }

    /// <summary>
    /// A Cholesky factorisation of A that runs to its end is exact for some A + E with ‖E‖ ≤ γ·trace(A), where γ is below
    /// 2(n + 4)ε in real and complex arithmetic. So A + γ·trace(A)·I is positive semidefinite.
    /// </summary>
    private void RepairBlock<T>(BlockShape block, Span<double> multipliers, Span<T> matrix)
        where T : unmanaged
    {
        int order = block.Order;
        Span<double> entries = multipliers.Slice(block.Offset, block.Count);
        double size = Vectors.NormInf(entries);
        double shift = 0;
        for (int attempt = 0; attempt < 12 && size is > 1e-140 and < 1e140; attempt++)
        {
            BlockPacking.UnpackLower(block, multipliers, 0.5, matrix);
            if (attempt == 2)
            {
                shift -= Math.Min(0, Eigen.Smallest<T>(order, matrix, order, _workspace));
            }

            if (Factors(order, matrix, shift))
            {
                double trace = 0;
                for (int i = 0; i < order; i++)
                {
                    trace += multipliers[block.RealRow(i, i)] += shift;
                }

                double margin = (2 * (order + 4) * SafeBound.Epsilon * trace) + SafeBound.Tiny;
                for (int i = 0; i < order; i++)
                {
                    multipliers[block.RealRow(i, i)] = Math.BitIncrement(multipliers[block.RealRow(i, i)] + margin);
                }

                return;
            }

            shift += 4 * order * SafeBound.Epsilon * size * Math.Pow(8, attempt);
        }

        entries.Clear();
    }
}
