using System.Numerics;
using System.Runtime.CompilerServices;

namespace Cqcqp.Numerics.Dense;

/// <summary>Operations that generic code needs on T = double or Complex. Each inlines to the one case.</summary>
internal static class Scalar
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsComplex<T>() => typeof(T) != typeof(double);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Real<T>(T x) => typeof(T) == typeof(double) ? (double)(object)x! : ((Complex)(object)x!).Real;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Imaginary<T>(T x) => typeof(T) == typeof(double) ? 0 : ((Complex)(object)x!).Imaginary;

    /// <summary>The number with these parts; a real T drops the imaginary one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T From<T>(double real, double imaginary = 0) =>
        typeof(T) == typeof(double) ? (T)(object)real : (T)(object)new Complex(real, imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Conjugate<T>(T x) => typeof(T) == typeof(double) ? x : From<T>(Real(x), -Imaginary(x));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Scale<T>(double factor, T x) => From<T>(factor * Real(x), factor * Imaginary(x));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Add<T>(T x, T y) => From<T>(Real(x) + Real(y), Imaginary(x) + Imaginary(y));

    /// <summary>x conj(y).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T TimesConjugate<T>(T x, T y) => typeof(T) == typeof(double)
        ? From<T>(Real(x) * Real(y))
        : From<T>((Real(x) * Real(y)) + (Imaginary(x) * Imaginary(y)), (Imaginary(x) * Real(y)) - (Real(x) * Imaginary(y)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double AbsSquared<T>(T x) =>
        typeof(T) == typeof(double) ? Real(x) * Real(x) : (Real(x) * Real(x)) + (Imaginary(x) * Imaginary(x));
}
