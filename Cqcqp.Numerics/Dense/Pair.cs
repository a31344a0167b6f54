using System.Runtime.CompilerServices;

namespace Cqcqp.Numerics.Dense;

/// <summary>
/// An entry of a <see cref="Block"/>, real or complex. Unlike the framework's Complex, its arithmetic can be inlined into code
/// that is compiled ahead of time.
/// </summary>
internal readonly unsafe struct Pair(double real, double imaginary)
{
    public readonly double Real = real;
    public readonly double Imaginary = imaginary;

    public Pair Conjugate => new(Real, -Imaginary);

    public double AbsSquared => (Real * Real) + (Imaginary * Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair operator +(Pair x, Pair y) => new(x.Real + y.Real, x.Imaginary + y.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair operator -(Pair x, Pair y) => new(x.Real - y.Real, x.Imaginary - y.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair operator *(double x, Pair y) => new(x * y.Real, x * y.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair operator *(Pair x, Pair y) =>
        new((x.Real * y.Real) - (x.Imaginary * y.Imaginary), (x.Real * y.Imaginary) + (x.Imaginary * y.Real));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair Read(double* source, int parts) => new(source[0], parts == 2 ? source[1] : 0);

    /// <summary>The sum of conj(x) y over complex vectors of the given length in doubles.</summary>
    public static Pair Dot(int length, double* x, double* y)
    {
        Pair sum;
        Kernels.Best.ComplexDot(length, x, y, (double*)&sum);
        return sum;
    }

    /// <summary>The sum of x y over complex vectors of the given length in doubles.</summary>
    public static Pair PlainDot(int length, double* x, double* y)
    {
        Pair sum = default;
        for (int i = 0; i < length; i += 2)
        {
            sum += Read(x + i, 2) * Read(y + i, 2);
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(double* target, int parts)
    {
        target[0] = Real;
        if (parts == 2)
        {
            target[1] = Imaginary;
        }
    }

    /// <summary>y += this x, over vectors of the given length in doubles.</summary>
    public void AddMultiple(int length, double* x, double* y, int parts)
    {
        if (parts == 1)
        {
            Kernels.Best.Axpby(length, Real, x, 1, y);
        }
        else
        {
            Kernels.Best.ComplexAxpy(length, Real, Imaginary, x, y);
        }
    }
}
