using System.Numerics;
using System.Runtime.CompilerServices;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Numerics.Sparse;

/// <summary>
/// Dense operations on fronts. Columns are padded to whole vectors, so no loop has a scalar tail; a vector may reach into the
/// padding or above the diagonal, where the values mean nothing.
/// </summary>
internal static unsafe class FrontKernels
{
    /// <summary>Doubles to leave after a buffer, for vectors that reach past its last column.</summary>
    public const int Slack = 16;

    private const int PackedOrder = 48;
    private const int PackedDepth = 12;

    private static int Width => Vector<double>.Count;

    public static int Padded(int rows) => (rows + Width - 1) & -Width;

    /// <summary>
    /// The lower trapezoid of C = -A Bᵀ, or of C - A Bᵀ if <paramref name="keep"/>. The rows of C start on a vector.
    /// </summary>
    public static void SubtractProduct(
        int rows, int columns, int depth, double* a, int lda, double* b, int ldb, double* c, int ldc, bool keep,
        DenseWorkspace work)
    {
        if (columns >= PackedOrder && depth >= PackedDepth)
        {
            var left = new ReadOnlySpan<double>(a, ((depth - 1) * lda) + rows);
            var right = new ReadOnlySpan<double>(b, ((depth - 1) * ldb) + columns);
            var result = new Span<double>(c, ((columns - 1) * ldc) + rows);
            Products.MultiplyLower(
                Op.None, Op.Transpose, rows, columns, depth, -1, left, lda, right, ldb, keep ? 1 : 0, result, ldc, work);
            return;
        }

        int j = 0;
        for (; j + 4 <= columns; j += 4)
        {
            int first = j & -Width;
            SubtractFourColumns(rows - first, depth, a + first, lda, b + j, ldb, c + first + ((nint)j * ldc), ldc, keep);
        }

        for (; j < columns; j++)
        {
            double* column = c + ((nint)j * ldc);
            for (nint i = j & -Width; i < rows; i += Width)
            {
                Vector<double> sum = Vector<double>.Zero;
                for (nint p = 0; p < depth; p++)
                {
                    sum = Vector.MultiplyAddEstimate(Vector.Load(a + i + (p * lda)), new Vector<double>(b[j + (p * ldb)]), sum);
                }

                Subtract(column + i, sum, keep);
            }
        }
    }

    /// <summary>Adds columns [from, to) of a child's update to the rows and columns of the target that the map names.</summary>
    public static void ExtendAdd(double* update, int order, int* map, int from, int to, double* target, nint ld)
    {
        nint stride = Padded(order);
        nint j = from;

        // Two columns at a time halve the loads of the map.
        for (; j + 2 <= to; j += 2)
        {
            double* source0 = update + (j * stride);
            double* source1 = source0 + stride;
            double* target0 = target + (map[j] * ld);
            double* target1 = target + (map[j + 1] * ld);
            target0[map[j]] += source0[j];
            for (nint i = j + 1; i < order; i++)
            {
                nint row = map[i];
                target0[row] += source0[i];
                target1[row] += source1[i];
            }
        }

        if (j < to)
        {
            double* source = update + (j * stride);
            double* column = target + (map[j] * ld);
            for (nint i = j; i < order; i++)
            {
                column[map[i]] += source[i];
            }
        }
    }

    private static void SubtractFourColumns(
        nint rows, int depth, double* a, nint lda, double* b, nint ldb, double* c, nint ldc, bool keep)
    {
        nint i = 0;
        for (; i + Width < rows; i += 2 * Width)
        {
            Vector<double> upper0 = default, upper1 = default, upper2 = default, upper3 = default;
            Vector<double> lower0 = default, lower1 = default, lower2 = default, lower3 = default;
            double* left = a + i;
            double* right = b;
            for (int p = depth; p > 0; p--, left += lda, right += ldb)
            {
                Vector<double> upper = Vector.Load(left);
                Vector<double> lower = Vector.Load(left + Width);
                var factor = new Vector<double>(right[0]);
                upper0 = Vector.MultiplyAddEstimate(upper, factor, upper0);
                lower0 = Vector.MultiplyAddEstimate(lower, factor, lower0);
                factor = new Vector<double>(right[1]);
                upper1 = Vector.MultiplyAddEstimate(upper, factor, upper1);
                lower1 = Vector.MultiplyAddEstimate(lower, factor, lower1);
                factor = new Vector<double>(right[2]);
                upper2 = Vector.MultiplyAddEstimate(upper, factor, upper2);
                lower2 = Vector.MultiplyAddEstimate(lower, factor, lower2);
                factor = new Vector<double>(right[3]);
                upper3 = Vector.MultiplyAddEstimate(upper, factor, upper3);
                lower3 = Vector.MultiplyAddEstimate(lower, factor, lower3);
            }

            SubtractAcross(c + i, ldc, upper0, upper1, upper2, upper3, keep);
            SubtractAcross(c + i + Width, ldc, lower0, lower1, lower2, lower3, keep);
        }

        if (i < rows)
        {
            Vector<double> sum0 = default, sum1 = default, sum2 = default, sum3 = default;
            double* left = a + i;
            for (int p = depth; p > 0; p--, left += lda, b += ldb)
            {
                Vector<double> column = Vector.Load(left);
                sum0 = Vector.MultiplyAddEstimate(column, new Vector<double>(b[0]), sum0);
                sum1 = Vector.MultiplyAddEstimate(column, new Vector<double>(b[1]), sum1);
                sum2 = Vector.MultiplyAddEstimate(column, new Vector<double>(b[2]), sum2);
                sum3 = Vector.MultiplyAddEstimate(column, new Vector<double>(b[3]), sum3);
            }

            SubtractAcross(c + i, ldc, sum0, sum1, sum2, sum3, keep);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void SubtractAcross(
        double* c, nint ldc, Vector<double> sum0, Vector<double> sum1, Vector<double> sum2, Vector<double> sum3, bool keep)
    {
        Subtract(c, sum0, keep);
        Subtract(c + ldc, sum1, keep);
        Subtract(c + (2 * ldc), sum2, keep);
        Subtract(c + (3 * ldc), sum3, keep);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Subtract(double* c, Vector<double> sum, bool keep) =>
        ((keep ? Vector.Load(c) : Vector<double>.Zero) - sum).Store(c);
}
