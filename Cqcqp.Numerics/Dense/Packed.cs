using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Cqcqp.Numerics.Dense;

/// <summary>
/// Kernels for small row-major arrays of float or double whose rows are padded to whole registers. They serve iterations that
/// need few digits and many steps, where single precision doubles the speed.
/// </summary>
internal static unsafe class Packed<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>A product forms this many rows at once.</summary>
    public const int RowsAtOnce = 4;

    public static int Pad(int length) => (length + Vector<T>.Count - 1) / Vector<T>.Count * Vector<T>.Count;

    /// <summary>
    /// C = A·B, where C has rows of the padded length n and A has a multiple of <see cref="RowsAtOnce"/> rows. Entry (i, p) of A
    /// is a[i·rowStep + p·innerStep]. With lower, only the entries on and below the diagonal need come out.
    /// </summary>
    public static void Multiply(int m, int n, int inner, T[] a, int rowStep, int innerStep, T[] b, T[] c, bool lower = false)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual((m % RowsAtOnce) + (n % Vector<T>.Count), 0);
        int width = Vector<T>.Count;
        fixed (T* left = a.AsSpan(0, ((m - 1) * rowStep) + ((inner - 1) * innerStep) + 1))
        fixed (T* right = b.AsSpan(0, inner * n), result = c.AsSpan(0, m * n))
        {
            // Columns go outside, so that a strip of B stays in the cache for all rows.
            for (int column = 0; column < n;)
            {
                int remaining = (n - column) / width;
                int registers = remaining == 4 ? 2 : Math.Min(3, remaining);
                for (int row = lower ? column / RowsAtOnce * RowsAtOnce : 0; row < m; row += RowsAtOnce)
                {
                    T* target = result + (row * n) + column;
                    if (registers == 3)
                    {
                        Tile<Three>(inner, left + (row * rowStep), rowStep, innerStep, right + column, target, n);
                    }
                    else if (registers == 2)
                    {
                        Tile<Two>(inner, left + (row * rowStep), rowStep, innerStep, right + column, target, n);
                    }
                    else
                    {
                        Tile<One>(inner, left + (row * rowStep), rowStep, innerStep, right + column, target, n);
                    }
                }

                column += registers * width;
            }
        }
    }

    public static double Dot(ReadOnlySpan<T> x, ReadOnlySpan<T> y)
    {
        int width = Vector<T>.Count;
        Vector<T> s0 = default, s1 = default, s2 = default, s3 = default;
        fixed (T* a = x, b = y[..x.Length])
        {
            int i = 0;
            for (; i + (4 * width) <= x.Length; i += 4 * width)
            {
                s0 = Fma(Vector.Load(a + i), Vector.Load(b + i), s0);
                s1 = Fma(Vector.Load(a + i + width), Vector.Load(b + i + width), s1);
                s2 = Fma(Vector.Load(a + i + (2 * width)), Vector.Load(b + i + (2 * width)), s2);
                s3 = Fma(Vector.Load(a + i + (3 * width)), Vector.Load(b + i + (3 * width)), s3);
            }

            for (; i + width <= x.Length; i += width)
            {
                s0 = Fma(Vector.Load(a + i), Vector.Load(b + i), s0);
            }
        }

        return double.CreateTruncating(Vector.Sum(s0 + s1 + (s2 + s3)));
    }

    /// <summary>result = y + alpha·x. It may be either of them.</summary>
    public static void AddScaled(ReadOnlySpan<T> y, double alpha, ReadOnlySpan<T> x, Span<T> result)
    {
        var factor = new Vector<T>(T.CreateTruncating(alpha));
        fixed (T* a = x[..result.Length], b = y[..result.Length], c = result)
        {
            for (int i = 0; i + Vector<T>.Count <= result.Length; i += Vector<T>.Count)
            {
                Fma(factor, Vector.Load(a + i), Vector.Load(b + i)).Store(c + i);
            }
        }
    }

    /// <summary>y moves by a share of the way to x.</summary>
    public static void Blend(ReadOnlySpan<T> x, double share, Span<T> y)
    {
        var factor = new Vector<T>(T.CreateTruncating(share));
        fixed (T* a = x[..y.Length], b = y)
        {
            for (int i = 0; i + Vector<T>.Count <= y.Length; i += Vector<T>.Count)
            {
                Fma(factor, Vector.Load(a + i) - Vector.Load(b + i), Vector.Load(b + i)).Store(b + i);
            }
        }
    }

    /// <summary>For each column, the sum over the rows of x·y. A row is as long as the sums.</summary>
    public static void ColumnDots(ReadOnlySpan<T> x, ReadOnlySpan<T> y, Span<T> sums)
    {
        fixed (T* a = x, b = y[..x.Length], c = sums)
        {
            for (int column = 0; column + Vector<T>.Count <= sums.Length; column += Vector<T>.Count)
            {
                Vector<T> sum = default;
                for (int i = column; i + Vector<T>.Count <= x.Length; i += sums.Length)
                {
                    sum = Fma(Vector.Load(a + i), Vector.Load(b + i), sum);
                }

                sum.Store(c + column);
            }
        }
    }

    /// <summary>y = keep·y + x times a factor for each column, where keep is 0 or 1. A row is as long as the factors.</summary>
    public static void AddScaledColumns(ReadOnlySpan<T> factors, ReadOnlySpan<T> x, Span<T> y, bool keep)
    {
        fixed (T* f = factors, a = x, b = y[..x.Length])
        {
            for (int start = 0; start + factors.Length <= x.Length; start += factors.Length)
            {
                for (int i = 0; i + Vector<T>.Count <= factors.Length; i += Vector<T>.Count)
                {
                    var old = keep ? Vector.Load(b + start + i) : default;
                    Fma(Vector.Load(f + i), Vector.Load(a + start + i), old).Store(b + start + i);
                }
            }
        }
    }

    /// <summary>Copies the lower triangle of a square, whose order is a multiple of four, into the upper one.</summary>
    public static void MirrorLower(int order, Span<T> matrix)
    {
        fixed (T* a = matrix[..(order * order)])
        {
            for (int row = 0; row + 4 <= order; row += 4)
            {
                int column = 0;
                for (; typeof(T) == typeof(float) && column < row; column += 4)
                {
                    float* from = (float*)a + (row * order) + column;
                    float* to = (float*)a + (column * order) + row;
                    var block = Matrix4x4.Transpose(Matrix4x4.Create(
                        Vector4.Load(from),
                        Vector4.Load(from + order),
                        Vector4.Load(from + (2 * order)),
                        Vector4.Load(from + (3 * order))));
                    block.X.Store(to);
                    block.Y.Store(to + order);
                    block.Z.Store(to + (2 * order));
                    block.W.Store(to + (3 * order));
                }

                for (int line = row; line < row + 4; line++)
                {
                    for (int rest = column; rest < line; rest++)
                    {
                        a[(rest * order) + line] = a[(line * order) + rest];
                    }
                }
            }
        }
    }

    /// <summary>The largest magnitudes in x + y and in x − y.</summary>
    public static (T Sum, T Difference) LargestSumAndDifference(ReadOnlySpan<T> x, ReadOnlySpan<T> y)
    {
        Vector<T> sums = default, differences = default;
        fixed (T* a = x, b = y[..x.Length])
        {
            for (int i = 0; i + Vector<T>.Count <= x.Length; i += Vector<T>.Count)
            {
                sums = Vector.MaxNative(sums, Vector.Abs(Vector.Load(a + i) + Vector.Load(b + i)));
                differences = Vector.MaxNative(differences, Vector.Abs(Vector.Load(a + i) - Vector.Load(b + i)));
            }
        }

        return (LargestLane(sums), LargestLane(differences));
    }

    /// <summary>The place of the entry of largest magnitude.</summary>
    public static int LargestMagnitude(ReadOnlySpan<T> x)
    {
        fixed (T* a = x)
        {
            Vector<T> most = default;
            for (int i = 0; i + Vector<T>.Count <= x.Length; i += Vector<T>.Count)
            {
                most = Vector.MaxNative(most, Vector.Abs(Vector.Load(a + i)));
            }

            T largest = LargestLane(most);

            for (int i = 0; i + Vector<T>.Count <= x.Length; i += Vector<T>.Count)
            {
                if (Vector.IndexOf(Vector.Abs(Vector.Load(a + i)), largest) is >= 0 and int lane)
                {
                    return i + lane;
                }
            }
        }

        return 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T LargestLane(Vector<T> lanes)
    {
        if (typeof(T) == typeof(float) && Vector<T>.Count == 8)
        {
            var whole = lanes.As<T, float>().AsVector256();
            var half = Vector128.MaxNative(whole.GetLower(), whole.GetUpper());
            half = Vector128.MaxNative(half, Vector128.Shuffle(half, Vector128.Create(2, 3, 0, 1)));
            return T.CreateTruncating(float.MaxNative(half[0], half[1]));
        }

        T largest = lanes[0];
        for (int lane = 1; lane < Vector<T>.Count; lane++)
        {
            largest = T.MaxNative(largest, lanes[lane]);
        }

        return largest;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<T> Fma(Vector<T> a, Vector<T> b, Vector<T> c) => typeof(T) == typeof(float)
        ? Vector.MultiplyAddEstimate(a.As<T, float>(), b.As<T, float>(), c.As<T, float>()).As<float, T>()
        : Vector.MultiplyAddEstimate(a.As<T, double>(), b.As<T, double>(), c.As<T, double>()).As<double, T>();

    /// <summary>Four rows of one, two or three registers. The type argument is known when this is compiled.</summary>
    private static void Tile<TWidth>(int inner, T* a, nint rowStep, nint innerStep, T* b, T* c, nint n)
        where TWidth : struct
    {
        bool two = typeof(TWidth) != typeof(One);
        bool three = typeof(TWidth) == typeof(Three);
        int width = Vector<T>.Count;
        Vector<T> c00 = default, c01 = default, c02 = default, c10 = default, c11 = default, c12 = default;
        Vector<T> c20 = default, c21 = default, c22 = default, c30 = default, c31 = default, c32 = default;
        for (int p = 0; p < inner; p++, a += innerStep, b += n)
        {
            var b0 = Vector.Load(b);
            var b1 = two ? Vector.Load(b + width) : default;
            var b2 = three ? Vector.Load(b + (2 * width)) : default;
            Row(new(a[0]), b0, b1, b2, ref c00, ref c01, ref c02);
            Row(new(a[rowStep]), b0, b1, b2, ref c10, ref c11, ref c12);
            Row(new(a[2 * rowStep]), b0, b1, b2, ref c20, ref c21, ref c22);
            Row(new(a[3 * rowStep]), b0, b1, b2, ref c30, ref c31, ref c32);
        }

        Store(c, c00, c01, c02);
        Store(c + n, c10, c11, c12);
        Store(c + (2 * n), c20, c21, c22);
        Store(c + (3 * n), c30, c31, c32);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void Row(
            Vector<T> x, Vector<T> b0, Vector<T> b1, Vector<T> b2, ref Vector<T> s0, ref Vector<T> s1, ref Vector<T> s2)
        {
            s0 = Fma(x, b0, s0);
            s1 = typeof(TWidth) != typeof(One) ? Fma(x, b1, s1) : s1;
            s2 = typeof(TWidth) == typeof(Three) ? Fma(x, b2, s2) : s2;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void Store(T* target, Vector<T> s0, Vector<T> s1, Vector<T> s2)
        {
            s0.Store(target);
            if (typeof(TWidth) != typeof(One))
            {
                s1.Store(target + Vector<T>.Count);
            }

            if (typeof(TWidth) == typeof(Three))
            {
                s2.Store(target + (2 * Vector<T>.Count));
            }
        }
    }

    private struct One;

    private struct Two;

    private struct Three;
}
