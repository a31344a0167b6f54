using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Numerics.Sparse;

/// <summary>
/// Dense operations on fronts. Fronts are small, so mispredicted loop exits cost more than arithmetic: rows are padded to whole
/// vectors and columns to groups of four, and no loop has a tail. The values in the padding and above the diagonal mean nothing,
/// but stay finite.
/// </summary>
internal abstract unsafe class FrontKernels
{
    public const int Group = 4;

    /// <summary>Doubles to leave after a buffer, for vectors that reach past its last column.</summary>
    public const int Slack = 16;

    public static readonly FrontKernels Best = Kernels.Best.Width switch
    {
        8 => new FrontKernels<Simd512, Vector512<double>>(),
        4 => new FrontKernels<Simd256, Vector256<double>>(),
        _ => new FrontKernels<Simd128, Vector128<double>>(),
    };

    /// <summary>Rows come in multiples of this.</summary>
    public static readonly int Alignment = Math.Max(Group, Math.Max(Kernels.Best.Width, Vector<double>.Count));

    private const int PackedOrder = 64;
    private const int PackedDepth = 48;

    public static int PaddedRows(int rows) => (rows + Alignment - 1) & -Alignment;

    public static int PaddedColumns(int columns) => (columns + Group - 1) & -Group;

    /// <summary>Adds columns [from, to) of a child's update to the rows and columns of the target that the map names.</summary>
    public static void ExtendAdd(double* update, int order, int* map, int from, int to, double* target, nint ld)
    {
        nint stride = PaddedRows(order);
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

    /// <summary>
    /// The lower trapezoid of C = -A Bᵀ, or of C - A Bᵀ if <paramref name="keep"/>. The rows of C start on a vector.
    /// </summary>
    public void SubtractProduct(
        int rows, int columns, int depth, double* a, int lda, double* b, int ldb, double* c, int ldc, bool keep,
        DenseWorkspace workspace)
    {
        if (columns >= PackedOrder && depth >= PackedDepth)
        {
            var left = new ReadOnlySpan<double>(a, ((depth - 1) * lda) + rows);
            var right = new ReadOnlySpan<double>(b, ((depth - 1) * ldb) + columns);
            var result = new Span<double>(c, ((columns - 1) * ldc) + rows);
            Products.MultiplyLower(
                Op.None, Op.Transpose, rows, columns, depth, -1, left, lda, right, ldb, keep ? 1 : 0, result, ldc, workspace);
            return;
        }

        for (nint j = 0; j < columns; j += Group)
        {
            nint first = j & -Alignment;
            SubtractGroup(rows - first, depth, a + first, lda, b + j, ldb, c + first + (j * ldc), ldc, keep);
        }
    }

    /// <summary>Turns four columns of the front into those of L D, in place, and of L. The rows start on a vector.</summary>
    public abstract void SolveGroup(nint rows, double* work, nint stride, double* factor, nint ld, in GroupPivots pivots);

    protected abstract void SubtractGroup(
        nint rows, int depth, double* a, nint lda, double* b, nint ldb, double* c, nint ldc, bool keep);
}

/// <summary>
/// The factors of a group's diagonal block: the inverses of the pivots, and the entries of L by row and column.
/// </summary>
internal struct GroupPivots
{
    public double Inverse0, Inverse1, Inverse2, Inverse3;
    public double L10, L20, L30, L21, L31, L32;
}

internal sealed unsafe class FrontKernels<TSimd, TVector> : FrontKernels
    where TSimd : ISimd<TVector>
    where TVector : struct
{
    public override void SolveGroup(nint rows, double* work, nint stride, double* factor, nint ld, in GroupPivots pivots)
    {
        TVector l10 = TSimd.Broadcast(-pivots.L10), l20 = TSimd.Broadcast(-pivots.L20), l30 = TSimd.Broadcast(-pivots.L30);
        TVector l21 = TSimd.Broadcast(-pivots.L21), l31 = TSimd.Broadcast(-pivots.L31), l32 = TSimd.Broadcast(-pivots.L32);
        TVector inverse0 = TSimd.Broadcast(pivots.Inverse0), inverse1 = TSimd.Broadcast(pivots.Inverse1);
        TVector inverse2 = TSimd.Broadcast(pivots.Inverse2), inverse3 = TSimd.Broadcast(pivots.Inverse3);

        // L is not padded, so a column's last vector spills into the top of the next. Going upwards writes that top later.
        for (nint i = (rows - 1) & -TSimd.Width; i >= 0; i -= TSimd.Width)
        {
            double* row = work + i;
            TVector w0 = TSimd.Load(row);
            TVector w1 = TSimd.MultiplyAdd(w0, l10, TSimd.Load(row + stride));
            TVector w2 = TSimd.MultiplyAdd(w1, l21, TSimd.MultiplyAdd(w0, l20, TSimd.Load(row + (2 * stride))));
            TVector w3 = TSimd.MultiplyAdd(w1, l31, TSimd.MultiplyAdd(w0, l30, TSimd.Load(row + (3 * stride))));
            w3 = TSimd.MultiplyAdd(w2, l32, w3);
            TSimd.Store(row + stride, w1);
            TSimd.Store(row + (2 * stride), w2);
            TSimd.Store(row + (3 * stride), w3);
            TSimd.Store(factor + i, TSimd.Multiply(w0, inverse0));
            TSimd.Store(factor + i + ld, TSimd.Multiply(w1, inverse1));
            TSimd.Store(factor + i + (2 * ld), TSimd.Multiply(w2, inverse2));
            TSimd.Store(factor + i + (3 * ld), TSimd.Multiply(w3, inverse3));
        }
    }

    protected override void SubtractGroup(
        nint rows, int depth, double* a, nint lda, double* b, nint ldb, double* c, nint ldc, bool keep)
    {
        nint i = 0;
        for (; i + TSimd.Width < rows; i += 2 * TSimd.Width)
        {
            TVector upper0 = default, upper1 = default, upper2 = default, upper3 = default;
            TVector lower0 = default, lower1 = default, lower2 = default, lower3 = default;
            double* left = a + i;
            double* right = b;
            for (int p = depth; p > 0; p--, left += lda, right += ldb)
            {
                TVector upper = TSimd.Load(left);
                TVector lower = TSimd.Load(left + TSimd.Width);
                TVector factor = TSimd.Broadcast(right[0]);
                upper0 = TSimd.MultiplyAdd(upper, factor, upper0);
                lower0 = TSimd.MultiplyAdd(lower, factor, lower0);
                factor = TSimd.Broadcast(right[1]);
                upper1 = TSimd.MultiplyAdd(upper, factor, upper1);
                lower1 = TSimd.MultiplyAdd(lower, factor, lower1);
                factor = TSimd.Broadcast(right[2]);
                upper2 = TSimd.MultiplyAdd(upper, factor, upper2);
                lower2 = TSimd.MultiplyAdd(lower, factor, lower2);
                factor = TSimd.Broadcast(right[3]);
                upper3 = TSimd.MultiplyAdd(upper, factor, upper3);
                lower3 = TSimd.MultiplyAdd(lower, factor, lower3);
            }

            SubtractAcross(c + i, ldc, upper0, upper1, upper2, upper3, keep);
            SubtractAcross(c + i + TSimd.Width, ldc, lower0, lower1, lower2, lower3, keep);
        }

        if (i < rows)
        {
            TVector sum0 = default, sum1 = default, sum2 = default, sum3 = default;
            double* left = a + i;
            for (int p = depth; p > 0; p--, left += lda, b += ldb)
            {
                TVector column = TSimd.Load(left);
                sum0 = TSimd.MultiplyAdd(column, TSimd.Broadcast(b[0]), sum0);
                sum1 = TSimd.MultiplyAdd(column, TSimd.Broadcast(b[1]), sum1);
                sum2 = TSimd.MultiplyAdd(column, TSimd.Broadcast(b[2]), sum2);
                sum3 = TSimd.MultiplyAdd(column, TSimd.Broadcast(b[3]), sum3);
            }

            SubtractAcross(c + i, ldc, sum0, sum1, sum2, sum3, keep);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void SubtractAcross(double* c, nint ldc, TVector sum0, TVector sum1, TVector sum2, TVector sum3, bool keep)
    {
        TSimd.Store(c, TSimd.Subtract(keep ? TSimd.Load(c) : default, sum0));
        TSimd.Store(c + ldc, TSimd.Subtract(keep ? TSimd.Load(c + ldc) : default, sum1));
        TSimd.Store(c + (2 * ldc), TSimd.Subtract(keep ? TSimd.Load(c + (2 * ldc)) : default, sum2));
        TSimd.Store(c + (3 * ldc), TSimd.Subtract(keep ? TSimd.Load(c + (3 * ldc)) : default, sum3));
    }
}
