using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic.Cones;

/// <summary>
/// Copies between a block's rows and a dense column-major matrix, of doubles if real and of Complex if Hermitian.
/// </summary>
internal static class BlockPacking
{
    /// <summary>Rows are taken a few at a time, so that the strided side stays in the cache.</summary>
    private const int Tile = 16;

    /// <summary>
    /// Fills the lower triangle, scaling the entries off the diagonal: by 1 for slacks and by 0.5 for multipliers.
    /// </summary>
    public static void UnpackLower<T>(BlockShape block, ReadOnlySpan<double> rows, double scale, Span<T> matrix)
        where T : unmanaged
    {
        int order = block.Order;
        ReadOnlySpan<double> real = rows[block.Offset..];
        ReadOnlySpan<double> imaginary = real[block.RealCount..];
        for (int top = 0; top < order; top += Tile)
        {
            int bottom = Math.Min(order, top + Tile);
            for (int j = 0; j < bottom; j++)
            {
                Span<T> column = matrix.Slice(j * order, bottom);
                int i = Math.Max(top, j + 1);
                for (int place = BlockShape.Triangle(i) + j; i < column.Length; place += ++i)
                {
                    column[i] = Scalar.From<T>(scale * real[place], Scalar.IsComplex<T>() ? scale * imaginary[place - i] : 0);
                }
            }
        }

        for (int i = 0, place = 0; i < order; place += ++i + 1)
        {
            matrix[i * (order + 1)] = Scalar.From<T>(real[place]);
        }
    }

    /// <summary>Fills both triangles.</summary>
    public static void Unpack<T>(BlockShape block, ReadOnlySpan<double> rows, double scale, Span<T> matrix)
        where T : unmanaged
    {
        UnpackLower(block, rows, scale, matrix);
        Matrices.MirrorLower(block.Order, matrix, block.Order);
    }

    /// <summary>Writes the Hermitian part of a matrix as a multiplier.</summary>
    public static void PackMultiplier<T>(BlockShape block, ReadOnlySpan<T> matrix, Span<double> rows)
        where T : unmanaged
    {
        int order = block.Order;
        Span<double> real = rows[block.Offset..];
        Span<double> imaginary = real[block.RealCount..];
        for (int top = 0; top < order; top += Tile)
        {
            int bottom = Math.Min(order, top + Tile);
            for (int j = 0; j < bottom; j++)
            {
                ReadOnlySpan<T> column = matrix.Slice(j * order, bottom);
                int i = Math.Max(top, j + 1);
                for (int place = BlockShape.Triangle(i) + j; i < column.Length; place += ++i)
                {
                    T mirror = matrix[j + (i * order)];
                    real[place] = Scalar.Real(column[i]) + Scalar.Real(mirror);
                    if (Scalar.IsComplex<T>())
                    {
                        imaginary[place - i] = Scalar.Imaginary(column[i]) - Scalar.Imaginary(mirror);
                    }
                }
            }
        }

        for (int i = 0, place = 0; i < order; place += ++i + 1)
        {
            real[place] = Scalar.Real(matrix[i * (order + 1)]);
        }
    }
}
