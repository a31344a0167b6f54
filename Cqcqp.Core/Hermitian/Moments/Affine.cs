using System.Numerics;
using Cqcqp.Core.Mathematics;

namespace Cqcqp.Core.Hermitian;

/// <summary>
/// A complex affine function of a few real coordinates that lie in [−1, 1]. Coordinate 0 is the constant one. Each operation adds
/// to the error enough for its own rounding, and for a factor that is itself the result of a few operations.
/// </summary>
/// <param name="Coefficients">One for each coordinate.</param>
/// <param name="Error">How far it may be from the quantity that it stands for.</param>
internal readonly record struct Affine(Complex[] Coefficients, double Error)
{
    /// <summary>Bounds the function's magnitude.</summary>
    public double Reach { get; } = Coefficients.Sum(coefficient => Math.Abs(coefficient.Real) + Math.Abs(coefficient.Imaginary));

    public Affine Real => new(Array.ConvertAll(Coefficients, coefficient => (Complex)coefficient.Real), Error);

    public Affine Imaginary => new(Array.ConvertAll(Coefficients, coefficient => (Complex)coefficient.Imaginary), Error);

    public Affine Conjugate => new(Array.ConvertAll(Coefficients, Complex.Conjugate), Error);

    public static Affine Coordinate(int index, int count)
    {
        var coefficients = new Complex[count];
        coefficients[index] = 1;
        return new(coefficients, 0);
    }

    /// <summary>Half a width about the middle of a range that covers all of it. A narrow range gets a wider one.</summary>
    public static double HalfWidth(Interval range) =>
        Math.Max(Rounded.Up(Math.Max(range.Upper - range.Middle, range.Middle - range.Lower)), 1e-6 * range.LargestMagnitude);

    public static Affine operator *(Complex factor, Affine x) =>
        new(Array.ConvertAll(x.Coefficients, coefficient => factor * coefficient),
            factor.Magnitude * (x.Error + (Rounded.Chain * x.Reach)));

    public static Affine operator +(Affine x, Affine y)
    {
        Complex[] sum = [.. x.Coefficients];
        for (int index = 0; index < sum.Length; index++)
        {
            sum[index] += y.Coefficients[index];
        }

        return new(sum, x.Error + y.Error + (Rounded.Chain * (x.Reach + y.Reach)));
    }

    public static Affine operator -(Affine x, Affine y) => x + (-1 * y);

    public static Affine operator +(Affine x, Complex constant) => x + (constant * Coordinate(0, x.Coefficients.Length));

    /// <summary>The quantity with a range, given its coordinate.</summary>
    public Affine Onto(Interval range) => (HalfWidth(range) * this) + range.Middle;

    /// <summary>The coordinate of a quantity with a range.</summary>
    public Affine From(Interval range) => 1 / HalfWidth(range) * (this + -range.Middle);

    /// <summary>The distances from both ends of a range, as shares of its width.</summary>
    public Affine[] Slacks(Interval range) =>
        [0.5 / HalfWidth(range) * (this + -range.Lower), -0.5 / HalfWidth(range) * (this + -range.Upper)];
}
