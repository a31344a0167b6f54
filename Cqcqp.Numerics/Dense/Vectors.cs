using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Cqcqp.Numerics.Dense;

/// <summary>Vector operations, for T = double or Complex. The length is that of x.</summary>
internal static unsafe class Vectors
{
    /// <summary>The sum of conj(x) y.</summary>
    public static T Dot<T>(ReadOnlySpan<T> x, ReadOnlySpan<T> y)
        where T : unmanaged
    {
        if (typeof(T) == typeof(double))
        {
            return Scalar.From<T>(RealDot(x, y));
        }

        T result;
        fixed (T* left = x, right = y[..x.Length])
        {
            Kernels.Best.ComplexDot(Doubles(x), (double*)left, (double*)right, (double*)&result);
        }

        return result;
    }

    /// <summary>The real part of the sum of conj(x) y: the trace inner product of two full Hermitian matrices.</summary>
    public static double RealDot<T>(ReadOnlySpan<T> x, ReadOnlySpan<T> y)
        where T : unmanaged
    {
        fixed (T* left = x, right = y[..x.Length])
        {
            return Kernels.Best.Dot(Doubles(x), (double*)left, (double*)right);
        }
    }

    /// <summary>y += alpha x.</summary>
    public static void Axpy<T>(T alpha, ReadOnlySpan<T> x, Span<T> y)
        where T : unmanaged
    {
        fixed (T* source = x, target = y[..x.Length])
        {
            if (typeof(T) == typeof(double))
            {
                Kernels.Best.Axpby(x.Length, Scalar.Real(alpha), (double*)source, 1, (double*)target);
            }
            else
            {
                Kernels.Best.ComplexAxpy(
                    Doubles(x), Scalar.Real(alpha), Scalar.Imaginary(alpha), (double*)source, (double*)target);
            }
        }
    }

    /// <summary>y = alpha x + beta y, with real factors. With beta = 0, y is not read.</summary>
    public static void Axpby<T>(double alpha, ReadOnlySpan<T> x, double beta, Span<T> y)
        where T : unmanaged
    {
        fixed (T* source = x, target = y[..x.Length])
        {
            Kernels.Best.Axpby(Doubles(x), alpha, (double*)source, beta, (double*)target);
        }
    }

    /// <summary>x *= alpha.</summary>
    public static void Scale<T>(double alpha, Span<T> x)
        where T : unmanaged => Axpby<T>(alpha, x, 0, x);

    /// <summary>The Euclidean norm, with no guard against squares that overflow.</summary>
    public static double Norm2<T>(ReadOnlySpan<T> x)
        where T : unmanaged => Math.Sqrt(RealDot(x, x));

    /// <summary>The largest absolute value; NaN if there is one.</summary>
    public static double NormInf(ReadOnlySpan<double> x)
    {
        // Without their signs, doubles order as their bits do, with NaN on top.
        long largest = 0;
        foreach (double value in x)
        {
            largest = Math.Max(largest, BitConverter.DoubleToInt64Bits(value) & long.MaxValue);
        }

        return BitConverter.Int64BitsToDouble(largest);
    }

    /// <summary>The same memory as doubles: real and imaginary parts alternate.</summary>
    public static Span<double> AsReal<T>(Span<T> x)
        where T : unmanaged => MemoryMarshal.Cast<T, double>(x);

    /// <summary>Fills x with numbers in [-1, 1) that depend on the seed alone, to start an iteration.</summary>
    internal static void FillScattered(int length, double* x, int seed)
    {
        ulong state = 0x9E3779B97F4A7C15 * (ulong)(seed + 1);
        for (int i = 0; i < length; i++)
        {
            state = (state * 6364136223846793005) + 1442695040888963407;
            x[i] = (long)state * (1.0 / long.MaxValue);
        }
    }

    /// <summary>Scales x to length one, and returns the length that it had.</summary>
    internal static double Normalize(int length, double* x)
    {
        double norm = Math.Sqrt(Kernels.Best.Dot(length, x, x));
        Kernels.Best.Axpby(length, 1 / norm, x, 0, x);
        return norm;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint Doubles<T>(ReadOnlySpan<T> x)
        where T : unmanaged => (nint)x.Length * (sizeof(T) / sizeof(double));
}
