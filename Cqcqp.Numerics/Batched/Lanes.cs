using System.Numerics;
using System.Runtime.CompilerServices;

namespace Cqcqp.Numerics.Batched;

/// <summary>
/// The same entry of several small matrices, one in each SIMD lane, so that scalar code runs on all of them at once.
/// </summary>
internal interface ILanes<T>
    where T : unmanaged, ILanes<T>
{
    static abstract bool IsComplex { get; }

    Vector<double> Real { get; }

    Vector<double> Imaginary { get; }

    static abstract T operator +(T x, T y);

    static abstract T operator *(T x, Vector<double> factor);

    /// <summary>The number with these parts; real lanes drop the imaginary one.</summary>
    static abstract T From(Vector<double> real, Vector<double> imaginary);

    static abstract T Conjugate(T x);

    /// <summary>sum + x·conj(y).</summary>
    static abstract T AddProduct(T sum, T x, T y);
}

internal readonly struct RealLanes(Vector<double> real) : ILanes<RealLanes>
{
    public static bool IsComplex => false;

    public Vector<double> Real { get; } = real;

    public Vector<double> Imaginary => Vector<double>.Zero;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static RealLanes operator +(RealLanes x, RealLanes y) => new(x.Real + y.Real);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static RealLanes operator *(RealLanes x, Vector<double> factor) => new(x.Real * factor);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static RealLanes From(Vector<double> real, Vector<double> imaginary) => new(real);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static RealLanes Conjugate(RealLanes x) => x;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static RealLanes AddProduct(RealLanes sum, RealLanes x, RealLanes y) =>
        new(Vector.MultiplyAddEstimate(x.Real, y.Real, sum.Real));
}

internal readonly struct ComplexLanes(Vector<double> real, Vector<double> imaginary) : ILanes<ComplexLanes>
{
    public static bool IsComplex => true;

    public Vector<double> Real { get; } = real;

    public Vector<double> Imaginary { get; } = imaginary;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator +(ComplexLanes x, ComplexLanes y) => new(x.Real + y.Real, x.Imaginary + y.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator *(ComplexLanes x, Vector<double> factor) => new(x.Real * factor, x.Imaginary * factor);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes From(Vector<double> real, Vector<double> imaginary) => new(real, imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes Conjugate(ComplexLanes x) => new(x.Real, -x.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes AddProduct(ComplexLanes sum, ComplexLanes x, ComplexLanes y) => new(
        Vector.MultiplyAddEstimate(x.Real, y.Real, Vector.MultiplyAddEstimate(x.Imaginary, y.Imaginary, sum.Real)),
        Vector.MultiplyAddEstimate(x.Imaginary, y.Real, Vector.MultiplyAddEstimate(-x.Real, y.Imaginary, sum.Imaginary)));
}
