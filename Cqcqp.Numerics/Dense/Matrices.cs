namespace Cqcqp.Numerics.Dense;

/// <summary>Copies and rearrangements of column-major matrices, for T = double or Complex.</summary>
internal static unsafe class Matrices
{
    private const int TransposeWidth = 64;
    private const int MirrorWidth = 16;

    /// <summary>B = op(A), where B is m by n.</summary>
    public static void Copy<T>(Op op, int m, int n, ReadOnlySpan<T> a, int lda, Span<T> b, int ldb)
        where T : unmanaged
    {
        fixed (T* source = a, target = b)
        {
            Block from = Block.Of(source, a.Length, op == Op.None ? m : n, op == Op.None ? n : m, lda);
            Copy(op, m, n, from, Block.Of(target, b.Length, m, n, ldb));
        }
    }

    /// <summary>Fills the upper triangle from the lower and makes the diagonal real, so that A is Hermitian.</summary>
    public static void MirrorLower<T>(int n, Span<T> a, int lda)
        where T : unmanaged
    {
        fixed (T* data = a)
        {
            MirrorLower(n, Block.Of(data, a.Length, n, n, lda));
        }
    }

    internal static void Copy(Op op, int m, int n, Block a, Block b)
    {
        if (op == Op.None)
        {
            Kernels.Best.Copy(m * a.Parts, n, a.Data, a.Stride, b.Data, b.Stride);
            return;
        }

        // A few columns of B at a time, so that its half-written cache lines are still there for the next rows.
        for (int j = 0; j < n; j += TransposeWidth)
        {
            int columns = Math.Min(TransposeWidth, n - j);
            if (a.Parts == 1)
            {
                TransposeReal(m, columns, a.From(j, 0), b.From(0, j));
            }
            else
            {
                TransposeComplex(m, columns, a.Sign(op), a.From(j, 0), b.From(0, j));
            }
        }
    }

    internal static void CopyLower(int n, Block a, Block b)
    {
        for (int j = 0; j < n; j++)
        {
            Kernels.Best.Copy((n - j) * a.Parts, 1, a[j, j], 0, b[j, j], 0);
        }
    }

    internal static void MirrorLower(int n, Block a)
    {
        for (int start = 0; start < n; start += MirrorWidth)
        {
            int end = Math.Min(n, start + MirrorWidth);
            for (int j = start; j < end; j++)
            {
                double* below = a[j, j], beside = below;
                if (a.Parts == 2)
                {
                    below[1] = 0;
                }

                for (int i = j + 1; i < end; i++)
                {
                    below += a.Parts;
                    beside += a.Stride;
                    beside[0] = below[0];
                    if (a.Parts == 2)
                    {
                        beside[1] = -below[1];
                    }
                }
            }

            if (end < n)
            {
                Copy(Op.Adjoint, end - start, n - end, a.From(end, start), a.From(start, end));
            }
        }
    }

    private static void TransposeReal(int m, int n, Block a, Block b)
    {
        nint from = a.Stride, to = b.Stride;
        int i = 0;
        for (; i + 4 <= m; i += 4)
        {
            double* first = a[0, i], third = first + (2 * from), target = b.Data + i;
            for (int j = n; j > 0; j--, first++, third++, target += to)
            {
                target[0] = first[0];
                target[1] = first[from];
                target[2] = third[0];
                target[3] = third[from];
            }
        }

        for (; i < m; i++)
        {
            double* source = a[0, i], target = b.Data + i;
            for (int j = n; j > 0; j--, source++, target += to)
            {
                *target = *source;
            }
        }
    }

    private static void TransposeComplex(int m, int n, double sign, Block a, Block b)
    {
        nint to = b.Stride;
        for (int i = 0; i < m; i++)
        {
            double* source = a[0, i], target = b.Data + (2 * i);
            for (int j = n; j > 0; j--, source += 2, target += to)
            {
                target[0] = source[0];
                target[1] = sign * source[1];
            }
        }
    }
}
